from dataclasses import replace

import numpy as np
import pytest

from ramantui.analysis.dark import DarkModel
from ramantui.analysis.frames import combine_repeats, merge_exposures
from ramantui.errors import RefusedError
from ramantui.spectrum import Spectrum

ROWS = np.arange(600.0)


def light(offset=0):
    heights = {100: 1.0, 250: 0.02, 400: 0.3, 500: 0.004}
    return sum(h * np.exp(-((ROWS - row - offset) ** 2) / 6) for row, h in heights.items())


def frame(counts, seed):
    noisy = np.minimum(counts + np.random.default_rng(seed).normal(0, 4, len(ROWS)), 65535)
    return replace(Spectrum.of_counts(noisy), saturated=noisy >= 65535)


def test_a_cosmic_ray_in_one_of_two_frames_is_dropped():
    struck = 5000 * light()
    struck[300] += 8000
    combined = combine_repeats([frame(struck, 1), frame(5000 * light(), 2)])
    assert combined.y == pytest.approx(5000 * light(), abs=16)


def test_a_short_exposure_fills_in_the_clipped_lines_of_a_long_one():
    merged = merge_exposures([frame(4e4 * light(), 1), frame(1e6 * light(), 2)])
    rows = [100, 250, 400, 500]
    assert merged.y[rows] == pytest.approx(1e6 * light()[rows], rel=0.02)
    assert not merged.saturated.any()


def test_exposures_with_their_lines_elsewhere_are_refused():
    with pytest.raises(RefusedError, match="same lines"):
        merge_exposures([frame(2e4 * light(), 1), frame(5e4 * light(offset=20), 2)])


def test_the_dark_is_scaled_with_its_hot_pixels():
    rate = np.where(ROWS == 77, 900.0, 10.0)
    short, long, test = (
        replace(frame(800 + rate * s, n), exposure_s=s) for n, s in enumerate((0.01, 1.0, 5.0))
    )
    assert np.abs(DarkModel.of(short, long).subtracted_from(test).y).max() < 70
