"""Which rows were clipped."""

import numpy as np

from ramantui.analysis.peaks.baseline import filled
from ramantui.spectrum import BoolArray, Spectrum


def saturated_rows(spectrum: Spectrum) -> BoolArray:
    """What the source flagged, or else rows on a ceiling that the counts keep hitting."""
    if spectrum.saturated is not None and spectrum.saturated.any():
        return spectrum.saturated
    y = filled(spectrum.y)
    if spectrum.saturation_level is not None and y.max() >= spectrum.saturation_level:
        return y >= spectrum.saturation_level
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
    level = np.sum(y > top - 0.002 * span) >= 3
    clipped = (apart >= 3 and flat_share > 0.3) or (level and flat_share > 0.35)
    return np.asarray(near & clipped if np.sum(y == top) < 3 else y == top)


def _run_length(mask: BoolArray, row: int) -> int:
    after = np.append(mask[row:], False)
    before = np.append(mask[:row][::-1], False)
    return int(np.argmin(after) + np.argmin(before))
