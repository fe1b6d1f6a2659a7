"""Home: the state of the profile, and the routines to choose from."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Footer, OptionList, Static
from textual.widgets.option_list import Option

from ramantui.report.terminal import Typesetter
from ramantui.routines.catalogue import PROCEDURES
from ramantui.routines.procedure import Context
from ramantui.tui.routine_screen import RoutineScreen


class HomeScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("w", "start('calibrate wavelength')", "Calibrate wavelength", id="wavelength"),
        Binding("q", "app.quit", "Quit", id="quit"),
    ]

    def __init__(self, context: Context, typesetter: Typesetter) -> None:
        super().__init__()
        self._run_context = context
        self._typesetter = typesetter

    def compose(self) -> ComposeResult:
        name = self._run_context.profile_name or "no profile"
        yield Static(self._typesetter.text(f"ramantui: {name}"), id="title")
        yield Static(id="state")
        yield OptionList(*(Option(one.title, id=one.name) for one in PROCEDURES.values()))
        yield Footer()

    def on_screen_resume(self) -> None:
        axis = self._run_context.profile.calibration.wavelength
        words = "The wavelength axis is not calibrated. Press Enter to do it."
        if axis and axis.time:
            words = f"Wavelength axis: calibrated on {axis.source}, {axis.time:%Y-%m-%d %H:%M}."
        self.query_one("#state", Static).update(self._typesetter.text(words))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_start(str(event.option.id))

    def action_start(self, name: str) -> None:
        self.app.push_screen(RoutineScreen(self._run_context, PROCEDURES[name], self._typesetter))
