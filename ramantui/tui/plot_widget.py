"""A figure that fills its widget."""

from rich.text import Text
from textual.reactive import reactive
from textual.widget import Widget

from ramantui.plot.figure import Figure
from ramantui.plot.text import TextPlot


class PlotWidget(Widget):
    figure: reactive[Figure | None] = reactive(None, always_update=True)

    def __init__(self, ascii_only: bool, id: str) -> None:
        super().__init__(id=id)
        self._ascii_only = ascii_only

    def render(self) -> Text:
        if self.figure is None:
            return Text()
        plot = TextPlot(self.figure, self.size.height, self._ascii_only)
        return Text("\n").join(plot.lines(self.size.width))
