import signal
import subprocess
import sys

import numpy as np
import pytest

from ramantui.store.logbook import Logbook
from ramantui.store.profiles import load_profile

CALIBRATE = ("calibrate", "wavelength", "--yes", "--json")


@pytest.mark.parametrize("seed", range(20))
def test_axis_is_within_a_tenth_of_a_pixel(cli, start_bench, seed):
    bench = start_bench(seed=seed)
    result = cli(*CALIBRATE).json
    truth = np.array(bench.state()["wavelength_nm"])
    error_px = (result["wavelength_nm"] - truth) / np.gradient(truth)
    rows = [line["row"] for line in result["lines"]]
    assert np.sqrt(np.mean(error_px[int(min(rows)) : int(max(rows))] ** 2)) < 0.1


def test_result_is_saved_with_its_frames_and_the_lamp_ends_off(cli, start_bench, home):
    bench = start_bench()
    result = cli(*CALIBRATE, "--operator", "A. Chemist").json
    axis = load_profile(home.profile_path("sim")).calibration.wavelength
    assert axis.at(np.arange(1024.0)) == pytest.approx(result["wavelength_nm"])
    logbook = Logbook(home.logbook_path)
    (run,) = logbook.runs("sim")
    assert (run.id, run.status, run.operator) == (axis.run_id, "accepted", "A. Chemist")
    assert {frame.name for frame in logbook.frames(run.id)} == {"dark", "ne lamp"}
    assert not any(bench.state()["lamps"].values())


@pytest.mark.parametrize(
    ("fault", "edit", "status", "words"),
    [
        (None, ('port = "', 'port = "/absent'), 4, "no such port"),
        (None, ("focal_mm", "focal_m"), 3, "Did you mean 'focal_mm'?"),
        (None, ("channel = 1", "channel = 7"), 4, "did not light"),
        ("spectrometer", None, 4, "does not answer"),
    ],
)
def test_faults_give_a_remedy_and_change_nothing(
    cli, start_bench, home, fault, edit, status, words
):
    bench, path = start_bench(), home.profile_path("sim")
    if fault:
        bench.send(fault="silent", device=fault)
    else:
        path.write_text(path.read_text().replace(*edit))
    before = path.read_bytes()
    ran = cli(*CALIBRATE)
    assert ran.status == status
    assert words in "{message} {remedy}".format(**ran.json["error"])
    assert path.read_bytes() == before


def test_accepting_needs_a_terminal_or_yes(cli, start_bench):
    start_bench()
    ran = cli("calibrate", "wavelength")
    assert ran.status == 2
    assert "--yes" in ran.err


def test_ctrl_c_switches_the_lamp_off(start_bench, home):
    bench = start_bench(speed=5)
    before = home.profile_path("sim").read_bytes()
    command = [sys.executable, "-m", "ramantui", "calibrate", "wavelength", "--yes"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Recording ne lamp" in line)
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130
    assert "Ctrl+C" in said and "Traceback" not in said
    assert not bench.state()["lamps"]["ne"]
    assert home.profile_path("sim").read_bytes() == before
    assert Logbook(home.logbook_path).runs("sim")[0].status == "interrupted"
