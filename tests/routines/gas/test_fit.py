import numpy as np
import pytest

from tests.support.corpus import CORPUS, ENTRIES, entries, needs_corpus
from tests.support.gas import CH4_WINDOW, CO2_WINDOW, Instrument, diad


@pytest.fixture
def fit(cli):
    return lambda *words: cli("gas", "fit", *words, "--json").json


@pytest.fixture
def drifted(tmp_path):
    instrument = Instrument(offset_cm1=4.0, stretch=0.002)
    return (
        instrument.file(tmp_path / "co2.txt", CO2_WINDOW, diad(104.0, 1e5)),
        "--lamp-file",
        instrument.file(tmp_path / "ne.txt", CO2_WINDOW, instrument.lamp(CO2_WINDOW, area=1e6)),
    )


@needs_corpus
def test_real_splittings(fit):
    errors = [
        fit(CORPUS / path)["delta_cm1"]["value"]
        - entry.get("check_splitting_cm1", entry["expected_splitting_cm1"])
        for path, entry in ENTRIES.items()
        if "expected_splitting_cm1" in entry
    ]
    assert np.median(np.abs(errors)) < 0.01
    assert np.max(np.abs(errors)) < 0.03


@pytest.mark.parametrize("entry", entries("gases/", "expected_corrected_splitting_cm1"))
def test_real_splittings_corrected_by_segment(fit, entry):
    lamps = [word for path in entry["pairs_with"] for word in ("--lamp-file", CORPUS / path)]
    convention = ENTRIES[entry["pairs_with"][0]]["neon_convention"]
    found = fit(
        CORPUS / entry["path"], *lamps, "--correction", "segment", "--convention", convention
    )
    expected = entry["expected_corrected_splitting_cm1"]
    assert found["delta_cm1"]["value"] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    "method", ["auto", "one-point", "bracket", "regression", "segment", "mean"]
)
def test_each_method_is_within_its_own_uncertainty(fit, drifted, method):
    found = fit(*drifted, "--correction", method)
    delta = found["delta_cm1"]
    assert found["delta_uncorrected_cm1"]["value"] == pytest.approx(104.208, abs=0.02)
    assert delta["value"] == pytest.approx(104.0, abs=2 * delta["u"])
    assert delta["u"] < (0.3 if method in ("mean", "one-point") else 0.04)


@pytest.mark.parametrize(
    ("laser_nm", "element", "same_spectrum"),
    [(532.06, "ne", True), (514.531, "ar", False), (632.816, "ne", True)],
)
def test_methane_is_corrected_in_either_convention(fit, tmp_path, laser_nm, element, same_spectrum):
    instrument, window = Instrument(laser_nm, offset_cm1=-3.0), (2500, 3250)
    lamp = instrument.lamp(window, element)
    words = [instrument.file(tmp_path / "a.txt", window, [(2913, 1e4, 1), *lamp * same_spectrum])]
    if not same_spectrum:
        words += ["--lamp-file", instrument.file(tmp_path / "lamp.txt", window, lamp)]
    for convention, truth in (("vacuum", 2913.0), ("air", 2913.81)):
        found = fit(*words, "--laser-nm", laser_nm, "--convention", convention)
        assert found["nu_cm1"]["value"] == pytest.approx(truth, abs=0.05)
        assert found["convention"] == convention


def test_a_guessed_laser_is_in_the_uncertainty(fit, tmp_path):
    instrument = Instrument(532.15)
    bands = [(2913, 1e4, 1), *instrument.lamp(CH4_WINDOW)]
    nu = fit(instrument.file(tmp_path / "a.txt", CH4_WINDOW, bands))["nu_cm1"]
    assert 1 < abs(nu["value"] - 2913) < 2 * nu["u"]


def test_a_line_on_a_band_is_left_out(fit, tmp_path):
    instrument, window = Instrument(632.816), (800, 1650)
    bands = [*diad(104.0, 1e5), *instrument.lamp(window)]
    found = fit(instrument.file(tmp_path / "a.txt", window, bands), "--laser-nm", 632.816)
    assert 692.9 not in [
        round(line["wavelength_nm"], 1) for line in found["corrections"][0]["lines"]
    ]
    assert any("692.95 nm overlaps" in warning for warning in found["warnings"])
    assert found["delta_cm1"]["value"] == pytest.approx(104.0, abs=0.04)


def test_chosen_lines_are_used_and_extrapolation_is_told(fit, drifted):
    found = fit(*drifted, "--lines-nm", 565.666, 568.982)
    assert [round(line["wavelength_nm"]) for line in found["corrections"][0]["lines"]] == [566, 569]
    assert any("extrapolated" in warning for warning in found["warnings"])


def test_refusals_name_the_cause(fit, drifted, tmp_path):
    gas, _, lamp = drifted
    odd = Instrument(547.0)
    odd_lamp = odd.file(tmp_path / "odd.txt", CO2_WINDOW, odd.lamp(CO2_WINDOW))
    for words, cause in (
        ([lamp], "lamp lines"),
        ([odd.file(tmp_path / "low.txt", (1700, 2200), [])], "range"),
        ([gas, "--correction", "segment"], "--lamp-file"),
        ([gas, "--lamp-file", odd_lamp], "--laser-nm"),
        ([gas, "--lamp-file", gas, "--laser-nm", 532.06], "No neon or argon lines"),
        ([*drifted, "--lines-nm", 565.666, 573.0], "573"),
        ([*drifted, "--lines-nm", 626.65, 633.44], "not near"),
    ):
        assert cause in "{message} {remedy}".format(**fit(*words)["error"])
