"""The areas of narrow lines at known places, which all have the instrument's own shape.

One shape is fitted to all the lines, so that a strong one's wings are not taken for its weak
neighbours. What the shape misses is then summed, so the areas hardly depend on it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramantui.analysis.intensity.areas import Trace
from ramantui.analysis.peaks.baseline import filled, running_max
from ramantui.spectrum import FloatArray, Quantity

_CLEAR_FWHM = 2.0
_FLOOR_KNOTS_FWHM, _MOST_FLOOR_KNOTS = 30.0, 30
# No shape fits to better than this share of the signal, so the wings count as well as the cores.
_SHAPE_U = 0.03
_RIDGE = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class LineFit:
    trace: Trace
    centre_cm1: FloatArray
    fwhm_cm1: FloatArray
    areas: FloatArray
    """Of lines that are not parted, only the sum means anything."""
    left_over: FloatArray

    def area_of(self, lines: Sequence[int]) -> Quantity | None:
        """Of neighbours together; None if they are masked or cut off."""
        x, centres, fwhm = self.trace.shift_cm1, self.centre_cm1, self.fwhm_cm1
        apart = np.abs(x[:, None] - centres) / fwhm
        clear = apart.min(axis=1) > _CLEAR_FWHM
        inside = np.flatnonzero(~clear & np.isin(apart.argmin(axis=1), lines))
        clear &= np.isfinite(self.left_over)
        if len(inside) < 2 or not np.isfinite(self.left_over[inside]).all():
            return None
        each_side = max(6, len(inside) // 2)
        below = np.flatnonzero(clear[: inside[0]])[-each_side:]
        above = inside[-1] + np.flatnonzero(clear[inside[-1] :])[:each_side]
        flanks = np.concatenate([below, above])
        if len(flanks) < 4 or inside[0] == 0 or inside[-1] == len(x) - 1:
            return None
        missed = self.left_over[inside] - np.median(self.left_over[flanks])
        widths = self.trace.width_cm1[inside]
        noise = max(np.std(self.left_over[flanks]), np.mean(self.trace.noise[inside]))
        variance = max(missed @ missed, len(inside) * noise**2)
        variance += (len(inside) * noise) ** 2 * 1.5 / len(flanks)
        area = self.areas[list(lines)].sum() + missed @ widths
        return Quantity(float(area), float(np.sqrt(variance) * widths.mean()))


def fit_lines(trace: Trace, centre_cm1: FloatArray) -> LineFit:
    """Fits a pseudo-Voigt's width and offset at either end of the spectrum, and its shape."""
    from scipy.optimize import least_squares

    x, known = trace.shift_cm1, np.isfinite(trace.photons)
    y = filled(trace.photons)
    rough_cm1 = trace.resolution_cm1(centre_cm1)
    along = (centre_cm1 - x[0]) / np.ptp(x)
    knots = int(np.clip(np.ptp(x) / np.mean(rough_cm1) / _FLOOR_KNOTS_FWHM, 2, _MOST_FLOOR_KNOTS))
    hats = np.maximum(1 - np.abs((x[:, None] - x[0]) / np.ptp(x) * knots - np.arange(knots + 1)), 0)
    signal = running_max(np.abs(y - np.median(y)), 3)
    weight = known / (np.maximum(filled(trace.noise), 1e-5) + _SHAPE_U * signal)

    def fitted(shape: FloatArray) -> LineFit:
        centres = centre_cm1 + rough_cm1 * (shape[0] + along * (shape[1] - shape[0]))
        fwhm = rough_cm1 * np.exp(shape[2] + along * (shape[3] - shape[2]))
        design = np.hstack([_profiles((x[:, None] - centres) / fwhm, shape[4]) / fwhm, hats])
        weighted = design * weight[:, None]
        normal = weighted.T @ weighted
        normal += np.diag(_RIDGE * np.diag(normal) + 1e-12)
        amounts = np.linalg.solve(normal, weighted.T @ (y * weight))
        return LineFit(
            trace=trace,
            centre_cm1=centres,
            fwhm_cm1=fwhm,
            areas=amounts[: len(centres)],
            left_over=trace.photons - design @ amounts,
        )

    def misfit(shape: FloatArray) -> FloatArray:
        return np.asarray(np.nan_to_num(fitted(shape).left_over) * weight)

    start, bounds = [0, 0, 0, 0, 0.1], ([-1, -1, -1, -1, 0], [1, 1, 1, 1, 1])
    best = least_squares(misfit, start, bounds=bounds, loss="soft_l1", ftol=1e-3, max_nfev=12)
    return fitted(best.x)


def _profiles(z: FloatArray, lorentzian_share: float) -> FloatArray:
    """Of unit area and unit width."""
    gauss = np.sqrt(np.log(16) / np.pi) * np.exp(-np.log(16) * np.minimum(z**2, 50))
    return np.asarray(gauss + lorentzian_share * (2 / np.pi / (1 + 4 * z**2) - gauss))
