import numpy as np
import pytest

from ramantui.formats.reader import read_file
from tests.support.corpus import CORPUS, entries, needs_corpus
from tests.support.intensity import refusal, write_columns

AREA = 100 * 5 * np.sqrt(2 * np.pi)


def blank(nm, excitation_nm=350.0):
    """A Gaussian peak of known area, on a slope and the Rayleigh line's wing."""
    centre_nm = 1e7 / (1e7 / excitation_nm - 3400)
    rayleigh = 5000 * np.exp(-np.abs(nm - excitation_nm) / 2.5)
    return 100 * np.exp(-0.5 * ((nm - centre_nm) / 5) ** 2) + 8 - nm / 100 + rayleigh


def scan(tmp_path, nm, y):
    return write_columns(tmp_path / "scan.csv", "wavelength (nm),intensity", nm, y)


def matrix(path, scale=1.0):
    nm, excitations = np.arange(300.0, 520), (310, 330, 348, 370, 390)
    heading = ",".join(["", *map(str, excitations)])
    return write_columns(path, heading, nm, *(scale * blank(nm, one) for one in excitations))


@needs_corpus
@pytest.mark.parametrize("entry", entries("water/"))
def test_real_blanks(cli, entry):
    result = cli("water", CORPUS / entry["path"], "--json").json
    assert result["area_371_428"] == pytest.approx(entry["expected_area_371_428"], rel=0.01)
    start, end = result["bounds_nm"]
    assert 376 <= start <= 390 and 409 <= end <= 420


@pytest.mark.parametrize(
    ("step_nm", "noise"), [(0.1, 1), (0.5, 0), (1, 0.1), (1, 2), (2, 1), (5, 0), (-0.5, 0)]
)
def test_area_at_any_step(cli, tmp_path, step_nm, noise):
    nm = np.arange(340, 460, abs(step_nm))[:: int(np.sign(step_nm))]
    y = blank(nm) + np.random.default_rng(0).normal(0, noise, len(nm))
    result = cli("water", scan(tmp_path, nm, y), "--json").json
    assert result["area"] == pytest.approx(AREA, abs=0.015 * AREA + 2 * result["u_area"])
    assert result["peak_nm"] == pytest.approx(397.3, abs=max(1, step_nm / 2))
    assert any("interpolated" in warning for warning in result["warnings"]) == (step_nm > 1)


@pytest.mark.parametrize(
    ("end_nm", "change", "words"),
    [
        (395, blank, "cut off"),
        (399, blank, "cut off"),
        (406, blank, "cut off"),
        (450, lambda nm: np.minimum(blank(nm), 80), "saturated"),
        (450, lambda nm: blank(nm, 330), "No water Raman peak"),
        (450, lambda nm: np.random.default_rng(0).normal(5, 1, len(nm)), "No water Raman peak"),
    ],
)
def test_unfit_scans_are_refused(cli, tmp_path, end_nm, change, words):
    nm = np.arange(365, end_nm, 0.5)
    assert words in refusal(cli("water", scan(tmp_path, nm, change(nm)), "--json"))


def test_a_scan_that_starts_on_the_peak_is_refused(cli, tmp_path):
    nm = np.arange(390, 450.0)
    assert "cut off" in refusal(cli("water", scan(tmp_path, nm, blank(nm)), "--json"))


def test_matrix_uses_the_nearest_excitation_and_rewrites_a_sample(cli, tmp_path):
    sample, output = matrix(tmp_path / "sample.csv", 3), tmp_path / "ru.csv"
    words = ("water", matrix(tmp_path / "blank.csv"), "--sample", sample, "-o", output, "--json")
    result = cli(*words).json
    assert result["excitation_nm"] == 348
    assert any("348 nm" in warning for warning in result["warnings"])
    rewritten = read_file(output).spectra[1]
    assert rewritten.excitation_nm == 330
    assert rewritten.y == pytest.approx(3 * blank(rewritten.x, 330) / AREA, rel=0.015)
    assert "--force" in refusal(cli(*words))


def test_a_lamps_ageing_shows_in_the_history(cli, tmp_path):
    nm = np.arange(365, 450.0)
    for brightness in (1, 0.8):
        cli("water", scan(tmp_path, nm, brightness * blank(nm)))
    runs = cli("history", "--json").json["runs"]
    areas = sorted(run["metrics"]["water_area"]["value"] for run in runs)
    assert areas == pytest.approx([0.8 * AREA, AREA], rel=0.015)
