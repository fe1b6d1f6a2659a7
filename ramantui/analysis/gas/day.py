"""The day's table: its samples, its standards, and whether another standard is due."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

import msgspec

from ramantui.analysis.gas.differences import Readings
from ramantui.analysis.gas.measurement import Kind, TimeSource
from ramantui.analysis.gas.rows import VARIABLES, SampleRow, sample_row
from ramantui.analysis.gas.timeline import Entry, in_order
from ramantui.settings.gas import GasSettings
from ramantui.spectrum import Convention, Quantity


class Logged(msgspec.Struct, frozen=True, kw_only=True):
    """A standard, a lamp, or anything that was excluded."""

    id: int | None
    kind: Kind
    name: str
    time: datetime
    time_source: TimeSource
    delta0_cm1: Quantity | None = None
    nu0_cm1: Quantity | None = None
    reason: str | None = None


class Day(msgspec.Struct, frozen=True, kw_only=True):
    rows: tuple[SampleRow, ...]
    standards: tuple[Logged, ...]
    lamps: tuple[Logged, ...]
    excluded: tuple[Logged, ...]
    due: str | None
    """Why a standard is due now."""
    clock_jumps: tuple[str, ...]


def day_of(
    logged: Sequence[Entry],
    days: Collection[date],
    settings: GasSettings,
    convention: Convention,
    now: datetime,
) -> Day:
    """`logged` is in the logbook's order, and reaches a day beyond `days` on either side."""
    entries = in_order(
        [replace(one, measurement=one.measurement.in_convention(convention)) for one in logged]
    )
    readings = Readings(entries, convention)
    shown = [one for one in entries if one.day in days or one.measurement.time.date() in days]
    kept = [one for one in shown if one.excluded is None]

    def of_kind(kind: Kind) -> list[Entry]:
        return [one for one in kept if one.measurement.kind == kind]

    rows = [
        sample_row(one, readings, settings.densimeters, convention) for one in of_kind("sample")
    ]
    standards = [_logged(one, readings) for one in of_kind("standard")]
    return Day(
        rows=tuple(rows),
        standards=tuple(standards),
        lamps=tuple(_logged(one, readings) for one in of_kind("lamp")),
        excluded=tuple(_logged(one, readings) for one in shown if one.excluded is not None),
        due=_due(rows, standards, settings, now),
        clock_jumps=_clock_jumps(shown),
    )


def _logged(entry: Entry, readings: Readings) -> Logged:
    measurement = entry.measurement
    delta0, nu0 = (
        readings.of(entry, gas) if measurement.kind == "standard" else None for gas in VARIABLES
    )
    return Logged(
        id=entry.id,
        kind=measurement.kind,
        name=measurement.name,
        time=measurement.time,
        time_source=measurement.time_source,
        delta0_cm1=delta0.best if delta0 else None,
        nu0_cm1=nu0.best if nu0 else None,
        reason=entry.excluded,
    )


def _due(
    rows: Sequence[SampleRow], standards: Sequence[Logged], settings: GasSettings, now: datetime
) -> str | None:
    if not rows and not any(one.time.date() == now.date() for one in standards):
        return "A standard is due: none has been measured today."
    for gas in VARIABLES:
        of_gas = [one for one in standards if (one.delta0_cm1 if gas == "CO2" else one.nu0_cm1)]
        waiting = [row for row in rows if row.provisional and row.read_from == gas]
        if reason := _reason(waiting, of_gas, settings, now):
            return f"A {gas} standard is due: {reason}."
    return None


def _reason(
    waiting: Sequence[SampleRow],
    standards: Sequence[Logged],
    settings: GasSettings,
    now: datetime,
) -> str | None:
    if lacking := [row for row in waiting if not row.standards]:
        return f"{lacking[-1].name} has no density without one"
    if not standards:
        return None
    last = standards[-1]
    since = [row for row in waiting if row.standards == (last.id,) and row.time >= last.time]
    if len(since) >= settings.standard_every_samples:
        return f"{len(since)} samples since the last one"
    age = now - last.time
    if last.time.date() == now.date() and age > timedelta(minutes=settings.standard_every_min):
        return f"the last one was {age / timedelta(hours=1):.1f} h ago"
    return None


def _clock_jumps(entries: Sequence[Entry]) -> tuple[str, ...]:
    first_after = {one.lost: one for one in reversed(entries) if one.lost}
    return tuple(
        f"The clock had jumped back by {lost / timedelta(minutes=1):.0f} min or more when "
        f"{one.measurement.name} was logged. The logbook's order was used in place of the times."
        for lost, one in sorted(first_after.items())
    )
