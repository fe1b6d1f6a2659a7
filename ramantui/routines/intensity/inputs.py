"""What the intensity routines ask of their options and their spectra."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ramantui.analysis.frames import are_repeats, combine_repeats
from ramantui.errors import RefusedError, UsageError
from ramantui.reference import air
from ramantui.routines import sources
from ramantui.routines.correction import Axes, axes_of
from ramantui.routines.procedure import Context, Routine
from ramantui.spectrum import FloatArray, Spectrum

_NUMBER = r"(\d{3,5}(?:[.,]\d+)?)"
_LASER_NOTES = (
    rf"(?i)(?:laser|excitation)\D{{0,16}}{_NUMBER}\s*(nm|cm)",
    rf"(?i){_NUMBER}\s*(nm)\W*(?:laser|excitation)",
)


def check_range(flag: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise UsageError(f"{flag} cannot be {value:g}.", f"Give a value from {low:g} to {high:g}.")


def shift_axes(context: Context, spectrum: Spectrum, laser_nm: float | None) -> Routine[Axes]:
    """Axes that are sure to have a shift."""
    axes = yield from axes_of(context, spectrum, laser_nm)
    known = axes.need_shift()[np.isfinite(axes.need_shift())]
    steps = np.sign(np.diff(known))
    if len(known) < 2 or abs(steps.mean()) < 0.9:
        raise RefusedError(
            f"The axis of {spectrum.name} does not run one way.", "Check which column is the axis."
        )
    return axes


def own_shift(spectrum: Spectrum, laser_nm: float | None = None) -> FloatArray:
    """The axis of a file from any instrument, to which the profile does not apply."""
    laser_nm = spectrum.laser_nm or laser_nm
    if spectrum.x_unit_guessed:
        raise RefusedError(
            f"{spectrum.name} does not say what its x axis is in; {spectrum.x_unit} is a guess.",
            f"Confirm it with --unit {spectrum.x_unit}, or give the right one.",
        )
    if spectrum.shift_cm1 is not None:
        return spectrum.shift_cm1
    if spectrum.wavelength_nm is not None and laser_nm:
        return air.shift_of_wavelength(spectrum.wavelength_nm, laser_nm)
    raise RefusedError(
        f"{spectrum.name} has no Raman shift axis.",
        "Give it one first, with `ramantui apply` and its own instrument's profile.",
    )


def record(context: Context, sample: str, repeats: int) -> Routine[Spectrum]:
    """The mean of repeats from a device; one file is enough from the vendor's software."""
    repeats = 1 if context.source == "folder" else repeats
    return combine_repeats(
        (yield from sources.sample_spectra(context, (), sample, repeats=repeats))
    )


def one_source(spectra: Sequence[Spectrum]) -> Spectrum:
    """Several recordings of a lamp or a glass as one."""
    for spectrum in spectra:
        refuse_unless_raw(spectrum)
    if len(spectra) == 1:
        return spectra[0]
    if not are_repeats(spectra):
        raise RefusedError(
            f"The {len(spectra)} spectra are not repeats of one source.",
            "Give only repeats of the lamp or glass, with the same axis and exposure.",
        )
    return replace(combine_repeats(spectra), name=spectra[0].name)


def refuse_unless_raw(spectrum: Spectrum) -> None:
    if spectrum.intensity_corrected:
        raise RefusedError(
            f"{spectrum.name} has been corrected already, and a response is for raw counts.",
            "Give the file as the instrument saved it.",
        )


def laser_in_notes(notes: Sequence[str]) -> float | None:
    """The laser that a table's notes state, in nm."""
    for pattern in _LASER_NOTES:
        if found := re.search(pattern, " ".join(notes)):
            number = float(found[1].replace(",", "."))
            nm = number if found[2].lower() == "nm" else air.wavelength_of_wavenumber(number + 1e-9)
            return nm if 150 <= nm <= 2000 else None
    return None


def need_laser(laser_nm: float | None) -> float:
    if not laser_nm:
        raise RefusedError(
            "The bands' strengths depend on the laser's wavelength, which is not known.",
            "Give --laser-nm.",
        )
    return laser_nm
