import json
import subprocess
import sys

import numpy as np
import pytest

from firmware_sim.benches import BENCHES
from firmware_sim.clock import Clock
from firmware_sim.controls import answer
from firmware_sim.main import main
from firmware_sim.world import World
from ramantui.routines.simulation import Simulator

COMMAND = [sys.executable, "-m", "firmware_sim"]
BAD_LINES = [
    *(b"nonsense", b"\xff\xfe", b"[]", b"3", b"{}", b"[" * 100_000, b'{"get": "lost"}'),
    *(b'{"sample": ["co2"]}', b'{"sample": "cheese"}', b'{"sample": "co2", "density": "x"}'),
    *(b'{"drift": 3}', b'{"drift": {"tilt": 1}}', b'{"drift": {"laser_nm": NaN}}'),
    *(b'{"drift": {"laser_nm": 1, "grating_deg": 1e99}}', b'{"drift": {"camera_px": "2"}}'),
    *(b'{"fault": "fire"}', b'{"fault": "slow", "device": "toaster"}', b'{"laser": {"on": 1}}'),
]


def world_of(name="default"):
    return World(BENCHES[name].rig, 0, Clock(1))


def test_list(capsys):
    assert main(["--list"]) == 0
    assert capsys.readouterr().out.splitlines() == list(BENCHES)


@pytest.mark.parametrize("flag", ["--speed=0", "--speed=nan", "--seed=-1", "--bench=x", "--what"])
def test_a_bad_flag_is_wrong_usage(flag):
    with pytest.raises(SystemExit, match="2"):
        main([flag])


@pytest.mark.parametrize("line", BAD_LINES, ids=lambda line: repr(line[:50]))
def test_a_bad_line_is_answered_and_changes_nothing(line):
    world = world_of()
    before = world.state()
    assert list(answer(line, world, {})) == ["error"]
    assert world.state() == before


def test_drift_is_added_to_the_truth():
    world = world_of()
    before = world.state()
    answer(b'{"drift": {"camera_px": 2, "laser_nm": 0.1}}', world, {})
    after = world.state()
    assert after["laser_nm"] - before["laser_nm"] == pytest.approx(0.1)
    assert after["wavelength_nm"][2:] == pytest.approx(before["wavelength_nm"][:-2], abs=1e-5)


def test_the_gas_bench_holds_the_gases_and_drifts_through_the_day():
    world = world_of("gas")
    morning = np.array(world.state()["shift_cm1"])
    assert morning.min() < 1200 and morning.max() > 3000
    answer(b'{"drift": {"hours": 6}}', world, {})
    assert 0.1 < np.abs(world.state()["shift_cm1"] - morning).mean() < 1


def test_each_line_gets_one_answer_and_the_end_of_input_ends_it():
    ran = subprocess.run(COMMAND, input=b'oops\n{"get": "state"}\n', capture_output=True)
    ports, error, state = map(json.loads, ran.stdout.splitlines())
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert list(ports["ports"]) == ["spectrometer", "lamps", "laser"]
    assert "error" in error and len(state["wavelength_nm"]) == 1024


def test_sockets_stand_in_for_pseudo_terminals(cli, home):
    flags = ["--sockets", "--speed=2000", f"--write-profile={home.profile_path('sim')}"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(COMMAND + flags, **pipes) as process:
        sim = Simulator(process)
        assert sim.ports["spectrometer"].startswith("socket://127.0.0.1:")
        sim.send(fault="unplug")
        assert cli("calibrate", "wavelength", "--yes").status == 4
        sim.send(fault="none")
        assert cli("calibrate", "wavelength", "--yes").status == 0
