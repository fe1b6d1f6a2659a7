"""A simulated bench, worked through the command line."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ramantui.cli.main import main
from ramantui.routines.simulation import Simulator, simulator


@dataclass(frozen=True)
class Bench:
    controls: Simulator
    profile: Path

    def run(self, *words: object) -> dict[str, Any]:
        flags = ("--profile", self.profile, "--yes", "--laser-on", "--json")
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
            main([str(word) for word in (*words, *flags)])
        result: dict[str, Any] = json.loads(out.getvalue())
        return result


@contextmanager
def calibrated_bench(folder: Path, name: str, seed: int) -> Iterator[Bench]:
    """With its wavelength axis calibrated, and its profile in `folder`."""
    profile = folder / f"{name}-{seed}.toml"
    with simulator(profile, bench=name, seed=seed, speed=500) as controls:
        bench = Bench(controls, profile)
        if error := bench.run("calibrate", "wavelength").get("error"):
            raise RuntimeError(error["message"])
        yield bench
