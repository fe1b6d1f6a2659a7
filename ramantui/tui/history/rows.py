"""A past run in one line."""

from rich.text import Text

from ramantui.report.terminal import Typesetter
from ramantui.report.views.records.history import outcome
from ramantui.store.logbook import Run

_STYLES = {"accepted": "green", "done": "green", "PASS": "green", "rejected": "yellow"}


def run_row(run: Run, typesetter: Typesetter) -> Text:
    return Text.assemble(
        typesetter.line(f"{run.id:>3} {run.time:%Y-%m-%d %H:%M} {run.routine:20.20} "),
        (f"{outcome(run):11} ", _STYLES.get(outcome(run), "red")),
        typesetter.line(run.message),
    )
