"""Results and errors as Rich renderables, for the command line and the app."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich import box
from rich.console import RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from ramantui.errors import RamantuiError
from ramantui.plot.text import TextPlot
from ramantui.report.characters import harmless, to_ascii
from ramantui.report.view import Table, View
from ramantui.routines.procedure import Result


@dataclass(frozen=True)
class Typesetter:
    """Every string passes through `text`, so none is ever taken for markup or an escape code."""

    ascii_only: bool = False

    def text(self, words: str, style: str = "") -> Text:
        words = harmless(words)
        return Text(to_ascii(words) if self.ascii_only else words, style)

    def verdict(self, result: Result) -> Text:
        return self.text(result.verdict(), "bold green" if result.succeeded() else "bold red")

    def warnings(self, result: Result) -> list[Text]:
        return [self.text(f"Warning: {warning}", "yellow") for warning in result.warnings]

    def error(self, error: RamantuiError) -> Text:
        return Text("\n").join(
            [self.text(f"{error.title}: {error.message}", "bold red"), self.text(error.remedy)]
        )

    def figures(self, view: View) -> Iterator[RenderableType]:
        for n, figure in enumerate(view.figures):
            yield TextPlot(figure, 8 if n else 12, self.ascii_only)

    def facts(self, view: View) -> Iterator[RenderableType]:
        if view.facts:
            grid = RichTable.grid(padding=(0, 2))
            grid.add_column(no_wrap=True)
            grid.add_column(overflow="fold")
            for name, value in view.facts:
                grid.add_row(self.text(name, "dim"), self.text(value))
            yield grid
        yield from map(self.text, view.notes)

    def table(self, table: Table) -> RichTable:
        grid = RichTable(
            title=self.text(table.title, "bold"),
            title_justify="left",
            box=box.ASCII2 if self.ascii_only else box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
        )
        for heading in table.headings:
            grid.add_column(self.text(heading), overflow="fold")
        for row in table.rows:
            grid.add_row(*map(self.text, row))
        return grid
