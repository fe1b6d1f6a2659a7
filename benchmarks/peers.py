"""Beside ramanchada2 and RASCAL on the corpus's lamps: accuracy, speed and installed size.

python -m benchmarks.peers [accuracy] [speed] [size] [--environments FOLDER] [--corpus FOLDER]

The first run installs each program into an environment of its own, about 1.3 GB in all.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import timeit
import tomllib
import venv
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from benchmarks.corpus import CORPUS
from benchmarks.peer_jobs import TOLD, Job, Lamp, jobs, quickest_job
from ramantui.analysis.axis.hints import Hints
from ramantui.analysis.axis.lamp import LampRequest, calibrate_lamp
from ramantui.formats.reader import read_file
from ramantui.formats.writing import number_lines
from ramantui.spectrum import FloatArray

ROOT = Path(__file__).parents[1]

# RASCAL calls numpy.in1d, which numpy 2.4 no longer has.
PEERS = {"ramanchada2": ["ramanchada2==1.5.0"], "rascal": ["rascal==0.3.11", "numpy<2.4"]}
PARTS = ("accuracy", "speed", "size")
# Neon on three makers' Raman instruments, which is ramanchada2's own ground.
TIMED_LAMPS = ("bwtek532a_ne.txt", "horiba785_ne_low.txt", "wasatch532_ne.csv")

Ask: TypeAlias = Callable[[Lamp, Job], dict[str, Any]]


@dataclass(frozen=True)
class Arena:
    environments: Path
    scratch: Path

    def python(self, name: str) -> Path:
        folder = self.environments / name
        python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        if not any(folder.glob(f"[lL]ib/**/site-packages/{name}-*.dist-info")):
            venv.create(folder, with_pip=True)
            install = ["-m", "pip", "install", "--quiet", *PEERS.get(name, [str(ROOT)])]
            subprocess.run([python, *install], check=True, stdout=sys.stderr)
        return python

    def ours(self, lamp: Lamp) -> dict[str, Any]:
        command = [sys.executable, "-m", "ramantui", "calibrate", "wavelength", str(lamp.path)]
        ran = subprocess.run([*command, "--json"], stdout=subprocess.PIPE, env=self._variables())
        return dict(json.loads(ran.stdout))

    @contextmanager
    def peer(self, name: str) -> Iterator[Ask]:
        """One process. It is spared the vendors' formats, and reads two plain columns."""
        command = [str(self.python(name)), "-P", str(Path(__file__).with_name("peer_runner.py"))]
        columns, log = self.scratch / f"{name}.txt", self.scratch / f"{name}.log"

        def ask(lamp: Lamp, job: Job) -> dict[str, Any]:
            counts = np.nan_to_num(lamp.spectrum.y[job.rows])
            columns.write_bytes(number_lines([job.x, counts], b" "))
            told = job.settings | {"peer": name, "file": str(columns)}
            print(json.dumps(told), file=process.stdin, flush=True)
            if not (process.stdout and (line := process.stdout.readline())):
                raise SystemExit(f"{name} broke down:\n{log.read_text()}")
            return dict(json.loads(line))

        with (
            log.open("w") as errors,
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                env=self._variables(),
            ) as process,
        ):
            yield ask

    def _variables(self) -> dict[str, str]:
        own = {"RAMANTUI_HOME": str(self.scratch), "MPLBACKEND": "Agg", "OPENBLAS_NUM_THREADS": "1"}
        # Every program may keep its bytecode, as it would on a user's computer.
        return os.environ | own | {"PYTHONDONTWRITEBYTECODE": ""}


def verdict(lamp: Lamp, wavelength_nm: FloatArray | None) -> tuple[str, float]:
    """Right if every anchor is within max(1 px, 4 × `fit_rms_px`); and the worst error, in px."""
    if wavelength_nm is None:
        return "refused", np.inf
    if "anchors" not in lamp.entry:
        return "wrong", np.inf
    rows, true_nm = np.array(sorted(lamp.entry["anchors"])).T
    nm_per_px = np.abs(np.gradient(true_nm, rows))
    error_px = np.abs(np.interp(rows, lamp.spectrum.rows, wavelength_nm) - true_nm) / nm_per_px
    worst = float(np.nan_to_num(error_px, nan=np.inf, posinf=np.inf).max())
    return "right" if worst <= max(1, 4 * lamp.entry["fit_rms_px"]) else "wrong", worst


def peer_verdicts(ask: Ask, name: str, lamp: Lamp) -> list[tuple[str, float]]:
    """One for each setting, until one gives the answer that is wanted."""
    found = []
    for job in jobs(name, lamp):
        printed = ask(lamp, job)
        wavelength_nm = None
        if printed["reason"]:
            print(f"  {name} on {lamp.path.name}: {printed['reason'][:120]}", file=sys.stderr)
        else:
            wavelength_nm = np.full(len(lamp.spectrum.y), np.nan)
            wavelength_nm[job.rows] = printed["wavelength_nm"]
        found.append(verdict(lamp, wavelength_nm))
        if found[-1][0] == ("right" if "anchors" in lamp.entry else "refused"):
            break
    return found


def accuracy(arena: Arena, lamps: list[Lamp]) -> None:
    with ExitStack() as stack:
        _accuracy(arena, {name: stack.enter_context(arena.peer(name)) for name in PEERS}, lamps)


def _accuracy(arena: Arena, peers: dict[str, Ask], lamps: list[Lamp]) -> None:
    counts: dict[str, Counter[str]] = {}
    for lamp in lamps:
        ours = arena.ours(lamp).get("wavelength_nm")
        row = {"ramantui": verdict(lamp, ours and np.array(ours, dtype=np.float64))}
        for name, ask in peers.items():
            found = peer_verdicts(ask, name, lamp)
            row[name] = found[0]
            row[f"{name} at best"] = min(
                found, key=lambda one: (("right", "refused", "wrong").index(one[0]), one[1])
            )
        for name, (word, _) in row.items():
            counts.setdefault(name, Counter())[word] += 1
        cells = (
            f"{name} {word} ({px:.2g} px)".replace(" (inf px)", "")
            for name, (word, px) in row.items()
        )
        print(f"{lamp.path.name}: {', '.join(cells)}", flush=True)
    hopeless = sum("anchors" not in lamp.entry for lamp in lamps)
    print(f"{len(lamps)} lamps, of which {hopeless} should be refused.")
    print("'At best' picks a peer's setting for each lamp with the answer in hand.")
    for name, count in counts.items():
        print(f"{name}: {count['right']} right, {count['refused']} refused, {count['wrong']} wrong")
    for name, told in TOLD.items():
        print(f"{name} was told {told}.")


def speed(arena: Arena, lamps: list[Lamp]) -> None:
    """Each is timed warm, and the peers with their quickest settings."""
    whole: dict[str, list[float]] = {name: [] for name in TOLD}
    alone: dict[str, list[float]] = {name: [] for name in TOLD}
    for lamp in (one for one in lamps if one.path.name in TIMED_LAMPS):
        hints = Hints(laser_nm=lamp.spectrum.laser_nm)
        alone["ramantui"].append(
            _least_s(partial(calibrate_lamp, lamp.spectrum, LampRequest(), hints))
        )
        whole["ramantui"].append(_least_s(partial(arena.ours, lamp)))
        for name in PEERS:
            job = quickest_job(name, lamp)
            with arena.peer(name) as ask:
                alone[name].append(min(ask(lamp, job)["seconds"] for _ in range(2)))
            whole[name].append(_least_s(partial(_whole_process, arena, name, lamp, job), tries=1))
    for title, seconds in (("Whole process", whole), ("Calibration alone", alone)):
        ours = statistics.mean(seconds["ramantui"])
        for name, times in seconds.items():
            mean, each = statistics.mean(times), ", ".join(f"{one:.3f}" for one in times)
            print(f"{title}, {name}: {mean:.3f} s ({each}); {mean / ours:.1f} times ours")


def size(arena: Arena, _: list[Lamp]) -> None:
    """Without pip's own files or bytecode, which depends on what has been run."""
    for name in TOLD:
        (packages,) = arena.python(name).parents[1].glob("[lL]ib/**/site-packages")
        tools = ("pip", "setuptools", "pkg_resources")
        files = (
            file
            for package in packages.iterdir()
            if package.name.split("-")[0] not in tools
            for file in (package, *package.rglob("*"))
            if file.is_file() and file.suffix != ".pyc"
        )
        print(f"Installed, {name}: {sum(file.stat().st_size for file in files) / 1e6:.0f} MB")


def _whole_process(arena: Arena, name: str, lamp: Lamp, job: Job) -> None:
    with arena.peer(name) as ask:
        ask(lamp, job)


def _least_s(work: Callable[[], object], tries: int = 2) -> float:
    return min(timeit.repeat(work, number=1, repeat=tries))


def _lamps(corpus: Path) -> list[Lamp]:
    manifest = corpus / "manifest.toml"
    if not manifest.exists():
        raise SystemExit(f"There is no corpus at {corpus}: name it with --corpus.")
    return [
        Lamp(entry, corpus / entry["path"], read_file(corpus / entry["path"]).spectra[0])
        for entry in tomllib.loads(manifest.read_text("utf-8"))["file"]
        if entry["path"].startswith("lamps/")
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS), default=PARTS)
    parser.add_argument("--environments", type=Path, default=ROOT / ".venv" / "peers")
    parser.add_argument("--corpus", type=Path, default=CORPUS)
    given = parser.parse_args()
    if not set(given.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    lamps = _lamps(given.corpus)
    with tempfile.TemporaryDirectory() as scratch:
        for part in given.parts:
            measure = {"accuracy": accuracy, "speed": speed, "size": size}[part]
            measure(Arena(given.environments.absolute(), Path(scratch)), lamps)


if __name__ == "__main__":
    main()
