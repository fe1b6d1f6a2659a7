"""Smoothing a glow's counts as far as their noise asks, and no further."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ramantui.analysis.peaks.baseline import smoothed
from ramantui.spectrum import FloatArray

_NOISE_GOAL = 0.0015


def denoised(
    y: FloatArray, noise: FloatArray, trend: FloatArray, tolerated_noise: float
) -> tuple[FloatArray, FloatArray]:
    """Local parabolas, each row's widened until it is quiet. Returns the values and their 1σ.

    Widening also stops at an edge, where a fit departs from the narrower ones, and on ripple,
    where the expected error (Mallows's Cp) stops falling.
    """
    best, u = y.copy(), noise.copy()
    low, high = y - 3.5 * noise, y + 3.5 * noise
    widening = noise > max(tolerated_noise, _NOISE_GOAL) * trend
    risk = np.full(len(y), 2.0)
    for half in (3, 5, 8, 12, 18, 27):
        if half > max(len(y) / 55, 3):
            break
        fitted, gain = _local_parabolas(y, half)
        low = np.maximum(low, fitted - 3.5 * gain * noise)
        high = np.minimum(high, fitted + 3.5 * gain * noise)
        misfit = np.minimum(((y - fitted) / noise) ** 2, 25)
        narrower_risk, risk = risk, smoothed(misfit + 2 * gain**2, len(y) / 25)
        widening &= (low <= high) & (risk < narrower_risk)
        # What the last widening changed stands for the detail that it may have lost.
        u = np.where(widening, np.hypot(gain * noise, fitted - best), u)
        best = np.where(widening, fitted, best)
        widening &= gain * noise > _NOISE_GOAL * trend
    return best, u


def _local_parabolas(y: FloatArray, half: int) -> tuple[FloatArray, FloatArray]:
    """Savitzky-Golay smoothing, and the share of the noise that is left in each row."""
    design = np.vander(np.linspace(-1, 1, 2 * half + 1), 3)
    hat = design @ np.linalg.pinv(design)
    windows = sliding_window_view(y, 2 * half + 1)
    fitted = [hat[:half] @ windows[0], windows @ hat[half], hat[-half:] @ windows[-1]]
    gain = np.sqrt(np.diag(hat))
    gains = [gain[:half], np.full(len(windows), gain[half]), gain[-half:]]
    return np.concatenate(fitted), np.concatenate(gains)
