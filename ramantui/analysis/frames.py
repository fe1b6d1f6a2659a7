"""Several frames into one: repeats without their cosmic rays, and exposures merged."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ramantui.analysis.peaks.baseline import baseline, filled, running_max
from ramantui.analysis.peaks.noise import local_noise
from ramantui.analysis.peaks.saturation import saturated_rows
from ramantui.errors import RefusedError
from ramantui.spectrum import Spectrum


def same_axis(spectra: Sequence[Spectrum]) -> bool:
    first = spectra[0].x
    tolerance = 0.01 * np.nanmedian(np.abs(np.diff(first)))
    return all(
        len(one.x) == len(first) and np.allclose(one.x, first, 0, tolerance, equal_nan=True)
        for one in spectra[1:]
    )


def are_repeats(spectra: Sequence[Spectrum]) -> bool:
    """Whether the spectra differ by little more than noise and brightness."""
    if not same_axis(spectra) or len({one.excitation_nm for one in spectra}) > 1:
        return False
    stack = np.array([filled(one.y) for one in spectra])
    typical = np.median(stack, axis=0)
    design = np.column_stack([np.ones(len(typical)), typical])
    left = stack - (design @ np.linalg.lstsq(design, stack.T)[0]).T
    allowed = 4 * np.median(local_noise(stack[0])) + 0.03 * typical.std()
    return bool(np.all(np.quantile(np.abs(left), 0.99, axis=1) < 2 * allowed))


def combine_repeats(frames: Sequence[Spectrum]) -> Spectrum:
    """The mean, leaving out values too far above the others for noise (Liu 2022, chapter 6)."""
    stack = np.array([frame.y for frame in frames])
    whole = np.array([filled(y) for y in stack])
    lower = np.sort(whole, axis=0)[(len(frames) - 1) // 2]
    noise = np.median([local_noise(y) for y in whole[:4]], axis=0)
    signal = np.maximum(lower - np.quantile(lower, 0.05), 0)
    # Shot noise at an unknown gain, and a source that flickers, are both let through.
    shot = 8 * np.sqrt(signal) if lower.max() > 100 else 0.0
    keep = whole <= lower + 7 * noise + shot + 0.1 * signal
    flags = [frame.saturated for frame in frames if frame.saturated is not None]
    return replace(
        frames[0],
        y=np.where(keep, stack, 0).sum(axis=0) / keep.sum(axis=0),
        saturated=np.any(np.array(flags) & keep, axis=0) if len(flags) == len(frames) else None,
    )


def merge_exposures(spectra: Sequence[Spectrum]) -> Spectrum:
    """The longest exposure, its saturated lines replaced by shorter ones scaled to match.

    The ratios come from the counts, since files often state no exposure.
    """
    if len(spectra) == 1:
        return spectra[0]
    if not same_axis(spectra):
        raise RefusedError(
            "The lamp spectra are not on the same pixels.", "Give exposures of one set-up."
        )
    signals = []
    for one in spectra:
        y = filled(one.y)
        floor = baseline(y, max(len(y) // 20, 15), local_noise(y))
        signals.append(replace(one, y=y - floor, saturated=saturated_rows(one)))
    signals.sort(key=lambda one: -float(np.sum(one.y[one.y > np.quantile(one.y, 0.8)])))
    merged = signals[0]
    for shorter in signals[1:]:
        merged = _merge_pair(merged, shorter)
    return replace(merged, saturation_level=None)


def _merge_pair(long: Spectrum, short: Spectrum) -> Spectrum:
    assert long.saturated is not None and short.saturated is not None
    clipped = running_max(long.saturated.astype(np.float64), 7) > 0
    lit = short.y > 6 * local_noise(short.y)
    brightest = short.y >= 0.3 * short.y.max()
    both = lit & ~clipped & ~short.saturated
    if both.sum() < 5:
        both = lit & ~long.saturated & ~short.saturated
    ratio = np.sum(long.y[both]) / np.sum(short.y[both]) if both.any() else 0.0
    if ratio <= 0 or np.mean(((long.y > 0.5 * short.y) | clipped)[brightest]) < 0.8:
        raise RefusedError(
            "The lamp spectra do not show the same lines in the same places.",
            "Give exposures of one lamp, taken one after the other.",
        )
    # Between exposures of like length, averaging gains; weights follow the read noise.
    mean = (long.y * ratio**2 + short.y * ratio) / (ratio**2 + 1)
    return replace(long, y=np.where(clipped, ratio * short.y, mean), saturated=short.saturated)
