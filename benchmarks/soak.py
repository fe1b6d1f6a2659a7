"""20,000 live frames with injected faults: memory, threads and descriptors. Linux only."""

import gc
import itertools
import os
import threading
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.frames import EXPOSURE_S, SPEED, run_live
from ramantui.errors import DeviceError
from ramantui.routines.procedure import Context, Routine
from ramantui.routines.requests import Acquire, SwitchLamp, SwitchLaser
from ramantui.routines.simulation import Simulator, simulator
from ramantui.store.home import Home

FRAMES, SETTLING_FRAMES, FRAMES_A_FAULT = 20_000, 2_000, 200
FAULTS: tuple[dict[str, object], ...] = (
    {"fault": "garbage", "replies": 2, "skip": 3},
    {"fault": "truncate", "replies": 1, "skip": 3},
    {"fault": "corrupt", "replies": 1, "skip": 3},
    {"fault": "slow", "replies": 20},
    {"fault": "silent"},
    {"fault": "unplug"},
    {"fault": "unplug", "device": "lamps"},
)
FLAT_MB = 2.0


@dataclass(frozen=True)
class Usage:
    memory_mb: float
    threads: int
    descriptors: int

    @classmethod
    def now(cls) -> "Usage":
        gc.collect()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        descriptors = len(list(Path("/proc/self/fd").iterdir()))
        return cls(pages * os.sysconf("SC_PAGE_SIZE") / 1e6, threading.active_count(), descriptors)


def _soak(sim: Simulator, tally: Counter[str], memory_mb: list[float]) -> Routine[None]:
    faults = itertools.cycle(FAULTS)
    typical = None
    while tally["frames"] < FRAMES:
        try:
            yield from SwitchLamp("ne", True)
            yield from SwitchLaser(True)
            frame = yield from Acquire(EXPOSURE_S, "live")
        except DeviceError:
            tally["stopped"] += 1
            sim.send(fault="none")
            continue
        tally["frames"] += 1
        typical = frame.y if typical is None else typical
        # A cosmic ray touches a few pixels; a shifted or unlit frame, many.
        tally["wrong"] += int(np.sum(np.abs(frame.y - typical) > 10 * np.sqrt(typical)) > 10)
        if tally["frames"] in (SETTLING_FRAMES, FRAMES):
            memory_mb.append(Usage.now().memory_mb)
        elif tally["frames"] % FRAMES_A_FAULT == 0:
            tally["faults"] += 1
            sim.send(**next(faults))


def main() -> int:
    tally: Counter[str] = Counter()
    memory_mb: list[float] = []
    with TemporaryDirectory() as folder:
        path = Path(folder) / "sim.toml"
        with simulator(path, speed=SPEED) as sim:
            hasty = path.read_text().replace("[spectrometer]", "[spectrometer]\ntimeout_s = 0.2")
            path.write_text(hasty)
            before = Usage.now()
            run_live(Context.of(Home(Path(folder)), path), _soak(sim, tally, memory_mb))
            after, laser_on = Usage.now(), sim.state()["laser_on"]
    early_mb, late_mb = memory_mb
    print(
        f"{tally['frames']} frames with lamp and laser on, {tally['faults']} faults: "
        f"{tally['stopped']} stopped the view and were resumed, {tally['wrong']} wrong frames"
    )
    print(f"memory: {early_mb:.1f} MB at frame {SETTLING_FRAMES}, {late_mb:.1f} MB at the end")
    print(f"threads: {before.threads} before, {after.threads} after")
    print(f"descriptors: {before.descriptors} before, {after.descriptors} after")
    leaked = (after.threads, after.descriptors) != (before.threads, before.descriptors)
    return int(leaked or laser_on or tally["wrong"] > 0 or late_mb - early_mb > FLAT_MB)


if __name__ == "__main__":
    raise SystemExit(main())
