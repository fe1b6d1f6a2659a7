from dataclasses import replace

import numpy as np
import pytest
from msgspec.structs import replace as changed

from benchmarks import axis as measured
from benchmarks.instruments import lamp_shot, standard_shot
from ramantui.analysis.axis.hints import Hints
from ramantui.analysis.axis.lamp import LampRequest, calibrate_lamp
from ramantui.cancel import Cancellation
from ramantui.errors import CancelledError, RefusedError
from ramantui.spectrum import Spectrum

BLIND = (LampRequest(), Hints())


def shot_of(lamp="ne", seed=3):
    return lamp_shot(np.random.default_rng(seed), lamp)


def worst_px(shot, solution):
    error_nm, _ = measured.errors_nm(shot, solution)
    between = ~solution.calibration.extrapolated(shot.spectrum.rows)
    return np.max((error_nm / np.abs(np.gradient(shot.true_nm)))[between])


@pytest.mark.parametrize("lamp", ["ne", "ar", "kr", "xe", "hg-ar", "he", "hg-cd", "ar-kr-xe"])
def test_the_lamp_and_its_direction_are_found_from_counts_alone(lamp):
    shot = shot_of(lamp, seed=5)
    solution = calibrate_lamp(shot.spectrum, *BLIND)
    assert set(lamp.split("-")) <= set(solution.calibration.source.lower().split("+"))
    assert worst_px(shot, solution) < 0.4


@pytest.mark.parametrize("geometry", [True, False])
def test_the_truth_is_within_two_sigma_about_as_often_as_it_should_be(geometry):
    every, _, refused = measured.coverage(32, geometry=geometry)
    assert 0.90 <= every <= 0.99
    assert refused == 0


def test_random_lines_are_never_a_lamp():
    assert measured.accepted_by_chance(25) == 0


@pytest.mark.parametrize(
    "counts", [np.zeros(500), np.arange(500.0), np.random.default_rng(0).normal(size=2048)]
)
def test_no_lines_is_refused_with_a_remedy(counts):
    with pytest.raises(RefusedError, match="longer exposure"):
        calibrate_lamp(Spectrum.of_counts(counts), *BLIND)


def test_a_standard_is_refused_by_name():
    shot = standard_shot(np.random.default_rng(0), "4-acetamidophenol", 785.0)
    with pytest.raises(RefusedError, match="spectrum of 4-acetamidophenol"):
        calibrate_lamp(shot.spectrum, *BLIND)


def test_the_wrong_lamp_is_refused_by_name():
    with pytest.raises(RefusedError, match="lines of Ne"):
        calibrate_lamp(shot_of().spectrum, LampRequest(elements=("kr",)), Hints())


def test_wrong_hints_are_overruled_and_said_to_be():
    shot = shot_of()
    misleading = replace(shot.spectrum, wavelength_nm=shot.true_nm[::-1] + 150)
    hints = Hints(range_nm=(900, 1000), geometry=changed(shot.geometry, focal_mm=1000))
    solution = calibrate_lamp(misleading, LampRequest(), hints)
    assert worst_px(shot, solution) < 0.4
    assert "far from the range" in str(solution.warnings)
    assert "geometry does not fit" in str(solution.warnings)


def test_uncertainty_grows_beyond_the_outermost_lines():
    shot = shot_of()
    counts = shot.spectrum.y.copy()
    half = len(counts) // 2
    dark_end = slice(half, None) if shot.true_nm[0] > shot.true_nm[-1] else slice(half)
    counts[dark_end] = np.random.default_rng(0).normal(np.median(counts), 3, half)
    shot = replace(shot, spectrum=Spectrum.of_counts(counts))
    solution = calibrate_lamp(shot.spectrum, *BLIND)
    error_nm, u_nm = measured.errors_nm(shot, solution)
    assert solution.calibration.extrapolated(shot.spectrum.rows)[dark_end].all()
    assert u_nm.max() > 10 * u_nm.min()
    assert np.all(error_nm[dark_end] < 3 * u_nm[dark_end])


def test_a_plain_polynomial_owns_up_to_the_terms_that_it_lacks():
    shot = shot_of()
    error_nm, u_nm = measured.errors_nm(shot, measured.solve(shot, model="linear"))
    assert np.all(error_nm < 3 * u_nm)


def test_a_search_can_be_cancelled():
    cancel = Cancellation()
    cancel.request()
    with pytest.raises(CancelledError):
        calibrate_lamp(shot_of().spectrum, *BLIND, cancel.check)
