"""The one screen that runs any routine."""

from dataclasses import dataclass
from typing import Any, ClassVar

from rich.console import Group
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Footer, Static

from ramantui.cancel import Cancellation
from ramantui.errors import RamantuiError
from ramantui.report.terminal import Typesetter
from ramantui.report.view import view_of
from ramantui.routines import requests as rq
from ramantui.routines.engine import Engine
from ramantui.routines.procedure import Context, Procedure, Result
from ramantui.tui.operator import Asked, Noticed, ScreenOperator
from ramantui.tui.plot_widget import PlotWidget


@dataclass
class Ended(Message):
    outcome: Result | RamantuiError


class RoutineScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y,enter", "answer(True)", "Yes", id="yes"),
        Binding("n", "answer(False)", "No", id="no"),
        Binding("escape", "leave", "Cancel / back", id="leave"),
    ]

    def __init__(
        self, context: Context, procedure: Procedure[Any, Any], typesetter: Typesetter
    ) -> None:
        super().__init__()
        self._run_context = context
        self._procedure = procedure
        self._typesetter = typesetter
        self._steps: tuple[str, ...] = ()
        self.asked: Asked | None = None
        self.outcome: Result | RamantuiError | None = None

    def compose(self) -> ComposeResult:
        yield Static(self._procedure.title, id="title")
        yield Static(id="steps")
        yield PlotWidget(self._typesetter.ascii_only, id="main-plot")
        yield PlotWidget(self._typesetter.ascii_only, id="second-plot")
        yield Static(id="verdict")
        yield Static(id="instruction")
        yield Footer()

    def on_mount(self) -> None:
        self._run_context.cancel = Cancellation()
        self.run_worker(self._run, thread=True)

    def on_unmount(self) -> None:
        self._run_context.cancel.request("The app was closed.")

    def _run(self) -> None:
        engine = Engine(self._run_context, ScreenOperator(self, self._run_context.cancel))
        try:
            self.post_message(Ended(engine.run(self._procedure, self._procedure.options())))
        except RamantuiError as error:
            self.post_message(Ended(error))

    def on_noticed(self, message: Noticed) -> None:
        match message.notice:
            case rq.Plan(steps):
                self._steps = steps
            case rq.Step(title):
                self._write("steps", " > ".join(f"[{s}]" if s == title else s for s in self._steps))
            case rq.Say(text):
                self._write("instruction", text)
            case rq.Show(figure):
                self.query_one("#main-plot", PlotWidget).figure = figure
            case rq.Switched(lamps_on, laser_on):
                state = f"lamp {'ON' if lamps_on else 'off'}, laser {'ON' if laser_on else 'off'}"
                self._write("title", f"{self._procedure.title}: {state}")
            case rq.Alarm(text):
                self.notify(text, severity="error", timeout=3600, markup=False)
            case rq.Finished(result):
                for plot, figure in zip(
                    self.query(PlotWidget), view_of(result).figures, strict=False
                ):
                    plot.figure = figure
                self.query_one("#verdict", Static).update(
                    Group(self._typesetter.verdict(result), *self._typesetter.warnings(result))
                )

    def on_asked(self, message: Asked) -> None:
        self.asked = message
        match message.question:
            case rq.OfferRetry(error):
                self._write("instruction", f"{error} Try again? (y/n)")
            case rq.Confirm(text) | rq.Accept(text) | rq.LaserConsent(text):
                self._write("instruction", f"{text} (y/n)")

    def on_ended(self, message: Ended) -> None:
        self.asked, self.outcome = None, message.outcome
        if isinstance(message.outcome, RamantuiError):
            self.query_one("#verdict", Static).update(self._typesetter.error(message.outcome))
        saved = isinstance(message.outcome, Result) and message.outcome.saved
        self._write("instruction", f"{'Saved' if saved else 'Nothing was saved'}. Esc goes back.")

    def action_answer(self, yes: bool) -> None:
        if self.asked is not None:
            self.asked.answers.put(yes)
            self.asked = None

    def action_leave(self) -> None:
        if self.outcome is None:
            self._run_context.cancel.request()
        else:
            self.dismiss()

    def _write(self, where: str, words: str) -> None:
        self.query_one(f"#{where}", Static).update(self._typesetter.text(words))
