import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from ramantui.analysis.peaks.find import find_peaks
from ramantui.errors import RefusedError
from ramantui.spectrum import Spectrum

ROWS = np.arange(1024.0)
CENTRES = np.array([100.3, 260.75, 500.5, 720.1, 900.9])


def lines(fwhm_px, centres=CENTRES, height=20000.0, seed=0):
    rng = np.random.default_rng(seed)
    light = height * np.exp(-4 * np.log(2) * ((ROWS - centres[:, None]) / fwhm_px) ** 2).sum(axis=0)
    return rng.poisson(light) + rng.normal(1000, 5, len(ROWS))


@pytest.mark.parametrize("fwhm_px", [1.6, 3, 7, 14])
def test_centres_and_widths_on_a_curved_background(fwhm_px):
    peaks = find_peaks(Spectrum.of_counts(lines(fwhm_px) + 3000 * np.sin(ROWS / 400)))
    assert peaks.row == pytest.approx(CENTRES, abs=0.02 + 0.004 * fwhm_px)
    assert peaks.fwhm_px == pytest.approx(fwhm_px, rel=0.05)


def test_stated_uncertainty_matches_the_scatter():
    found = [find_peaks(Spectrum.of_counts(lines(4, height=300, seed=n))) for n in range(30)]
    sigmas = np.concatenate([(peaks.row - CENTRES) / peaks.u_px for peaks in found])
    assert 0.7 < sigmas.std() < 1.5


def test_overlapping_neighbours_do_not_pull_each_other():
    centres = np.array([200.0, 400.2, 407.1, 800.0])
    assert find_peaks(Spectrum.of_counts(lines(4, centres))).row == pytest.approx(centres, abs=0.05)


def test_cosmic_rays_are_not_lines_and_do_not_move_one():
    counts = lines(6, height=3000)
    counts[[50, 380, 381, 503]] += 9000
    assert find_peaks(Spectrum.of_counts(counts)).row == pytest.approx(CENTRES, abs=0.1)


def test_a_clipped_line_is_known_without_being_told():
    counts = np.minimum(lines(5) + 20 * lines(5, CENTRES[2:3]) - 20000, 60000)
    assert find_peaks(Spectrum.of_counts(counts)).saturated.tolist() == [0, 0, 1, 0, 0]


def test_a_handful_of_points_is_refused():
    with pytest.raises(RefusedError, match="only 5 points"):
        find_peaks(Spectrum.of_counts(np.ones(5)))


@given(arrays(float, st.integers(40, 200), elements=st.floats(-1e30, 1e30) | st.just(np.nan)))
def test_any_numbers_give_finite_peaks_or_a_refusal(counts):
    try:
        peaks = find_peaks(Spectrum.of_counts(counts))
    except RefusedError:
        assert np.isfinite(counts).sum() < 32
    else:
        assert np.isfinite([peaks.row, peaks.u_px, peaks.height]).all()
