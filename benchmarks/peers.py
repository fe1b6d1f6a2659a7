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
import time
import tomllib
import venv
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peer_jobs import TOLD, Job, Lamp, jobs
from ramantui.analysis.axis.hints import Hints
from ramantui.analysis.axis.lamp import LampRequest, calibrate_lamp
from ramantui.formats.reader import read_file
from ramantui.spectrum import FloatArray

ROOT = Path(__file__).parents[1]
CORPUS = Path(os.environ.get("RAMANTUI_CORPUS", ROOT.parent / "shared" / "corpus"))
PEERS = {"ramanchada2": "ramanchada2==1.5.0", "rascal": "rascal==0.3.11"}
PARTS = ("accuracy", "speed", "size")
# Neon on three makers' Raman instruments, which is ramanchada2's own ground.
TIMED_LAMPS = ("bwtek532a_ne.txt", "horiba785_ne_low.txt", "wasatch532_ne.csv")
REPEATS = 3
PATIENCE_S = 90


@dataclass(frozen=True)
class Arena:
    environments: Path
    scratch: Path

    def python(self, name: str) -> Path:
        folder = self.environments / name
        python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        if not any(folder.glob(f"[lL]ib/**/site-packages/{name}-*.dist-info")):
            venv.create(folder, with_pip=True)
            install = ["-m", "pip", "install", "--quiet", PEERS.get(name, str(ROOT))]
            subprocess.run([python, *install], check=True, stdout=sys.stderr)
        return python

    def ours(self, lamp: Lamp) -> tuple[dict[str, Any], float]:
        command = ["-m", "ramantui", "calibrate", "wavelength", str(lamp.path), "--json"]
        return self._timed([sys.executable, *command])

    def peer(
        self, name: str, lamp: Lamp, job: Job, repeats: int = 1
    ) -> tuple[dict[str, Any], float]:
        """The peer is spared the vendor's format: it reads two plain columns."""
        columns, job_path = self.scratch / "lamp.txt", self.scratch / "job.json"
        np.savetxt(columns, np.column_stack([job.x, np.nan_to_num(lamp.spectrum.y[job.rows])]))
        told = job.settings | {"peer": name, "file": str(columns), "repeats": repeats}
        job_path.write_text(json.dumps(told), "utf-8")
        runner = Path(__file__).with_name("peer_runner.py")
        return self._timed([str(self.python(name)), "-P", str(runner), str(job_path)])

    def _timed(self, command: list[str]) -> tuple[dict[str, Any], float]:
        """What the process printed, and how long it took."""
        settings = {
            "RAMANTUI_HOME": str(self.scratch),
            "MPLBACKEND": "Agg",
            "OPENBLAS_NUM_THREADS": "1",
        }
        started = time.perf_counter()
        try:
            ran = subprocess.run(
                command,
                capture_output=True,
                text=True,
                env=os.environ | settings,
                timeout=PATIENCE_S,
            )
        except subprocess.TimeoutExpired:
            return {"reason": "out of time"}, PATIENCE_S
        if not ran.stdout:
            raise SystemExit(f"{' '.join(command)} broke down:\n{ran.stderr}")
        return json.loads(ran.stdout.splitlines()[-1]), time.perf_counter() - started


def verdict(lamp: Lamp, wavelength_nm: FloatArray | None) -> tuple[str, float]:
    """Right if every anchor is within max(1 px, 4 × the manifest's residual). With the worst, px."""
    if wavelength_nm is None:
        return "refused", np.inf
    if "anchors" not in lamp.entry:
        return "wrong", np.inf
    rows, true_nm = np.array(sorted(lamp.entry["anchors"])).T
    nm_per_px = np.abs(np.gradient(true_nm, rows))
    error_px = np.abs(np.interp(rows, lamp.spectrum.rows, wavelength_nm) - true_nm) / nm_per_px
    worst = float(np.nan_to_num(error_px, nan=np.inf, posinf=np.inf).max())
    return "right" if worst <= max(1, 4 * lamp.entry["fit_rms_px"]) else "wrong", worst


def peer_verdicts(arena: Arena, name: str, lamp: Lamp) -> list[tuple[str, float]]:
    """One for each setting, until one gives the answer that is wanted."""
    found = []
    for job in jobs(name, lamp):
        printed, _ = arena.peer(name, lamp, job)
        wavelength_nm = None
        if printed.get("wavelength_nm"):
            wavelength_nm = np.full(len(lamp.spectrum.y), np.nan)
            wavelength_nm[job.rows] = printed["wavelength_nm"]
        found.append(verdict(lamp, wavelength_nm))
        if found[-1][0] == ("right" if "anchors" in lamp.entry else "refused"):
            break
    return found


def accuracy(arena: Arena, lamps: list[Lamp]) -> None:
    counts: dict[str, Counter[str]] = {}
    for lamp in lamps:
        ours = arena.ours(lamp)[0].get("wavelength_nm")
        row = {"ramantui": verdict(lamp, ours and np.array(ours, dtype=np.float64))}
        for name in PEERS:
            found = peer_verdicts(arena, name, lamp)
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
    whole: dict[str, list[float]] = {name: [] for name in TOLD}
    alone: dict[str, list[float]] = {name: [] for name in TOLD}
    for lamp in (one for one in lamps if one.path.name in TIMED_LAMPS):
        alone["ramantui"].append(min(_our_calibration_s(lamp) for _ in range(REPEATS)))
        whole["ramantui"].append(min(arena.ours(lamp)[1] for _ in range(REPEATS - 1)))
        for name in PEERS:
            job = next(jobs(name, lamp))
            alone[name].append(min(arena.peer(name, lamp, job, REPEATS)[0]["seconds"]))
            whole[name].append(min(arena.peer(name, lamp, job)[1] for _ in range(REPEATS - 1)))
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


def _our_calibration_s(lamp: Lamp) -> float:
    started = time.perf_counter()
    calibrate_lamp(lamp.spectrum, LampRequest(), Hints(laser_nm=lamp.spectrum.laser_nm))
    return time.perf_counter() - started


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
