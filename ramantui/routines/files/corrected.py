"""A spectrum on its calibrated axis, ready to be written, with a record of what was done to it."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ramantui.analysis.resample import EvenGrid
from ramantui.calibration.axis import AxisCalibration, LaserCalibration
from ramantui.calibration.intensity import IntensityCalibration, Response
from ramantui.errors import RefusedError, UsageError
from ramantui.formats.export import Export
from ramantui.formats.provenance import notes_of
from ramantui.routines.correction import Axes, axes_of
from ramantui.routines.intensity.response import response_for
from ramantui.routines.procedure import Ask, Context, Routine
from ramantui.routines.requests import Warn
from ramantui.spectrum import Spectrum

Columns: TypeAlias = dict[str, NDArray[Any]]

_FROM_SOURCE = "as in the source"
# Far finer than any calibration, and it keeps the files short.
_DECIMALS = {"shift_cm1": 5, "u_cm1": 5, "wavelength_nm": 7, "u_nm": 7}


@dataclass(frozen=True, kw_only=True)
class CorrectionOptions:
    axis: Annotated[Literal["shift", "wavelength"] | None, Ask("X axis", "empty: shift")] = None
    step: Annotated[float | None, Ask("Even step", "cm⁻¹ or nm; empty: keep the points")] = None
    intensity: Annotated[bool, Ask("Correct intensity", "if a response is in force")] = True
    laser_nm: Annotated[float | None, Ask("Laser, nm", "rough; if it is not calibrated")] = None
    force: Annotated[bool, Ask("Overwrite")] = False

    def validate(self) -> None:
        if self.step is not None and not (math.isfinite(self.step) and self.step > 0):
            raise UsageError(f"A step of {self.step:g} is not possible.", "Give one above zero.")


def corrected(context: Context, spectrum: Spectrum, options: CorrectionOptions) -> Routine[Export]:
    in_force = context.profile.calibration
    if spectrum.corrected and (in_force.shift or in_force.wavelength or in_force.laser):
        raise RefusedError(
            f"{spectrum.name} has been corrected already.",
            "Give the original file, or add --no-profile only to convert or resample this one.",
        )
    processing = ["dark subtracted"] if spectrum.dark is not None else []
    spectrum = spectrum.less_dark()
    axes = yield from axes_of(context, spectrum, options.laser_nm)
    response = None
    if options.intensity and not spectrum.intensity_corrected:
        response = yield from response_for(context, spectrum, axes)
    columns = _columns(spectrum, axes, response, options.axis)
    yield from _warn_of_gaps(spectrum, columns, options)
    placed = np.isfinite(next(iter(columns.values())))
    if not placed.all():
        columns = {name: values[placed] for name, values in columns.items()}
        processing.append(f"{np.sum(~placed)} rows with no x left out")
    if options.step:
        columns, how = _resampled(columns, options.step)
        processing.append(f"{how} in even steps of {options.step:g}")
    # A source's own shifts are passed on as they stand, in whatever convention they were.
    convention = spectrum.convention if axes.shift_cm1 is spectrum.shift_cm1 else axes.convention
    applied = _described(in_force.intensity) if response and in_force.intensity else None
    notes = notes_of(
        replace(spectrum, laser_nm=axes.laser_nm, convention=convention),
        profile=context.profile_name,
        calibration=_FROM_SOURCE if spectrum.corrected else _axis_record(context, axes),
        intensity=_FROM_SOURCE if spectrum.intensity_corrected else applied,
        processing=processing,
    )
    return Export(columns, notes)


def _columns(
    spectrum: Spectrum, axes: Axes, response: Response | None, axis: str | None
) -> Columns:
    by_wavelength = axis == "wavelength" or (axis is None and axes.shift_cm1 is None)
    x = (
        {"wavelength_nm": axes.need_wavelength()}
        if by_wavelength
        else {"shift_cm1": axes.need_shift()}
    )
    # Wavelengths that come of shifts and a rough laser are given only on request.
    is_measured = axes.origin == "wavelength" or (
        axes.origin == "stored" and spectrum.wavelength_nm is not None
    )
    others = {
        "shift_cm1": axes.shift_cm1,
        "u_cm1": axes.u_cm1,
        "wavelength_nm": axes.wavelength_nm if is_measured else None,
        "u_nm": axes.u_nm,
        "u_intensity": np.abs(spectrum.y) * response.u if response else None,
        "extrapolated": axes.extrapolated,
        "saturated": spectrum.saturated,
    }
    columns: Columns = {**x, "intensity": spectrum.y * response.factor if response else spectrum.y}
    columns |= {name: values for name, values in others.items() if values is not None}
    if axes.origin != "stored":
        columns |= {
            name: columns[name].round(n) for name, n in _DECIMALS.items() if name in columns
        }
    return columns


def _warn_of_gaps(
    spectrum: Spectrum, columns: Columns, options: CorrectionOptions
) -> Routine[None]:
    if spectrum.saturated is not None and spectrum.saturated.any():
        yield from Warn(f"{spectrum.name} has saturated points: {spectrum.saturated.sum()}.")
    if "shift_cm1" not in columns and options.axis is None:
        yield from Warn("The laser is not known, so x is in nm. Give --laser-nm for Raman shifts.")
    if options.axis == "wavelength" and "u_nm" not in columns and spectrum.wavelength_nm is None:
        yield from Warn("The wavelengths come of the shifts, and are as rough as the laser's is.")
    if np.isnan(columns["intensity"]).sum() > np.isnan(spectrum.y).sum():
        yield from Warn(
            "Where the intensity response is not known, gaps were written. "
            "Add --no-intensity to keep the plain counts."
        )


def _resampled(columns: Columns, step: float) -> tuple[Columns, str]:
    x_name, *names = columns
    grid = EvenGrid(columns[x_name], step)
    moved: Columns = {x_name: grid.x}
    for name in names:
        if columns[name].dtype == bool:
            moved[name] = grid.touched(columns[name])
        elif name in _DECIMALS:
            moved[name] = grid.interpolated(columns[name]).round(_DECIMALS[name])
        else:
            moved[name] = grid.counts(columns[name])
    return moved, "averaged" if grid.averages else "interpolated"


def _axis_record(context: Context, axes: Axes) -> str | None:
    in_force = context.profile.calibration
    if in_force.shift:
        return f"shift on {_described(in_force.shift)}"
    parts = [f"wavelength on {_described(in_force.wavelength)}"] if in_force.wavelength else []
    if in_force.laser and axes.laser_nm == in_force.laser.wavelength_nm:
        parts.append(f"laser on {_described(in_force.laser)}")
    elif parts:
        parts.append("laser not calibrated")
    return "; ".join(parts) or None


def _described(calibration: AxisCalibration | LaserCalibration | IntensityCalibration) -> str:
    when = f" at {calibration.time.isoformat()}" if calibration.time else ""
    run = f" (run {calibration.run_id})" if calibration.run_id else ""
    return f"{calibration.source}{when}{run}"
