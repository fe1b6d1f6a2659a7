"""The `ramantui-sim` command: starts a bench, then obeys JSON lines until its input ends."""

import argparse
import json
import math
import os
import signal
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

# Its threads wait on ports; BLAS needs none of its own.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from firmware_sim.benches import BENCHES
from firmware_sim.clock import Clock
from firmware_sim.controls import answer
from firmware_sim.link import Link
from firmware_sim.sockets import new_socket
from firmware_sim.world import World

_EXAMPLES = """examples:
  ramantui-sim --list
  ramantui-sim --bench gas --speed 10 --write-profile sim.toml

control lines:
  {"sample": "polystyrene"}
  {"drift": {"camera_px": 2, "laser_nm": 0.1}}
  {"fault": "unplug", "device": "spectrometer"}
  {"get": "state"}"""


def main(arguments: Sequence[str] | None = None) -> int:
    flags = _parse(arguments)
    if flags.list:
        print(*BENCHES, sep="\n")
        return 0
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory(prefix="ramantui-sim-") as folder:
            return _serve(flags, Path(folder))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="ramantui-sim",
        description="Start a simulated bench, then obey JSON lines until the input ends.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--bench", default="default", choices=BENCHES, metavar="NAME", help="see --list")
    add("--seed", type=int, default=0, metavar="N", help="which instrument off the line")
    add("--speed", type=float, default=1.0, metavar="X", help="run the clock X times faster")
    add("--write-profile", type=Path, metavar="PATH", help="write a profile that connects to it")
    add("--sockets", action="store_true", help="use socket:// ports, not pseudo-terminals")
    add("--list", action="store_true", help="print the benches' names")
    flags = parser.parse_args(arguments)
    if not (math.isfinite(flags.speed) and 0.01 <= flags.speed <= 1e6):
        parser.error("--speed must be between 0.01 and 1000000")
    if flags.seed < 0:
        parser.error("--seed must not be negative")
    return flags


def _serve(flags: argparse.Namespace, folder: Path) -> int:
    bench, clock = BENCHES[flags.bench], Clock(flags.speed)
    world = World(bench.rig, flags.seed, clock)
    links = {
        role: Link(
            new_socket(folder / role, tcp=flags.sockets),
            partial(device.firmware, world),
            (device.baud, device.power_up_baud or device.baud),
            clock,
            np.random.default_rng([flags.seed, number]),
        )
        for number, (role, device) in enumerate(bench.devices.items())
    }
    ports = {role: link.socket.address for role, link in links.items()}
    if path := flags.write_profile:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(bench.profile(ports, flags.speed), encoding="utf-8")
        except OSError as error:
            print(f"ramantui-sim: cannot write {path}: {error.strerror}", file=sys.stderr)
            return 2
    print(json.dumps({"ports": ports}), flush=True)
    for line in sys.stdin.buffer if sys.stdin else ():
        if line.strip():
            print(json.dumps(answer(line, world, links)), flush=True)
    return 0
