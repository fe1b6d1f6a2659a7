"""One question, answered from a list."""

from collections.abc import Mapping
from typing import ClassVar, TypeVar

from rich.segment import Segment
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.strip import Strip
from textual.widgets import OptionList, Static

from ramantui.tui.frame.page import BACK, Page
from ramantui.tui.session import Session

Answer = TypeVar("Answer")


class Menu(OptionList):
    """A list of one-line options, with a pointer that needs no colour."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "select", "Choose", id="choose"),
        Binding("down", "cursor_down", "Move", key_display="Up/Down", show=False, id="move"),
    ]

    def render_line(self, y: int) -> Strip:
        line = super().render_line(y)
        if self.scroll_offset.y + y != self.highlighted:
            return line
        return Strip([Segment(">", next(iter(line)).style), *line.crop(1)], line.cell_length)


class ChoiceScreen(Page[Answer]):
    HELP = "Move with Up and Down, and press Enter to choose. Esc goes back a step."
    BINDINGS: ClassVar[list[BindingType]] = [BACK]

    def __init__(
        self, session: Session, title: str, question: str, choices: Mapping[str, Answer]
    ) -> None:
        super().__init__(session, title)
        self._question = question
        self._choices = choices

    def body(self) -> ComposeResult:
        yield Static(self.text(self._question), classes="intro")
        yield Menu(*map(self.text, self._choices))
        yield Static(id="overflow")

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        """A choice too long for its line is repeated in full."""
        words, overflow = (
            list(self._choices)[event.option_index],
            self.query_one("#overflow", Static),
        )
        overflow.display = len(words) > self.app.size.width - 4
        overflow.update(self.text(words))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(list(self._choices.values())[event.option_index])
