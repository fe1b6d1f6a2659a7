"""The centroids of lamp lines: what a pixel's wavelength refers to when lines are lopsided."""

from dataclasses import dataclass

import numpy as np

from ramantui.analysis.peaks.find import Peaks
from ramantui.spectrum import FloatArray

_CLEAR_SIGNAL_TO_NOISE = 40


@dataclass(frozen=True, eq=False)
class Centres:
    row: FloatArray
    u_px: FloatArray
    common_u_px: float
    """An error that all share, and so no residual shows."""


def line_centres(peaks: Peaks) -> list[Centres]:
    """One or two readings of every line's centre, for the axis fit to choose between.

    Fitted centres, moved by the usual distance to the centroid, suit noisy and crowded lines.
    Centroids themselves suit strong lines of a shape that the fit lacks, such as a slit's box.
    """
    reach = 1.1 * peaks.fwhm_px + 1.0
    apart = np.abs(peaks.row[:, None] - peaks.row) + np.diag(np.full(len(peaks), np.inf))
    crowding = (apart < 1.5 * reach[:, None] + 1.5 * peaks.fwhm_px) * peaks.height
    clear = (
        (crowding.max(axis=1) < 0.003 * peaks.height)
        & ~peaks.saturated
        & (peaks.signal_to_noise > _CLEAR_SIGNAL_TO_NOISE)
        & (np.minimum(peaks.row, len(peaks.signal) - 1 - peaks.row) > 1.5 * reach)
    )
    floor_px = 0.002 * peaks.typical_fwhm_px
    if clear.sum() < 2:
        return [Centres(peaks.row, peaks.u_px, 6 * floor_px)]
    noise = (peaks.height / peaks.signal_to_noise)[clear]
    centroid, centroid_u = _centroids(peaks.signal, peaks.row[clear], reach[clear], noise)
    offsets = centroid - peaks.row[clear]
    best = np.argsort(centroid_u)[: max(len(offsets) * 2 // 3, 3)]
    skew = float(np.median(offsets[best]))
    doubt = float(
        np.hypot(0.4 * skew, np.hypot(offsets[best].std() / np.sqrt(len(best)), floor_px))
    )
    moved = peaks.row + skew
    rows, u_px = moved.copy(), np.hypot(peaks.u_px, doubt)
    rows[clear], u_px[clear] = centroid, centroid_u
    return [Centres(moved, peaks.u_px, doubt), Centres(rows, u_px, doubt)]


def _centroids(
    signal: FloatArray, row: FloatArray, reach: FloatArray, noise: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Under a window that is flat to `reach`, gone by 1.5 times that, and follows the result."""
    furthest = int(1.5 * reach.max()) + 2
    rows = np.round(row).astype(int)[:, None] + np.arange(-furthest, furthest + 1)
    counts = signal[np.clip(rows, 0, len(signal) - 1)]
    for _ in range(3):
        x = rows - row[:, None]
        window = np.sin(np.pi * np.clip(1.5 - np.abs(x) / reach[:, None], 0, 0.5)) ** 2
        area = np.maximum(np.sum(window * counts, axis=1), noise)
        row = row + np.clip(np.sum(window * counts * x, axis=1) / area, -1, 1)
    # Shot noise is taken as one count an electron, where the data look like counts at all.
    variance = noise[:, None] ** 2 + np.maximum(counts, 0) * np.minimum(noise / 5, 1)[:, None] ** 2
    return row, np.sqrt(np.sum((window * x) ** 2 * variance, axis=1)) / area
