"""The real program on a pseudo-terminal: what it writes, and how it ends."""

import signal
import sys

import pytest

from tests.support.devices import wait_until

pytest.importorskip("pty")

from benchmarks.terminal import terminal

APP = (sys.executable, "-m", "ramantui")


@pytest.fixture
def bench(start_bench):
    return start_bench(speed=20)


def light_the_laser(app, bench):
    app.wait_for("Every day")
    app.send("l")
    app.wait_for("mean of")
    app.send("e")
    app.wait_for("about to emit")
    app.send("y")
    app.wait_for("LASER ON")
    wait_until(lambda: app.drain(0.02) >= 0 and bench.state()["laser_on"])


@pytest.mark.parametrize("how", ["ctrl+c", "SIGTERM"])
def test_however_the_app_ends_the_bench_is_dark(bench, how):
    with terminal(APP) as app:
        light_the_laser(app, bench)
        if how == "SIGTERM":
            app.process.send_signal(signal.SIGTERM)
        else:
            app.send("\x03")
        app.wait_for_exit()
        assert not bench.state()["laser_on"]
        assert b"Traceback" not in app.received
        assert b"\x1b[?1049l" in app.received


def test_a_terminal_that_nobody_drains_turns_the_laser_off(bench):
    with terminal(APP) as app:
        light_the_laser(app, bench)
        wait_until(lambda: not bench.state()["laser_on"])
        app.wait_for("stopped answering")


def test_a_dropped_link_is_made_safe_and_told_at_the_next_start(start_bench):
    bench = start_bench(speed=5)
    with terminal(APP) as app:
        app.wait_for("Every day")
        app.send("c")
        app.wait_for("ne lamp for")
        app.hang_up()
        app.process.wait(30)
        assert not any(bench.state()["lamps"].values())
    with terminal(APP, {"LC_ALL": "C"}) as app:
        app.wait_for("was interrupted")
        for key, words in (("h", "CSV"), ("\r", "Raw: dark"), ("?", "Help:"), ("\x10", "Quit")):
            app.send(key)
            app.wait_for(words)
        assert app.received.isascii()
