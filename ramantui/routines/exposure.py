"""Frames from a spectrometer: darks, the right exposure, and cosmic rays rejected."""

from dataclasses import replace

import numpy as np

from ramantui.analysis.dark import DarkModel
from ramantui.analysis.frames import combine_repeats
from ramantui.analysis.peaks.noise import local_noise
from ramantui.plot.figure import Figure, Series
from ramantui.routines.procedure import Context, Routine
from ramantui.routines.requests import Acquire, Describe, Say, Show
from ramantui.spectrum import Spectrum

_FIRST_EXPOSURE_S = 0.05
_DARK_EXPOSURE_S = 1.0
_TARGET_FILL, _GOOD_FILL = 0.7, 0.35
_MOST_TRIES = 8


def exposure_limits_s(context: Context) -> Routine[tuple[float, float]]:
    info = yield from Describe()
    assert context.profile.spectrometer is not None
    longest = min(info.max_exposure_s, context.profile.spectrometer.max_exposure_s)
    return info.min_exposure_s, max(longest, info.min_exposure_s)


def clean_frame(exposure_s: float, name: str) -> Routine[Spectrum]:
    """The mean of two frames, less their cosmic rays."""
    yield from Say(f"Recording {name} for 2 × {exposure_s:.3g} s", 2 * exposure_s)
    first = yield from Acquire(exposure_s, name)
    second = yield from Acquire(exposure_s, name)
    return combine_repeats([first, second])


def dark_model(context: Context) -> Routine[DarkModel]:
    shortest, longest = yield from exposure_limits_s(context)
    short = yield from clean_frame(shortest, "dark")
    long = yield from clean_frame(min(max(_DARK_EXPOSURE_S, shortest), longest), "dark")
    return DarkModel.of(short, long)


def well_exposed(context: Context, dark: DarkModel, name: str) -> Routine[Spectrum]:
    """A raw frame whose highest peak is well up the scale, as far as the limits allow."""
    shortest, longest = yield from exposure_limits_s(context)
    exposure_s = min(max(_FIRST_EXPOSURE_S, shortest), longest)
    for _ in range(_MOST_TRIES):
        frame = yield from clean_frame(exposure_s, name)
        signal = dark.subtracted_from(frame)
        yield from Show(
            Figure(
                title=f"{name}, {exposure_s:.3g} s",
                x_label="pixel",
                y_label="counts",
                series=(Series(signal.x, signal.y),),
            )
        )
        assert frame.saturation_level is not None
        room = frame.saturation_level - np.median(frame.y - signal.y)
        fill = float(np.max(signal.y) / room)
        if signal.saturated is not None and signal.saturated.any():
            wanted_s = exposure_s / 5
        elif fill >= _GOOD_FILL:
            break
        else:
            wanted_s = exposure_s * _TARGET_FILL / max(fill, _TARGET_FILL / 50)
        wanted_s = min(max(round(wanted_s, 5), shortest), longest)
        if wanted_s == exposure_s:
            break
        exposure_s = wanted_s
    return frame


def has_light(signal: Spectrum) -> bool:
    """Whether two neighbouring pixels stand well above the noise; a hot one stands alone."""
    pairs = np.minimum(signal.y[1:], signal.y[:-1])
    return bool(np.max(pairs) > 12 * np.median(local_noise(signal.y)))


def less_own_dark(frame: Spectrum) -> Routine[Spectrum]:
    """Subtract a fresh dark of the same exposure. The light must be off."""
    assert frame.exposure_s is not None
    dark = yield from clean_frame(frame.exposure_s, "dark")
    return replace(frame, y=frame.y - dark.y)
