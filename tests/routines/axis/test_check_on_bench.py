import numpy as np
import pytest

from ramantui.store.profiles import load_profile

LIVE = ("--yes", "--laser-on", "--json")


@pytest.fixture
def bench(cli, start_bench):
    bench = start_bench()
    assert cli("calibrate", "all", *LIVE).json["passed"]
    return bench


def append(home, text):
    path = home.profile_path("sim")
    path.write_text(path.read_text() + text)


@pytest.mark.parametrize(
    ("sample", "drift_nm", "flags"),
    [
        ("polystyrene", 0.2, ()),
        ("silicon", 0.2, ()),
        # The laser is moved onto the detector, which otherwise starts just past it.
        ("diamond", 4.5, ("--standard", "rayleigh", "--laser-nm", 536.5)),
    ],
)
def test_the_laser_and_shifts_agree_with_the_truth(cli, bench, sample, drift_nm, flags):
    bench.send(drift={"laser_nm": drift_nm}, sample=sample)
    result, truth = cli("calibrate", "laser", *flags, *LIVE).json, bench.state()
    assert abs(result["laser_nm"]["value"] - truth["laser_nm"]) < 3 * result["laser_nm"]["u"] < 0.05
    assert np.all(
        np.abs(np.subtract(result["shift_cm1"], truth["shift_cm1"])) < 3 * np.array(result["u_cm1"])
    )
    assert not truth["laser_on"]


@pytest.mark.parametrize(
    ("drift", "cause", "words", "mend"),
    [
        ({"grating_deg": 0.01}, "moved", "grating turned", "calibrate all"),
        ({"camera_px": 25}, "moved", "camera shifted", "calibrate all"),
        ({"camera_deg": 5}, "stretched", "camera rotated", "calibrate all"),
        ({"laser_nm": 0.1}, "laser", "laser drifted", "calibrate laser"),
    ],
)
def test_each_drift_fails_with_its_cause_and_its_routine_mends_it(
    cli, bench, drift, cause, words, mend
):
    bench.send(drift=drift)
    ran = cli("check", *LIVE)
    assert (ran.status, ran.json["causes"], ran.json["mend"]) == (1, [cause], mend)
    assert words in ran.json["diagnosis"]
    cli(*mend.split(), *LIVE)
    assert cli("check", *LIVE).status == 0


def test_with_no_lamp_it_says_what_it_cannot_tell_apart(cli, start_bench, home):
    bench = start_bench()
    path = home.profile_path("sim")
    path.write_text(path.read_text().replace('driver = "lcus"', 'driver = "manual"'))
    result = cli("calibrate", "shift", *LIVE).json
    error_cm1 = np.abs(np.subtract(result["shift_cm1"], bench.state()["shift_cm1"]))
    assert np.all(error_cm1 < 3 * np.array(result["u_cm1"]))
    bench.send(drift={"laser_nm": 0.1})
    result = cli("check", *LIVE).json
    assert {"laser", "moved"} <= set(result["causes"])
    assert "cannot tell" in result["diagnosis"]
    assert result["mend"] == "calibrate shift"


def test_a_band_takes_its_own_limit_from_the_profile(cli, bench, home):
    bench.send(drift={"laser_nm": 0.03})
    assert cli("check", *LIVE).status == 0
    append(home, '\n[check.band_limits_cm1.polystyrene]\n"1001.4" = 0.5\n')
    failed = [band for band in cli("check", *LIVE).json["bands"] if band["passed"] is False]
    assert [(band["reference_cm1"], band["limit_cm1"]) for band in failed] == [(1001.4, 0.5)]


def test_calcite_gives_the_resolution_and_can_fail_on_it(cli, bench, home):
    bench.send(sample="calcite")
    sharp = cli("check", *LIVE).json["resolution_cm1"]["value"]
    append(home, f"\n[check]\nmax_resolution_cm1 = {1.3 * sharp}\n")
    bench.send(drift={"line_fwhm_px": 2.6})
    result = cli("check", *LIVE).json
    assert result["resolution_cm1"]["value"] == pytest.approx(2 * sharp, rel=0.2)
    assert (result["passed"], result["causes"]) == (False, ["defocus"])


def test_silicon_says_that_it_is_one_band_and_an_empty_beam_is_refused(cli, bench):
    bench.send(sample="silicon")
    assert "PASS: one-band" in cli("check", "--yes", "--laser-on").out
    bench.send(sample="none")
    assert cli("check", *LIVE).status == 3


def test_a_working_standard_serves_like_a_built_in_one(cli, bench, home):
    bench.send(sample="naphthalene")
    result = cli("stability", "--repeats", 4, "--save-as", "my slide", *LIVE).json
    assert max(band["sd_cm1"] for band in result["bands"]) < 0.2
    saved = load_profile(home.profile_path("sim")).standards["my slide"]
    assert saved.shift_cm1[:2] == pytest.approx([513.8, 763.8], abs=0.4)
    assert cli("check", "--standard", "my slide", *LIVE).status == 0
    bench.send(drift={"laser_nm": 0.1})
    assert cli("check", "--standard", "my slide", *LIVE).status == 1
