import csv

import numpy as np
import pytest

from benchmarks.unattended import Agreeable
from ramantui.routines.records.charts import control_chart
from ramantui.spectrum import Quantity
from ramantui.store.profiles import load_profile
from tests.support.records import axis, context_of, laser, perform, write_neon


@pytest.fixture
def context(home):
    """Runs 1 to 3: an axis and two lasers; 4 and 5: another with its laser; 6: a shift axis."""
    context = context_of(home)
    perform(context, wavelength=axis(600))
    perform(context, "calibrate laser", laser=laser(532.1))
    perform(context, "calibrate laser", laser=laser(532.2))
    perform(context, wavelength=axis(600.5), laser=None)
    perform(context, "calibrate laser", laser=laser(532.5))
    perform(context, shift=axis(2000, 1500))
    return context


def makers(context):
    found = load_profile(context.profile_path).calibration
    return tuple(one and one.run_id for one in (found.wavelength, found.laser, found.shift))


@pytest.mark.parametrize(
    ("restored", "wanted"),
    [
        ([1], (1, 3, None)),
        ([2], (1, 2, None)),
        ([1, 4], (4, 5, None)),
        ([1, 6], (1, 3, 6)),
        ([2, 5, 7], (1, 2, None)),
    ],
)
def test_restoring_leaves_a_set_that_belongs_together(cli, context, restored, wanted):
    for run_id in restored:
        assert cli("history", "restore", run_id, "--json").json["saved"]
    assert makers(context) == wanted


def test_an_axis_with_no_laser_of_its_own_does_not_borrow_one(cli, context):
    perform(context, wavelength=axis(610), laser=None, shift=None)
    cli("history", "restore", 5)
    assert "calibrate laser" in cli("history", "restore", 7, "--json").json["warnings"][0]
    assert makers(context) == (7, None, None)


def test_an_axis_comes_back_with_the_rough_laser_that_it_was_used_with(cli, tmp_path):
    neon = write_neon(tmp_path / "neon.txt")
    for laser_nm in (532, 514.5):
        cli("calibrate", "wavelength", neon, "--profile", "lab", "--laser-nm", laser_nm)
    cli("history", "restore", 1)
    assert cli("profile", "show", "--json").json["settings"]["laser"]["nominal_nm"] == 532


def test_what_cannot_be_restored_changes_nothing(cli, context, home):
    perform(context, operator=Agreeable(lambda question: False), wavelength=axis(1))
    cli("profile", "new", "other")
    assert cli("history", "restore", 7).status == 3
    assert cli("history", "restore", 10**30).status == 2
    assert cli("history", "restore", 1, "--profile", "other").status == 2
    assert cli("history", "restore", 1, "--dry-run").status == 0
    assert makers(context) == (4, 5, 6)
    assert load_profile(home.profile_path("other")).calibration.wavelength is None


def test_two_calibrations_are_compared_in_wavelength_laser_and_shift(cli, context):
    result = cli("history", "compare", 2, 5, "--json").json
    wavelength, shift = result["differences"]
    assert wavelength["difference"] == pytest.approx([0.5] * len(wavelength["x"]))
    assert not wavelength["agree"]
    assert result["laser_change_nm"]["value"] == pytest.approx(0.4)
    by_hand_cm1 = 1e7 * ((1 / 532.5 - 1 / 550.5) - (1 / 532.1 - 1 / 550))
    assert shift["difference"][0] == pytest.approx(by_hand_cm1, abs=0.01)
    assert "within their uncertainties" in " ".join(cli("history", "compare", 6).out.split())


def test_calibrations_of_different_detectors_are_not_compared(cli, context):
    perform(context, wavelength=axis(600, points=2048))
    assert cli("history", "compare", 1, 7).status == 3


def test_control_limits_catch_a_knock_and_are_not_widened_by_it(home, cli):
    context = context_of(home)
    values = [*np.random.default_rng(1).normal(532, 0.01, 40), 532.3]
    for count, value in enumerate(values):
        if count == 4:
            assert control_chart(context, "laser_nm").limits is None
        perform(context, numbers={"laser_nm": Quantity(value, 0.002)})
    chart = control_chart(context, "laser_nm")
    assert 41 in chart.outside and len(chart.outside) <= 2
    assert chart.limits.upper - 532 == pytest.approx(0.03, rel=0.35)
    assert "outside its control limits: Laser" in cli("history", "charts", "--profile", "lab").out


def test_the_csv_has_every_run_and_no_formula(home, cli, tmp_path):
    context, path = context_of(home, operator_name="=1+1"), tmp_path / "runs.csv"
    perform(context, wavelength=axis(600), numbers={"centre_nm": Quantity(600.25, 0.01)})
    for _ in range(24):
        perform(context)
    assert cli("history", "-o", path).status == 0
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert len(rows) == 25 and rows[0]["operator"] == "'=1+1"
    assert [rows[0]["centre_nm"], rows[0]["u_centre_nm"], rows[1]["centre_nm"]] == [
        "600.25",
        "0.01",
        "",
    ]
    assert cli("history", "-o", path).status == 3
    assert cli("history", "-o", home.logbook_path, "--force").status == 3


def test_a_past_run_is_shown_as_it_was(cli, tmp_path):
    neon = write_neon(tmp_path / "neon.txt")
    then = cli("calibrate", "wavelength", neon, "--profile", "lab", "--json").json
    neon.unlink()
    now = cli("history", "show", then["run_id"], "--raw", "--json").json
    assert now["result"] == then
    assert len(now["frames"][0]["y"]) == 1024
    assert "Residuals" in cli("history", "show", then["run_id"]).out


def test_filters(cli, context):
    def ids(*words):
        return [run["id"] for run in cli("history", *words, "--json").json["runs"]]

    today = cli("history", "--json").json["runs"][0]["time"][:10]
    assert ids("--routine", "calibrate laser", "--limit", 2) == [5, 3]
    assert ids("--since", "0001-01-01", "--until", today) == [6, 5, 4, 3, 2, 1]
    assert ids("--since", "9999-12-31") == []
    assert "Did you mean 'check'" in cli("history", "--routine", "chekc").err
    assert "--profile lab" in cli("history", "--no-profile").out


def test_with_no_profile_in_use_every_run_is_listed(cli, home, tmp_path):
    for name in ("a.toml", "b.toml", "a.toml"):
        perform(context_of(home, tmp_path / name))
    assert [run["id"] for run in cli("history", "--json").json["runs"]] == [3, 2, 1]
    assert cli("history", "--no-profile", "--json").json["runs"] == []


def test_looking_at_an_empty_history_creates_nothing(cli, home):
    assert cli("history", "--json").json["runs"] == []
    assert not home.path.exists()
