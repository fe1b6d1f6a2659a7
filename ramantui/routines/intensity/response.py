"""The response in force, placed on a spectrum's rows: right, stale or refused."""

import msgspec
import numpy as np

from ramantui.calibration.axis import stored_axis
from ramantui.calibration.intensity import IntensityCalibration, PixelResponse, Response
from ramantui.calibration.profile import Profile
from ramantui.errors import RefusedError
from ramantui.reference import air
from ramantui.routines.correction import Axes
from ramantui.routines.procedure import Context, Routine
from ramantui.routines.requests import Warn
from ramantui.spectrum import FloatArray, Spectrum

SAME_LASER_NM = 2.0
_STALE_ERROR, _STALE_MOVE_CM1 = 0.02, 30.0
_MASKED_ERROR = 0.05
_OTHER_GRID_U = 0.01
_OTHER_GRID_STEP = 0.05


def response_for(context: Context, spectrum: Spectrum, axes: Axes) -> Routine[Response | None]:
    """None if there is no response in force or, with a warning, if it is stale.

    Refuses a spectrum of another instrument, laser or grating.
    """
    calibration = context.profile.calibration.intensity
    if calibration is None:
        return None
    return (yield from placed(calibration, spectrum, axes))


def placed(
    calibration: IntensityCalibration, spectrum: Spectrum, axes: Axes
) -> Routine[Response | None]:
    made_nm, now_nm = calibration.laser_nm, axes.laser_nm
    if made_nm and now_nm and abs(made_nm - now_nm) > SAME_LASER_NM:
        raise _misfit(spectrum, f"its laser is at {now_nm:g} nm, not {made_nm:g} nm")
    shift_cm1 = axes.shift_cm1
    if shift_cm1 is None and axes.wavelength_nm is not None and made_nm:
        shift_cm1 = air.shift_of_wavelength(axes.wavelength_nm, made_nm)
    pixels = calibration.pixels
    if pixels is None:
        return calibration.at(spectrum.rows, axes.need_shift() if shift_cm1 is None else shift_cm1)
    rows, u_grid = spectrum.rows, 0.0
    if reason := pixels.detector.mismatch(spectrum):
        rows, u_grid = _rows_by_own_axis(pixels, spectrum, reason), _OTHER_GRID_U
        yield from Warn(
            "The response was measured on other points of the same spacing, and was interpolated. "
            "That is right only if instrument, grating and optical path are the same."
        )
    if shift_cm1 is None:
        shift_cm1 = pixels.shift_cm1.at(rows)
    if stale := _staleness(pixels, rows, shift_cm1):
        yield from Warn(f"{stale} It was not applied: run `ramantui calibrate intensity` again.")
        return None
    response = calibration.at(rows, shift_cm1)
    u_moved = np.nan_to_num(_moved_cm1(pixels, rows, shift_cm1) * pixels.change_per_cm1.at(rows))
    factor = np.where(u_moved > _MASKED_ERROR, np.nan, response.factor)
    if not np.isfinite(factor).any():
        raise _misfit(spectrum, "the response is not known anywhere in its range")
    return Response(factor, np.hypot(response.u, factor * np.hypot(u_moved, u_grid)))


def stale_response(profile: Profile) -> str | None:
    """A sentence, if the axis in force has left the response behind."""
    in_force = profile.calibration
    axis = in_force.shift or in_force.wavelength
    if axis is None or in_force.intensity is None or in_force.intensity.pixels is None:
        return None
    pixels = in_force.intensity.pixels
    rows = positions = pixels.shift_cm1.knots
    if axis.detector.by_stored_axis and pixels.own_x:
        positions = pixels.own_x.at(rows)
    elif axis.detector.points != pixels.detector.points:
        return "The intensity response is stale: the axis in force is for another detector."
    if in_force.shift:
        return _staleness(pixels, rows, axis.at(positions))
    if not (laser_nm := profile.laser_nm or in_force.intensity.laser_nm):
        return None
    return _staleness(pixels, rows, air.shift_of_wavelength(axis.at(positions), laser_nm))


def _moved_cm1(pixels: PixelResponse, rows: FloatArray, shift_cm1: FloatArray) -> FloatArray:
    return np.abs(shift_cm1 - pixels.shift_cm1.at(rows))


def _staleness(pixels: PixelResponse, rows: FloatArray, shift_cm1: FloatArray) -> str | None:
    """Allows both for optics that moved and for an old axis that was wrong: they look alike."""
    moved_cm1 = _moved_cm1(pixels, rows, shift_cm1)
    error = moved_cm1 * pixels.change_per_cm1.at(rows)
    known = np.isfinite(error)
    if not known.any():
        return None
    typical_cm1 = np.median(moved_cm1[known])
    if np.quantile(error[known], 0.9) <= _STALE_ERROR and typical_cm1 <= _STALE_MOVE_CM1:
        return None
    return (
        f"The intensity response is stale: the axis has moved by up to "
        f"{moved_cm1[known].max():.0f} cm⁻¹ since it was measured."
    )


def _rows_by_own_axis(pixels: PixelResponse, spectrum: Spectrum, reason: str) -> FloatArray:
    """A cropped or re-zeroed export keeps the detector's spacing; another grating does not."""
    by_axis = msgspec.structs.replace(pixels.detector, by_stored_axis=True)
    if pixels.own_x is None:
        raise _misfit(spectrum, reason)
    if other_reason := by_axis.mismatch(spectrum):
        raise _misfit(spectrum, other_reason)
    rows = pixels.own_x.inverse_at(stored_axis(spectrum)[0])
    steps = np.abs(np.diff(rows))
    steps = steps[np.isfinite(steps)]
    if not len(steps) or np.quantile(np.abs(steps - 1), 0.8) > _OTHER_GRID_STEP:
        raise _misfit(spectrum, "its points are spaced differently")
    return rows


def _misfit(spectrum: Spectrum, reason: str) -> RefusedError:
    return RefusedError(
        f"The intensity response in force does not fit {spectrum.name or 'this spectrum'}: "
        f"{reason}.",
        "Use that set-up's own profile, or run `ramantui calibrate intensity` for it.",
    )
