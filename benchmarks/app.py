"""The app in an 80 × 24 true-colour terminal: start-up, idling, the live view, keys and memory.

Linux only, since it reads /proc.
"""

import os
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.terminal import Terminal, terminal
from ramantui.routines.simulation import simulator
from ramantui.store.home import Home

APP = (sys.executable, "-m", "ramantui")
BARE_APP = """
from textual.app import App
from textual.widgets import Footer, Static
class Bare(App):
    def compose(self):
        yield Static("first frame")
        yield Footer()
Bare().run()
"""
STARTS, KEYS = 7, 18
SLOW_LINK_BYTES_A_SECOND = 4000


def start_up(environment: dict[str, str]) -> None:
    """The first frame is only a line that says to wait, so Home is the figure to go by."""
    bare_s, line_s, home_s = [], [], []
    for _ in range(STARTS):
        start = time.perf_counter()
        with terminal((sys.executable, "-c", BARE_APP), environment) as bare:
            bare.wait_for("first frame")
            bare_s.append(time.perf_counter() - start)
        start = time.perf_counter()
        with terminal(APP, environment) as app:
            app.wait_for("opening the profile")
            line_s.append(time.perf_counter() - start)
            app.wait_for("Every day")
            home_s.append(time.perf_counter() - start)
    print(f"first frame of a bare Textual app: {median(bare_s):.2f} s")
    for what, times_s in (("our opening line", line_s), ("Home, with its verdict", home_s)):
        print(f"{what}: {median(times_s):.2f} s, {median(times_s) / median(bare_s):.2f} times that")


def idle(app: Terminal) -> None:
    app.drain(2)
    before_s = _cpu_s(app)
    written = app.drain(10)
    print(f"idle for 10 s: {written} bytes written, {_cpu_s(app) - before_s:.2f} s of CPU")


def live_view(app: Terminal) -> None:
    app.send("l")
    app.wait_for("mean of")
    app.send("--")
    app.drain(1)
    print(f"live view of noise: {app.drain(5) / 5e3:.1f} kB/s")
    answers = [f"mean of {2 ** (n % 6)}," for n in range(1, KEYS + 1)]
    _print_answers("in the live view", [_answer_s(app, "v", answer) for answer in answers])
    app.drain(8, SLOW_LINK_BYTES_A_SECOND)
    lag_s = app.drain(0.02) / SLOW_LINK_BYTES_A_SECOND
    print(f"after 8 s on a {SLOW_LINK_BYTES_A_SECOND / 1e3:g} kB/s link: {lag_s:.1f} s behind")
    app.send("\x1b")
    app.wait_for("Every day")


def calibration(app: Terminal) -> None:
    """Help is opened and closed, which redraws the whole screen, until the fit is done."""
    app.send("c")
    app.wait_for("Recording")
    start, answers_s = len(app.received), []
    while b"Save this" not in app.received[start:]:
        answers_s += [_answer_s(app, "?", "Help: "), _answer_s(app, "?", "Cancel")]
    _print_answers("that redraws the screen, while acquiring and fitting", answers_s)


def _answer_s(app: Terminal, key: str, answer: str) -> float:
    start = time.perf_counter()
    app.send(key)
    app.wait_for(answer)
    answer_s = time.perf_counter() - start
    app.drain(0.13)
    return answer_s


def _print_answers(which: str, answers_s: list[float]) -> None:
    usual_ms, worst_ms = median(answers_s) * 1e3, max(answers_s) * 1e3
    print(f"a key {which}: median {usual_ms:.0f} ms, worst {worst_ms:.0f} ms of {len(answers_s)}")


def _cpu_s(app: Terminal) -> float:
    fields = Path(f"/proc/{app.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _peak_memory_mb(app: Terminal) -> float:
    status = Path(f"/proc/{app.process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def main() -> None:
    with TemporaryDirectory() as folder, simulator(Home(Path(folder)).profile_path("sim"), speed=4):
        # An installed program has its bytecode; the medians pass over the start that writes it.
        cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        environment = {"RAMANTUI_HOME": folder, **cached}
        start_up(environment)
        with terminal(APP, environment) as app:
            app.wait_for("device ready")
            idle(app)
            live_view(app)
            calibration(app)
            print(f"peak memory: {_peak_memory_mb(app):.0f} MB")


if __name__ == "__main__":
    main()
