"""Help on the screen that was open: what it is for, and all of its keys."""

from inspect import cleandoc
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from ramantui.tui.frame.bars import key_name
from ramantui.tui.frame.page import Page
from ramantui.tui.frame.scrolling import Scrolling


class HelpScreen(Page[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,question_mark,f1", "back", "Back", id="close-help"),
    ]

    def __init__(self, about: Page[Any]) -> None:
        super().__init__(about.session, f"Help: {about.title}")
        self._paragraphs = cleandoc(about.HELP or "").split("\n\n")
        self._keys: dict[str, list[str]] = {}
        own_first = sorted(about.active_bindings.values(), key=lambda one: one.node is about.app)
        for node, binding, *_ in own_first:
            if binding.id and node in (about, about.app, about.focused):
                names = self._keys.setdefault(binding.tooltip or binding.description, [])
                names += {key_name(binding)} - set(names)

    def body(self) -> ComposeResult:
        keys = [
            Text.assemble((f"{', '.join(names):12}", "bold yellow"), meaning)
            for meaning, names in self._keys.items()
        ]
        prose = [self.text(one.replace("\n", " ") + "\n") for one in self._paragraphs if one]
        with Scrolling(classes="prose"):
            yield Static(Text("\n").join([*prose, *keys]))
