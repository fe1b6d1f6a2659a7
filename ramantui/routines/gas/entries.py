"""The day's measurements in the logbook, which is all the state that a gas day has."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta

import msgspec

from ramantui.analysis.gas.day import Day, day_of
from ramantui.analysis.gas.measurement import Measurement
from ramantui.analysis.gas.timeline import CLOCK_TOLERANCE, Entry
from ramantui.routines.gas import times
from ramantui.routines.procedure import Context, Result, Routine
from ramantui.routines.requests import Warn
from ramantui.store.journal import Status, add_event
from ramantui.store.logbook import Run


class Measured(Result, frozen=True, kw_only=True):
    """The result of a run that belongs to a gas day."""

    measurement: Measurement

    def day(self) -> date:
        return self.measurement.time.date()


class _Kept(msgspec.Struct):
    measurement: Measurement | None = None


def entries_around(context: Context, days: Collection[date]) -> list[Entry]:
    """In the logbook's order; a day more on either side, for work that runs past midnight."""
    wider = sorted({day + timedelta(days=n) for day in days for n in (-1, 0, 1)})
    return _entries(context, context.logbook.runs_of_days(context.profile_name, wider))


def entry_of(context: Context, run_id: int) -> Entry | None:
    run = context.logbook.run(run_id)
    runs = [run] if run and run.profile == context.profile_name else []
    return next(iter(_entries(context, runs)), None)


def set_excluded(context: Context, entry: Entry, reason: str | None) -> None:
    """None takes it back in."""
    assert entry.id is not None
    status: Status = "done" if reason is None else "excluded"
    add_event(context.home.logbook_path, entry.id, status, reason or "Taken back in.")


def _entries(context: Context, runs: Sequence[Run]) -> list[Entry]:
    kept = context.logbook.results([run.id for run in runs], _Kept)
    return [
        Entry(run.id, run.time, measurement, run.message if run.status == "excluded" else None)
        for run in runs
        if run.id in kept and (measurement := kept[run.id].measurement)
    ]


def latest_days(context: Context) -> list[date]:
    return context.logbook.latest_days(context.profile_name) or [times.now().date()]


def day_with(context: Context, days: Collection[date], unlogged: Sequence[Measurement] = (), *, samples: bool = True) -> Day:
    now = times.now()
    entries = [*entries_around(context, days), *(Entry(None, now, one) for one in unlogged)]
    entries = [one for one in entries if samples or one.measurement.kind != "sample"]
    return day_of(entries, days, context.profile.gas, context.convention, now)


def mind_the_time(context: Context, new: Measurement) -> Routine[None]:
    """A jump into another day leaves no trace in either day's table, so it is caught here."""
    if new.time_source == "file date":
        yield from Warn("Where a file states no time, its date was used; copying changes that.")
    if new.time_source != "clock":
        return
    earlier = [one for one in entries_around(context, latest_days(context)) if one.clock_reading]
    if earlier and (last := earlier[-1].clock_reading) and new.time < last - CLOCK_TOLERANCE:
        yield from Warn(
            f"The clock has jumped backwards: it says {new.time:%Y-%m-%d %H:%M}, but run "
            f"{earlier[-1].id} was logged at {last:%Y-%m-%d %H:%M}. Set it, or give --time, and "
            "measure a standard again."
        )
