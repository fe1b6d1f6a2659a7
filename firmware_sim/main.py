"""The `ramantui-sim` command: starts a bench, then obeys JSON lines until its input ends."""

import argparse
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from firmware_sim.benches import BENCHES
from firmware_sim.clock import Clock
from firmware_sim.link import Link
from firmware_sim.world import World


def main() -> int:
    parser = argparse.ArgumentParser(prog="ramantui-sim", description=__doc__)
    parser.add_argument("--bench", default="default", choices=BENCHES)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--speed", type=float, default=1.0, help="run the clock this much faster")
    parser.add_argument("--write-profile", type=Path, metavar="PATH")
    parser.add_argument("--list", action="store_true", help="print the benches' names")
    flags = parser.parse_args()
    if flags.list:
        print(*BENCHES, sep="\n")
        return 0
    bench, clock = BENCHES[flags.bench], Clock(flags.speed)
    world = World(bench.optics, bench.laser_nm, bench.lamps, bench.full_scale, flags.seed, clock)
    links = {
        role: Link(one.firmware(world), one.baud, clock) for role, one in bench.devices.items()
    }
    ports = {role: link.port for role, link in links.items()}
    if flags.write_profile:
        flags.write_profile.parent.mkdir(parents=True, exist_ok=True)
        flags.write_profile.write_text(bench.profile(ports), encoding="utf-8")
    print(json.dumps({"ports": ports}), flush=True)
    for line in sys.stdin:
        try:
            reply = _obey(json.loads(line), world, links)
        except (ValueError, TypeError, KeyError) as error:
            reply = {"error": str(error)}
        print(json.dumps(reply), flush=True)
    return 0


def _obey(control: Mapping[str, Any], world: World, links: Mapping[str, Link]) -> dict[str, object]:
    if not {"sample", "drift", "fault", "get"} & set(control):
        raise ValueError("expected sample, drift, fault or get")
    if "sample" in control:
        world.place(control)
    if "drift" in control:
        world.drift(control["drift"])
    if "fault" in control:
        links[control.get("device", "spectrometer")].set_fault(control["fault"])
    return world.state() if "get" in control else {"ok": True}
