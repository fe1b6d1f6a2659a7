import numpy as np
import pytest
from numpy.testing import assert_allclose

from ramantui.analysis.resample import EvenGrid
from ramantui.errors import RefusedError

X = 100.3 + np.cumsum(np.linspace(0.6, 0.4, 1000))


def band(x):
    return np.exp(-0.5 * ((x - 333.3) / 1.5) ** 2)


@pytest.mark.parametrize("step", [0.25, 0.5, 2.0, 20.0])
@pytest.mark.parametrize("order", [1, -1])
def test_area_is_kept_at_any_step_and_in_either_direction(step, order):
    grid = EvenGrid(X[::order], step)
    assert_allclose(np.diff(grid.x), step)
    assert grid.x[0] % step == 0 and X[0] <= grid.x[0] < X[0] + step
    area = grid.counts(band(X)[::order]).sum() * step
    assert area == pytest.approx(1.5 * np.sqrt(2 * np.pi), rel=2e-3)


def test_a_band_does_not_move():
    grid = EvenGrid(X, 1.0)
    assert np.average(grid.x, weights=grid.counts(band(X))) == pytest.approx(333.3, abs=1e-3)


def test_gaps_and_holes_are_not_bridged_and_repeats_are_averaged():
    x = np.array([0, 1, 1, 2, 3, 4, 5, 6, 30, 31, 32.0])
    y = np.array([5, 4, 6, 5, np.nan, 5, 5, 5, 5, 5, 5])
    expected = np.array([5, 5, 5, np.nan, 5, 5, 5, *[np.nan] * 23, 5, 5, 5])
    assert_allclose(EvenGrid(x, 1.0).counts(y), expected)


@pytest.mark.parametrize("step", [1e-9, 400.0])
def test_an_unsuitable_step_is_refused(step):
    with pytest.raises(RefusedError, match="does not suit"):
        EvenGrid(X, step)
