"""What Home adds where there is room: the check's control chart and the latest runs."""

from contextlib import suppress

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from ramantui.errors import RamantuiError
from ramantui.routines.records.runs import past_runs
from ramantui.tui.history.rows import run_row
from ramantui.tui.results.plot import Plot
from ramantui.tui.session import Session

_MOST_RUNS = 40


class Trends(Vertical):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None

    def compose(self) -> ComposeResult:
        chart, recent = Plot(self._session.typesetter, id="trend"), Static(id="recent")
        chart.border_title, recent.border_title = "Trend", "Latest runs"
        yield chart.add_class("box")
        yield recent.add_class("box")

    def on_resize(self) -> None:
        self.reload()

    def reload(self) -> None:
        if self.display:
            # The box beside this one says why the logbook cannot be read.
            with suppress(RamantuiError):
                self._load()

    def _load(self) -> None:
        from ramantui.report.views.records.charts import chart_figure
        from ramantui.routines.records.charts import control_charts

        context, typesetter = self._session.context, self._session.typesetter
        runs = past_runs(context, limit=_MOST_RUNS)
        if runs == self._shown:
            return
        self._shown = runs
        rows = [run_row(run, typesetter) for run in runs] or [Text("No runs yet.")]
        self.query_one("#recent", Static).update(Text("\n").join(rows))
        charts, plot = control_charts(context), self.query_one(Plot)
        plot.display = bool(charts)
        plot.show(chart_figure(charts[0]) if charts else None)
