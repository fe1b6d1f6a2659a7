"""What the first release wrote must open for ever."""

import json
import shutil

import pytest

from tests.store.make_format_1 import DAYS, FOLDER, short

EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def old_home(home):
    shutil.copytree(FOLDER / "home", home.path)


def without_new_keys(found, expected):
    if isinstance(found, dict) and isinstance(expected, dict):
        return {
            key: without_new_keys(found[key], expected[key]) for key in found if key in expected
        }
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return list(map(without_new_keys, found, expected))
    return found


@pytest.mark.parametrize("command", EXPECTED)
def test_it_reads_as_it_did(cli, command):
    found = short(cli(*command.split(), "--json").json)
    assert without_new_keys(found, EXPECTED[command]) == EXPECTED[command]


@pytest.mark.parametrize("profile", DAYS)
def test_every_run_can_be_reported(cli, tmp_path, profile):
    ids = [run["id"] for run in cli("history", "--profile", profile, "--json").json["runs"]]
    assert cli("report", *ids, "-o", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(f"(run {n})" in page for n in ids)


def test_an_old_calibration_can_be_restored(cli):
    assert cli("history", "restore", 1, "--json").json["saved"]
    assert cli("profile", "show", "default", "--json").json["calibration"]["shift"]["run_id"] == 1
