"""A calibrated axis, wavelength or shift, and the laser that turns one into the other."""

import numpy as np
from numpy.polynomial import chebyshev

from ramantui.calibration.stamp import Stamped
from ramantui.settings.table import LaserNm, NonNegative, Positive, Table
from ramantui.spectrum import BoolArray, FloatArray, Spectrum, XUnit


class Detector(Table, frozen=True, kw_only=True):
    """What a calibration was made on, so that spectra of another set-up can be refused."""

    points: int
    by_stored_axis: bool = False
    """Positions are the files' own x values (stitched or resampled scans), not rows."""
    x_unit: XUnit = "pixel"
    x_ends: tuple[float, float]
    serial: str | None = None
    drive_nm: float | None = None

    @classmethod
    def of(cls, spectrum: Spectrum, *, by_stored_axis: bool = False) -> "Detector":
        x, unit = stored_axis(spectrum)
        known = x[np.isfinite(x)]
        return cls(
            points=len(x),
            by_stored_axis=by_stored_axis,
            x_unit=unit,
            x_ends=(float(known[0]), float(known[-1])),
            serial=spectrum.serial,
            drive_nm=spectrum.drive_nm,
        )

    def positions(self, spectrum: Spectrum) -> FloatArray:
        """The coordinate of each row that this detector's calibrations are functions of."""
        return stored_axis(spectrum)[0] if self.by_stored_axis else spectrum.rows

    def moved_px(self, spectrum: Spectrum) -> float:
        """How far the spectrum's own axis lies from this one's, where rows are what counts."""
        other = Detector.of(spectrum)
        if self.by_stored_axis or other.x_unit != self.x_unit:
            return 0.0
        moved = max(abs(a - b) for a, b in zip(self.x_ends, other.x_ends, strict=True))
        return moved * self.points / (abs(self.x_ends[1] - self.x_ends[0]) or 1.0)

    def mismatch(self, spectrum: Spectrum) -> str | None:
        """Why the spectrum is not from this detector and grating position, if it is not."""
        other = Detector.of(spectrum)
        if self.serial and other.serial and self.serial != other.serial:
            return f"it is from instrument {other.serial}, not {self.serial}"
        if self.drive_nm and other.drive_nm and abs(self.drive_nm - other.drive_nm) > 0.011:
            return (
                f"the grating stands at {other.drive_nm:g} nm, not {self.drive_nm:g} nm "
                f"(`ramantui drive {self.drive_nm:g}` moves it back)"
            )
        if not self.by_stored_axis and other.points != self.points:
            return f"it has {other.points} points, not {self.points}"
        if other.x_unit != self.x_unit:
            return f"its x axis is in {other.x_unit}" if self.by_stored_axis else None
        span = abs(self.x_ends[1] - self.x_ends[0])
        runs = "its own axis runs {:g} to {:g}, not {:g} to {:g}".format(
            *other.x_ends, *self.x_ends
        )
        if not self.by_stored_axis:
            # Vendor software re-zeroes its axis by a pixel or two; a moved grating is far more.
            return runs if self.moved_px(spectrum) > (0 if self.x_unit == "pixel" else 4) else None
        margin = 0.05 * span
        if min(other.x_ends) < min(self.x_ends) - margin:
            return runs
        if max(other.x_ends) > max(self.x_ends) + margin:
            return runs
        steps = abs(other.x_ends[1] - other.x_ends[0]) / other.points / (span / self.points)
        return None if 0.7 < steps < 1.4 else f"its points are {steps:.2g} times as far apart"


def stored_axis(spectrum: Spectrum) -> tuple[FloatArray, XUnit]:
    """The source's own x values: a complete physical axis if there is one."""
    if spectrum.x_unit == "pixel":
        if spectrum.shift_cm1 is not None and np.isfinite(spectrum.shift_cm1).all():
            return spectrum.shift_cm1, "cm-1"
        if spectrum.wavelength_nm is not None and np.isfinite(spectrum.wavelength_nm).all():
            return spectrum.wavelength_nm, "nm"
    return spectrum.x, spectrum.x_unit


class AxisCalibration(Stamped, frozen=True, kw_only=True):
    """Wavelength (nm, air) or shift (cm⁻¹, vacuum) as a function of position on the detector.

    Whatever model was fitted is kept as a Chebyshev series over `domain`, so a profile can be
    evaluated without the code that made it.
    """

    source: str
    """The lamp or standard."""
    model: str
    detector: Detector
    domain: tuple[float, float]
    coefficients: tuple[float, ...]
    u: tuple[NonNegative, ...]
    """1σ at even steps across `domain`."""
    anchored: tuple[float, float]
    """The positions of the outermost lines; beyond them the axis is extrapolated."""
    line_fwhm_px: Positive | None = None

    def __post_init__(self) -> None:
        numbers = (*self.coefficients, *self.domain)
        if len(self.coefficients) < 2 or not self.u or not np.isfinite(numbers).all():
            raise ValueError("the coefficients or their uncertainties are incomplete")
        if self.domain[0] >= self.domain[1]:
            raise ValueError("the domain is empty")

    def at(self, positions: FloatArray) -> FloatArray:
        low, high = self.domain
        scaled = (2 * positions - low - high) / (high - low)
        return np.asarray(chebyshev.chebval(scaled, self.coefficients))

    def u_at(self, positions: FloatArray) -> FloatArray:
        return np.asarray(np.interp(positions, np.linspace(*self.domain, len(self.u)), self.u))

    def extrapolated(self, positions: FloatArray) -> BoolArray:
        return (positions < self.anchored[0]) | (positions > self.anchored[1])


class LaserCalibration(Stamped, frozen=True, kw_only=True):
    """The laser's wavelength in air, as measured on the wavelength axis then in force."""

    wavelength_nm: LaserNm
    u_nm: NonNegative
    source: str
    on_stored_axis: bool = False
    """It was measured on a file's own axis, and so holds for that axis only."""
