"""Whether the instrument can be trusted now, and what is due."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from ramantui.calibration.axis import AxisCalibration
from ramantui.calibration.profile import Profile
from ramantui.routines import sources
from ramantui.routines.axis.check import CHECK, CheckResult
from ramantui.routines.intensity.response import stale_response
from ramantui.routines.procedure import Context
from ramantui.routines.records.runs import readings, results_of
from ramantui.store.logbook import Run

Trust = Literal["YES", "NO", "NOT YET", "NOT SURE"]

CHECK_HOLDS = timedelta(hours=24)
_DRIVE_READING_NM = 0.011
_DRIFT_POINTS = 30
_CHECKS_LOOKED_AT = 20


@dataclass(frozen=True, kw_only=True)
class Standing:
    trust: Trust
    why: str
    due: str | None
    """The name of the routine to run next."""
    lines: tuple[tuple[str, str], ...]
    check_errors_cm1: tuple[float, ...]


def standing(context: Context, now: datetime, drive_nm: float | None = None) -> Standing:
    checks = results_of(context, CHECK, _CHECKS_LOOKED_AT)
    last = next((one for one in reversed(checks) if one[0].status != "excluded"), None)
    trust, why, due = _moved(context.profile, drive_nm) or _judged(context, last, now)
    errors = readings(context, "check_error_cm1", _DRIFT_POINTS)
    return Standing(
        trust=trust,
        why=why,
        due=due,
        lines=(*_calibration_lines(context, now), ("Last check", _check_line(last, now))),
        check_errors_cm1=tuple(one.value for one in errors),
    )


def usual_calibration(context: Context) -> str:
    """By lamp where there is one, and otherwise from a standard alone."""
    in_force = context.profile.calibration
    if in_force.shift or not (sources.line_lamps(context) or in_force.wavelength):
        return "calibrate shift"
    return "calibrate wavelength" if context.source == "none" else "calibrate all"


def age(time: datetime | None, now: datetime) -> str:
    """No finer than hours, so that an idle screen has nothing to redraw."""
    if time is None:
        return "undated"
    minutes = (now - time.astimezone()).total_seconds() / 60
    if minutes < -1:
        return "dated in the future"
    if minutes < 60:
        return "within the hour"
    return f"{minutes / 60:.0f} h ago" if minutes < 48 * 60 else f"{minutes / 1440:.0f} days ago"


def _moved(profile: Profile, drive_nm: float | None) -> tuple[Trust, str, str] | None:
    axis = profile.calibration.shift or profile.calibration.wavelength
    then_nm = axis.detector.drive_nm if axis else None
    if not (then_nm and drive_nm) or abs(drive_nm - then_nm) <= _DRIVE_READING_NM:
        return None
    why = f"The grating stands at {drive_nm:g} nm, but was calibrated at {then_nm:g} nm."
    return "NO", why, "drive"


def _judged(
    context: Context, last: tuple[Run, CheckResult] | None, now: datetime
) -> tuple[Trust, str, str | None]:
    in_force = context.profile.calibration
    axes = _axes(context.profile)
    if in_force.wavelength and not (in_force.laser or in_force.shift):
        return "NOT YET", "The laser's wavelength has not been measured.", "calibrate laser"
    if last is None and not any(axes):
        return "NOT YET", "It has never been calibrated.", usual_calibration(context)
    if last is None or _axes(context.logbook.profile_before(last[0].id)) != axes:
        return "NOT SURE", "The calibration in force has not been checked.", CHECK.name
    run, check = last
    if not check.passed:
        mend = check.mend or usual_calibration(context)
        return "NO", f"The last check failed. {check.diagnosis or ''}", mend
    if not timedelta(minutes=-1) <= now - run.time <= CHECK_HOLDS:
        return "NOT SURE", f"The last check was {age(run.time, now)}; one is due.", CHECK.name
    return "YES", f"It passed its check {age(run.time, now)}.", None


def _axes(profile: Profile | None) -> tuple[object, ...]:
    in_force = (profile or Profile()).calibration
    return in_force.wavelength, in_force.laser, in_force.shift


def _calibration_lines(context: Context, now: datetime) -> list[tuple[str, str]]:
    in_force = context.profile.calibration
    lines = []
    if shift := in_force.shift:
        lines.append(("Shift axis", _axis_line(shift, "cm⁻¹", now)))
    else:
        axis, laser = in_force.wavelength, in_force.laser
        lines.append(("Wavelength", _axis_line(axis, "nm", now) if axis else "not calibrated"))
        found = laser and f"{laser.wavelength_nm:.3f} ± {laser.u_nm:.2g} nm, on {laser.source}"
        lines.append(("Laser", f"{age(laser.time, now)}, {found}" if laser else "not calibrated"))
    words = "not calibrated (optional)"
    if response := in_force.intensity:
        stale = "STALE, " if stale_response(context.profile) else ""
        words = f"{stale}{age(response.time, now)}, on {response.source}"
    return [*lines, ("Intensity", words)]


def _axis_line(axis: AxisCalibration, unit: str, now: datetime) -> str:
    u = float(np.median(axis.u_at(np.linspace(*axis.anchored, 21))))
    return f"{age(axis.time, now)}, ± {u:.2g} {unit}, on {axis.source}"


def _check_line(last: tuple[Run, CheckResult] | None, now: datetime) -> str:
    if last is None:
        return "none yet"
    run, check = last
    worst = f"worst band {check.worst.error_cm1.value:+.2f} cm⁻¹"
    return (
        f"{age(run.time, now)}, {'PASS' if check.passed else 'FAIL'} on {check.standard}, {worst}"
    )
