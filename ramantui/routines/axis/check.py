"""The daily check: does a standard still read right on the axis in force?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from ramantui.analysis.axis.bands import BandReading, at_rows, dispersion_at, read_bands
from ramantui.analysis.axis.diagnosis import Displacements
from ramantui.analysis.axis.resolution import CALCITE_BAND_CM1, calcite_resolution_cm1
from ramantui.errors import RefusedError
from ramantui.reference.air import convert_shift
from ramantui.reference.standards import Standard
from ramantui.routines import sources
from ramantui.routines.axis import causes
from ramantui.routines.axis.limits import band_limits_cm1
from ramantui.routines.axis.standards import standard_names, standard_spectrum, standards_for
from ramantui.routines.correction import Axes, axes_of
from ramantui.routines.procedure import Ask, Context, Procedure, Result, Routine
from ramantui.routines.requests import Plan, Step, Warn, retrying
from ramantui.settings.axis import LimitsName
from ramantui.spectrum import Convention, FloatArray, Quantity, Spectrum

_FEWEST_BANDS = 3
_EXCUSED_CM1 = 5.0


@dataclass(frozen=True, kw_only=True)
class CheckOptions:
    files: Annotated[tuple[Path, ...], Ask("Standard's file", "empty: measure now")] = ()
    standard: Annotated[str | None, Ask("Standard", "empty: find out", standard_names)] = None
    limits: Annotated[LimitsName | None, Ask("Limits", "empty: the profile's")] = None
    lamp_files: Annotated[tuple[Path, ...], Ask("Lamp files", "to tell causes apart")] = ()
    laser_nm: Annotated[float | None, Ask("Laser, nm", "for a file in nm")] = None


class CheckedBand(msgspec.Struct, frozen=True, kw_only=True):
    """A band with a flaw is shown but not judged: it has no limit, and neither passes nor fails."""

    row: float
    reference_cm1: float
    error_cm1: Quantity
    limit_cm1: float | None
    passed: bool | None
    flaw: str | None
    fwhm_cm1: float
    height: float


class CheckResult(Result, frozen=True, kw_only=True):
    passed: bool
    standard: str
    limits: LimitsName
    axis: str
    """Which was checked: "wavelength" or "shift" calibration, or the "stored" one."""
    convention: Convention
    bands: tuple[CheckedBand, ...]
    diagnosis: str | None
    causes: tuple[str, ...]
    mend: str | None
    """The command that puts it right."""
    resolution_cm1: Quantity | None
    shift_cm1: FloatArray
    counts: FloatArray

    @property
    def judged(self) -> list[CheckedBand]:
        return [band for band in self.bands if band.passed is not None]

    @property
    def worst(self) -> CheckedBand:
        return max(self.judged, key=lambda band: abs(band.error_cm1.value) / (band.limit_cm1 or 1))

    def verdict(self) -> str:
        count, failed = len(self.judged), sum(not band.passed for band in self.judged)
        error = f"{self.worst.error_cm1.value:+.2f} cm⁻¹"
        if count == 1:
            found = f"one-band check only; {self.standard} is off by {error}."
        elif failed:
            found = f"{failed} of {count} {self.standard} bands out of limits, worst {error}."
        else:
            found = f"all {count} {self.standard} bands within limits, worst {error}."
        return f"PASS: {found}" if self.passed else f"FAIL: {found} {self.diagnosis}"

    def succeeded(self) -> bool:
        return self.passed

    def metrics(self) -> Mapping[str, Quantity]:
        resolution = {"resolution_cm1": self.resolution_cm1} if self.resolution_cm1 else {}
        return {"check_error_cm1": self.worst.error_cm1, **resolution}


def check(context: Context, options: CheckOptions) -> Routine[CheckResult]:
    yield from Plan((*sources.recording_steps(context, options.files), "Judge"))
    standards, named = standards_for(context, options.standard)
    limits = options.limits or context.profile.check.limits

    def attempt() -> Routine[tuple[Spectrum, Axes, Standard, list[BandReading], list[CheckedBand]]]:
        spectrum = yield from standard_spectrum(context, options.files, options.standard)
        yield from Step("Judge")
        axes = yield from axes_of(context, spectrum, options.laser_nm, trust_guessed_unit=True)
        rough_axes = [axes.need_shift()]
        standard, readings = read_bands(
            spectrum, rough_axes, standards, named, context.cancel.check
        )
        limit_of = band_limits_cm1(context, standard, limits)
        bands = [_judge(reading, axes, limit_of[reading.reference_cm1]) for reading in readings]
        _need_enough(standard, bands)
        return spectrum, axes, standard, readings, bands

    spectrum, axes, standard, readings, bands = yield from (
        attempt() if options.files else retrying(attempt)
    )
    in_place = all(band.passed is not False for band in bands)
    lamp = None
    if options.lamp_files or (not (in_place or options.files) and causes.switched_lamp(context)):
        lamp = yield from causes.lamp_witness(context, options.lamp_files)
    if blurred := causes.defocus(lamp):
        yield from Warn(blurred)
    diagnosis = None
    if not in_place:
        diagnosis = causes.diagnose(context, _displacements(readings, bands, axes), lamp)
    resolution = _calcite_resolution(standard, bands) or (lamp.resolution_cm1 if lamp else None)
    too_wide = _too_wide(resolution, context.profile.check.max_resolution_cm1)
    return CheckResult(
        passed=in_place and not too_wide,
        standard=standard.name,
        limits=limits,
        axis=axes.origin,
        convention=axes.convention,
        bands=tuple(bands),
        diagnosis=" ".join(filter(None, [diagnosis.text if diagnosis else None, too_wide])) or None,
        causes=(*(diagnosis.causes if diagnosis else ()), *["defocus"] * bool(blurred or too_wide)),
        mend=diagnosis.mend if diagnosis else None,
        resolution_cm1=resolution,
        shift_cm1=axes.need_shift(),
        counts=spectrum.y,
        warnings=tuple(_far_off_unjudged(bands)) if in_place else (),
    )


def _judge(reading: BandReading, axes: Axes, limit_cm1: float) -> CheckedBand:
    shift_cm1 = axes.need_shift()
    per_px = abs(float(dispersion_at(shift_cm1, [reading.row])[0]))
    reference_cm1 = convert_shift(reading.reference_cm1, axes.laser_nm, "vacuum", axes.convention)
    error = Quantity(
        float(at_rows(shift_cm1, [reading.row])[0]) - reference_cm1, reading.u_px * per_px
    )
    # A band that cannot be placed well within its limit could fail, or pass, by noise alone.
    vague = error.u > limit_cm1 / 3 and abs(error.value) < limit_cm1 + 4 * error.u
    flaw = reading.flaw or ("weak" if vague else None)
    return CheckedBand(
        row=reading.row,
        reference_cm1=reading.reference_cm1,
        error_cm1=error,
        limit_cm1=None if flaw else limit_cm1,
        passed=None if flaw else abs(error.value) <= limit_cm1,
        flaw=flaw,
        fwhm_cm1=reading.fwhm_px * per_px,
        height=reading.height,
    )


def _need_enough(standard: Standard, bands: list[CheckedBand]) -> None:
    judged = sum(band.flaw is None for band in bands)
    needed = 1 if len(standard.shift_cm1) == 1 else _FEWEST_BANDS
    if judged >= needed:
        return
    flaws = sorted({band.flaw for band in bands if band.flaw})
    others = f" (others are {' or '.join(flaws)})" if flaws else ""
    remedy = "Record a longer exposure, in focus."
    if "saturated" in flaws:
        remedy = "Record a shorter exposure."
    elif "merged" in flaws or len(standard.shift_cm1) < needed:
        remedy = "Use a standard whose bands stand apart, such as cyclohexane or silicon."
    raise RefusedError(
        f"A check needs {needed} good band{'s' * (needed > 1)}, and this {standard.name} "
        f"spectrum has {judged}{others}.",
        remedy,
    )


def _far_off_unjudged(bands: list[CheckedBand]) -> Iterator[str]:
    """A band's flaw excuses a few cm⁻¹; more may be an error where no band is judged."""
    for band in bands:
        excused_cm1 = max(_EXCUSED_CM1, band.fwhm_cm1 / 3) + 3 * band.error_cm1.u
        if band.flaw and abs(band.error_cm1.value) > excused_cm1:
            yield (
                f"The band at {band.reference_cm1:g} cm⁻¹ is not judged, but reads "
                f"{band.error_cm1.value:+.1f} cm⁻¹ off: check that region on another standard."
            )


def _displacements(
    readings: list[BandReading], bands: list[CheckedBand], axes: Axes
) -> Displacements:
    shift_cm1 = axes.need_shift()
    pairs = [
        pair for pair in zip(readings, bands, strict=True) if pair[0].flaw in (None, "asymmetric")
    ]
    rows = np.array([band.row for _, band in pairs])
    sigma_cm1 = [
        np.hypot(band.error_cm1.u, 2.0 if one.flaw else 0.6 * one.reference_u_cm1)
        for one, band in pairs
    ]
    return Displacements(
        np.array([band.error_cm1.value for _, band in pairs]),
        np.hypot(sigma_cm1, 0.0 if axes.u_cm1 is None else at_rows(axes.u_cm1, rows)),
        dispersion_at(shift_cm1, rows),
        2 * rows / (len(shift_cm1) - 1) - 1,
        is_band=True,
    )


def _calcite_resolution(standard: Standard, bands: list[CheckedBand]) -> Quantity | None:
    main = [band for band in bands if band.reference_cm1 == CALCITE_BAND_CM1 and not band.flaw]
    return calcite_resolution_cm1(main[0].fwhm_cm1) if standard.name == "calcite" and main else None


def _too_wide(resolution_cm1: Quantity | None, limit_cm1: float | None) -> str | None:
    if resolution_cm1 is None or limit_cm1 is None or resolution_cm1.value <= limit_cm1:
        return None
    return (
        f"The resolution, {resolution_cm1.value:.1f} cm⁻¹, is worse than the limit of "
        f"{limit_cm1:g}: refocus the spectrometer, or narrow its slit."
    )


CHECK = Procedure(
    name="check",
    title="Check",
    summary="Verify the axis on a standard: PASS or FAIL, and why.",
    options=CheckOptions,
    result=CheckResult,
    routine=check,
)
