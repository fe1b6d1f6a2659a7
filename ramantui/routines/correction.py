"""A spectrum's axes: by the calibration in force, or else its own, with a warning."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ramantui.calibration.axis import AxisCalibration
from ramantui.errors import RefusedError
from ramantui.reference import air
from ramantui.routines.procedure import Context, Routine
from ramantui.routines.requests import Warn
from ramantui.spectrum import BoolArray, Convention, FloatArray, Quantity, Spectrum


@dataclass(frozen=True, eq=False, kw_only=True)
class Axes:
    """Arrays follow the spectrum's rows. Uncertainties are None for a source's own axis."""

    origin: Literal["wavelength", "shift", "stored"]
    """Which calibration gave them; "stored" is the source's own axis."""
    wavelength_nm: FloatArray | None
    shift_cm1: FloatArray | None
    laser_nm: float | None
    convention: Convention
    u_nm: FloatArray | None = None
    u_cm1: FloatArray | None = None
    extrapolated: BoolArray | None = None

    def need_shift(self) -> FloatArray:
        if self.shift_cm1 is not None:
            return self.shift_cm1
        if self.wavelength_nm is not None:
            raise RefusedError(
                "Raman shifts need the laser's wavelength, which is not known.",
                "Give --laser-nm, or run `ramantui calibrate laser`.",
            )
        raise _no_axis()

    def need_wavelength(self) -> FloatArray:
        if self.wavelength_nm is not None:
            return self.wavelength_nm
        if self.shift_cm1 is not None:
            raise RefusedError(
                "Wavelengths need the laser's wavelength, which is not known.", "Give --laser-nm."
            )
        raise _no_axis()


def axes_of(
    context: Context,
    spectrum: Spectrum,
    laser_nm: float | None = None,
    *,
    convention: Convention | None = None,
    trust_guessed_unit: bool = False,
) -> Routine[Axes]:
    """`laser_nm` is the user's rough value; a calibrated laser outranks it.

    Set `trust_guessed_unit` only where the result itself proves the unit, as named bands do.
    """
    convention = convention or context.convention
    in_force = context.profile.calibration
    rough_nm = rough_laser_nm(context, spectrum, laser_nm)
    if spectrum.corrected:
        return _as_corrected(spectrum, spectrum.laser_nm or rough_nm, convention)
    if in_force.shift is not None:
        positions = yield from positions_on(in_force.shift, spectrum)
        shift_cm1 = in_force.shift.at(positions)
        shift_as_asked = air.convert_shift(shift_cm1, rough_nm, "vacuum", convention)
        return Axes(
            origin="shift",
            wavelength_nm=air.wavelength_of_shift(shift_cm1, rough_nm) if rough_nm else None,
            shift_cm1=shift_as_asked,
            u_cm1=in_force.shift.u_at(positions),
            extrapolated=in_force.shift.extrapolated(positions),
            laser_nm=rough_nm,
            convention=convention,
        )
    if in_force.wavelength is not None:
        return (yield from _from_lamp(context, in_force.wavelength, spectrum, rough_nm, convention))
    if spectrum.x_unit_guessed and not trust_guessed_unit:
        raise RefusedError(
            f"{spectrum.name} does not say what its x axis is in; {spectrum.x_unit} is a guess.",
            f"Confirm it with --unit {spectrum.x_unit}, or give the right one.",
        )
    return (yield from _stored(context, spectrum, rough_nm, convention))


def rough_laser_nm(context: Context, spectrum: Spectrum, given_nm: float | None) -> float | None:
    calibrated = context.profile.calibration.laser
    known_nm = calibrated.wavelength_nm if calibrated else None
    return given_nm or known_nm or spectrum.laser_nm or context.profile.laser.nominal_nm


def own_wavelength_nm(
    context: Context, spectrum: Spectrum, laser_nm: float | None = None
) -> FloatArray | None:
    """The source's own wavelengths; its shifts are placed by the laser that it went by."""
    laser_nm = spectrum.laser_nm or laser_nm or context.profile.laser.nominal_nm
    if spectrum.wavelength_nm is None and spectrum.shift_cm1 is not None and laser_nm:
        return air.wavelength_of_shift(
            spectrum.shift_cm1, laser_nm, spectrum.convention or "vacuum"
        )
    return spectrum.wavelength_nm


def shift_u_cm1(wavelength_nm: FloatArray, u_nm: FloatArray, laser_nm: Quantity) -> FloatArray:
    return np.asarray(1e7 * np.hypot(u_nm / wavelength_nm**2, laser_nm.u / laser_nm.value**2))


def positions_on(axis: AxisCalibration, spectrum: Spectrum) -> Routine[FloatArray]:
    if reason := axis.detector.mismatch(spectrum):
        raise RefusedError(
            f"The calibration in force does not fit {spectrum.name or 'this spectrum'}: {reason}.",
            "Use that set-up's own profile, calibrate again, or add --no-profile to use the "
            "file's own axis.",
        )
    if (moved_px := axis.detector.moved_px(spectrum)) > 0.3:
        yield from Warn(
            f"The spectrum's own axis is {moved_px:.1f} pixels from the calibration's. If the "
            "grating was moved, and not just the software's zero, calibrate again."
        )
    return axis.detector.positions(spectrum)


def _from_lamp(
    context: Context,
    axis: AxisCalibration,
    spectrum: Spectrum,
    rough_nm: float | None,
    convention: Convention,
) -> Routine[Axes]:
    positions = yield from positions_on(axis, spectrum)
    wavelength_nm, u_nm = axis.at(positions), axis.u_at(positions)
    laser = context.profile.calibration.laser
    laser_nm = laser.wavelength_nm if laser else rough_nm
    shift_cm1 = u_cm1 = None
    if laser_nm:
        shift_cm1 = air.shift_of_wavelength(wavelength_nm, laser_nm, convention)
    if laser:
        u_cm1 = shift_u_cm1(wavelength_nm, u_nm, Quantity(laser.wavelength_nm, laser.u_nm))
    elif laser_nm:
        yield from Warn(f"The laser is not calibrated: shifts assume {laser_nm:g} nm.")
    return Axes(
        origin="wavelength",
        wavelength_nm=wavelength_nm,
        u_nm=u_nm,
        shift_cm1=shift_cm1,
        u_cm1=u_cm1,
        extrapolated=axis.extrapolated(positions),
        laser_nm=laser_nm,
        convention=convention,
    )


def _stored(
    context: Context, spectrum: Spectrum, rough_nm: float | None, convention: Convention
) -> Routine[Axes]:
    """A stored shift axis that names no convention is taken as it stands."""
    wavelength_nm, shift_cm1 = spectrum.wavelength_nm, spectrum.shift_cm1
    if wavelength_nm is not None or shift_cm1 is not None:
        yield from Warn("No calibration is in force: the spectrum's own axis was used.")
    laser = context.profile.calibration.laser
    if (
        laser
        and laser.on_stored_axis
        and (own_nm := own_wavelength_nm(context, spectrum)) is not None
    ):
        wavelength_nm, rough_nm = own_nm, laser.wavelength_nm
        shift_cm1 = air.shift_of_wavelength(own_nm, rough_nm, convention)
    elif shift_cm1 is not None and spectrum.convention:
        shift_cm1 = air.convert_shift(shift_cm1, rough_nm, spectrum.convention, convention)
    if rough_nm and shift_cm1 is None and wavelength_nm is not None:
        yield from Warn(f"The laser is not calibrated: shifts assume {rough_nm:g} nm.")
        shift_cm1 = air.shift_of_wavelength(wavelength_nm, rough_nm, convention)
    elif rough_nm and wavelength_nm is None and shift_cm1 is not None:
        wavelength_nm = air.wavelength_of_shift(shift_cm1, rough_nm, convention)
    return Axes(
        origin="stored",
        wavelength_nm=wavelength_nm,
        shift_cm1=shift_cm1,
        laser_nm=rough_nm,
        convention=convention,
    )


def _as_corrected(spectrum: Spectrum, laser_nm: float | None, convention: Convention) -> Axes:
    """A file that `measure` or `apply` wrote is on a calibrated axis already."""
    wavelength_nm, shift_cm1 = spectrum.wavelength_nm, spectrum.shift_cm1
    if shift_cm1 is not None:
        shift_cm1 = air.convert_shift(
            shift_cm1, laser_nm, spectrum.convention or "vacuum", convention
        )
    elif wavelength_nm is not None and laser_nm:
        shift_cm1 = air.shift_of_wavelength(wavelength_nm, laser_nm, convention)
    return Axes(
        origin="stored",
        wavelength_nm=wavelength_nm,
        shift_cm1=shift_cm1,
        laser_nm=laser_nm,
        convention=convention,
    )


def refuse_corrected(context: Context, spectrum: Spectrum) -> None:
    """A calibration that will be saved must come from raw counts, or it would be applied twice."""
    if spectrum.corrected and context.profile_path and not context.dry_run:
        raise RefusedError(
            f"{spectrum.name} has been corrected already, so it cannot calibrate the profile.",
            "Give the raw spectrum, or add --dry-run just to look.",
        )


def _no_axis() -> RefusedError:
    return RefusedError(
        "The spectrum has only pixel numbers, and no calibration is in force.",
        "Run `ramantui calibrate wavelength` or `calibrate shift` with --profile first.",
    )
