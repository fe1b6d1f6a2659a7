"""A pane that says so in the key bar when there is more below."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll


class Scrolling(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "scroll_down", "More", key_display="Down", tooltip="Scroll", id="more")
    ]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "scroll_down" or self.max_scroll_y > 0

    def watch_virtual_size(self) -> None:
        self.refresh_bindings()
