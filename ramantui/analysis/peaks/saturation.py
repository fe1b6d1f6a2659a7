"""Which rows were clipped."""

import numpy as np

from ramantui.analysis.peaks.baseline import filled
from ramantui.spectrum import BoolArray, Spectrum


def saturated_rows(spectrum: Spectrum) -> BoolArray:
    """What the source flagged, or else rows on a ceiling that the counts keep hitting."""
    if spectrum.saturated is not None and spectrum.saturated.any():
        return spectrum.saturated
    y = filled(spectrum.y)
    # Counts well above the detector's ceiling have been rescaled, and it says nothing of them.
    if (ceiling := spectrum.saturation_level) and ceiling <= y.max() < 1.01 * ceiling:
        return y >= ceiling
    top, span = y.max(), y.max() - np.quantile(y, 0.1)
    near = y > top - 0.025 * span
    starts = np.flatnonzero(near & ~np.roll(near, 1))
    ends = np.flatnonzero(near & ~np.roll(near, -1))
    if not len(starts) or near[0] or near[-1]:
        return np.asarray((y == top) & (3 <= np.sum(y == top) < len(y)))
    # A rounded top spends few rows near its summit for its width; a clipped one, many.
    half = y > top - 0.5 * span
    flat_share = near.sum() / np.sum([_run_length(half, int(start)) for start in starts])
    apart = 1 + np.sum(starts[1:] - ends[:-1] > 5 + np.max(ends - starts))
    # A slit's image is flat-topped too, but rounds off; a clipped line turns a sharp corner.
    plateau = np.flatnonzero(y > top - 0.004 * span)
    corner = max(y[plateau[0] - 1], y[plateau[-1] + 1]) < top - 0.01 * span
    level = (
        len(plateau) >= 3 and corner and min(y[starts[0] - 1], y[ends[0] + 1]) < top - 0.1 * span
    )
    clipped = (apart >= 3 and flat_share > 0.3) or (level and flat_share > 0.35)
    return np.asarray(near & clipped if np.sum(y == top) < 3 else y == top)


def _run_length(mask: BoolArray, row: int) -> int:
    after = np.append(mask[row:], False)
    before = np.append(mask[:row][::-1], False)
    return int(np.argmin(after) + np.argmin(before))
