"""How far two calibrations of one detector are apart."""

from dataclasses import dataclass

import msgspec
import numpy as np

from ramantui.calibration.axis import AxisCalibration
from ramantui.calibration.intensity import IntensityCalibration
from ramantui.calibration.profile import Calibrations
from ramantui.errors import RefusedError
from ramantui.reference import air
from ramantui.routines.procedure import Context, Result
from ramantui.routines.records.restore import calibrations_of
from ramantui.routines.records.runs import find_run
from ramantui.spectrum import FloatArray, Quantity

_STEPS = 101


class Difference(msgspec.Struct, frozen=True, kw_only=True):
    """The second less the first, where both rest on lines or bands."""

    quantity: str
    unit: str
    x_label: str
    x: FloatArray
    difference: FloatArray
    u: FloatArray
    mean: float
    largest: float
    agree: bool
    """Nowhere more than 3σ apart."""


class ComparisonResult(Result, frozen=True, kw_only=True):
    first_run: int
    second_run: int | None
    """None stands for the calibration in force."""
    differences: tuple[Difference, ...]
    laser_change_nm: Quantity | None

    def verdict(self) -> str:
        second = f"Run {self.second_run}" if self.second_run else "The calibration in force"
        sizes = ", ".join(
            f"{one.largest:+.3g} {one.unit} in {one.quantity}" for one in self.differences
        )
        within = "within" if all(one.agree for one in self.differences) else "beyond"
        return (
            f"{second} differs from run {self.first_run} by up to {sizes}: "
            f"{within} their uncertainties."
        )


@dataclass(frozen=True, eq=False)
class _Curve:
    value: FloatArray
    u: FloatArray


def compare_runs(context: Context, first_id: int, second_id: int | None = None) -> ComparisonResult:
    """What was in force after each run; with no second, what is in force now."""
    kinds, first = calibrations_of(context.logbook, find_run(context, first_id))
    second = context.profile.calibration
    if second_id is not None:
        second_kinds, second = calibrations_of(context.logbook, find_run(context, second_id))
        kinds += second_kinds
    found = []
    if {"wavelength", "laser", "shift"} & set(kinds):
        found += [_wavelengths(first, second), _shifts(first, second)]
    if "intensity" in kinds and first.intensity and second.intensity:
        found.append(_responses(first.intensity, second.intensity))
    if not any(found):
        raise RefusedError(
            "The two calibrations have nothing in common to compare.",
            "Choose two of one kind, made at one position of the grating.",
        )
    change = None
    if first.laser and second.laser and first.laser != second.laser:
        change = Quantity(
            second.laser.wavelength_nm - first.laser.wavelength_nm,
            float(np.hypot(first.laser.u_nm, second.laser.u_nm)),
        )
    return ComparisonResult(
        profile=context.profile_name,
        first_run=first_id,
        second_run=second_id,
        differences=tuple(filter(None, found)),
        laser_change_nm=change,
    )


def _wavelengths(first: Calibrations, second: Calibrations) -> Difference | None:
    if not (first.wavelength and second.wavelength):
        return None
    axes = (first.wavelength, second.wavelength)
    positions = _shared_positions(*axes)
    one, other = (_Curve(axis.at(positions), axis.u_at(positions)) for axis in axes)
    return _difference("wavelength", "nm", "nm", one.value, one, other)


def _shifts(first: Calibrations, second: Calibrations) -> Difference | None:
    first_axis, second_axis = (
        one.shift or (one.laser and one.wavelength) for one in (first, second)
    )
    if not (first_axis and second_axis):
        return None
    positions = _shared_positions(first_axis, second_axis)
    one, other = _shift(first, positions), _shift(second, positions)
    return _difference("shift", "cm⁻¹", "cm⁻¹", one.value, one, other)


def _shift(calibrations: Calibrations, positions: FloatArray) -> _Curve:
    if calibrations.shift:
        return _Curve(calibrations.shift.at(positions), calibrations.shift.u_at(positions))
    axis, laser = calibrations.wavelength, calibrations.laser
    assert axis and laser
    nm = axis.at(positions)
    u_cm1 = 1e7 * np.hypot(axis.u_at(positions) / nm**2, laser.u_nm / laser.wavelength_nm**2)
    return _Curve(air.shift_of_wavelength(nm, laser.wavelength_nm), u_cm1)


def _responses(first: IntensityCalibration, second: IntensityCalibration) -> Difference | None:
    """A response's scale is arbitrary, so only the change in its shape counts."""
    if first.pixels:
        covered_cm1 = first.pixels.shift_cm1.values
        shift_cm1 = np.linspace(min(covered_cm1), max(covered_cm1), _STEPS)
    else:
        assert first.residual
        shift_cm1 = np.linspace(*first.residual.c2.domain, _STEPS)
    one, other = _log_response(first, shift_cm1), _log_response(second, shift_cm1)
    change = other.value - one.value
    if not np.isfinite(change).any():
        return None
    rescaled = _Curve(other.value - np.nanmedian(change), other.u)
    return _difference("response", "%", "cm⁻¹", shift_cm1, one, rescaled)


def _log_response(calibration: IntensityCalibration, shift_cm1: FloatArray) -> _Curve:
    rows = calibration.pixels.shift_cm1.inverse_at(shift_cm1) if calibration.pixels else shift_cm1
    response = calibration.at(rows, shift_cm1)
    return _Curve(100 * np.log(response.factor), 100 * response.u / response.factor)


def _shared_positions(one: AxisCalibration, other: AxisCalibration) -> FloatArray:
    a, b = one.detector, other.detector
    if a.by_stored_axis:
        alike = b.by_stored_axis and a.x_unit == b.x_unit
    else:
        alike = not b.by_stored_axis and a.points == b.points
    low, high = max(one.anchored[0], other.anchored[0]), min(one.anchored[1], other.anchored[1])
    if not alike or low >= high:
        raise RefusedError(
            "The two calibrations do not cover the same pixels of one detector.",
            "To compare two instruments, run `ramantui compare` on their spectra.",
        )
    return np.linspace(low, high, _STEPS)


def _difference(
    quantity: str, unit: str, x_label: str, x: FloatArray, one: _Curve, other: _Curve
) -> Difference:
    difference, u = other.value - one.value, np.hypot(one.u, other.u)
    return Difference(
        quantity=quantity,
        unit=unit,
        x_label=x_label,
        x=x,
        difference=difference,
        u=u,
        mean=float(np.nanmean(difference)),
        largest=float(difference[np.nanargmax(np.abs(difference))]),
        agree=not (np.abs(difference) > 3 * u).any(),
    )
