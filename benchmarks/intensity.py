"""Each route to the response, against the simulator's truth: `python -m benchmarks.intensity`."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.simulated import Bench, calibrated_bench
from firmware_sim.samples.intensity import glycerol_photons
from ramantui.spectrum import FloatArray

_FILAMENT_K = 2800.0
# The sample in the beam, and the words after --against.
ROUTES = {
    "glass": ("{glass}", "{glass}"),
    "certificate": ("none", "{folder}/lamp.csv"),
    "lamp and hydrogen": ("hydrogen", "hydrogen"),
    "any lamp and glycerol": ("glycerol", "any-lamp --reference {folder}/glycerol.csv"),
    "lamp and liquid": ("cyclohexane", "liquid"),
    "black body, T given": ("none", f"blackbody --temperature-k {_FILAMENT_K}"),
    "black body, T fitted": ("none", "blackbody"),
}


def calibrate_laser(bench: Bench) -> None:
    bench.controls.send(sample="polystyrene")
    bench.run("calibrate", "laser", "--standard", "polystyrene")


def calibrate(bench: Bench, route: str, *flags: str) -> dict[str, Any]:
    glass = "srm2241" if bench.controls.state()["laser_nm"] > 700 else "srm2242a"
    sample, words = ROUTES[route]
    bench.controls.send(sample=sample.format(glass=glass))
    against = [word.format(glass=glass, folder=bench.profile.parent) for word in words.split()]
    return bench.run("calibrate", "intensity", "--against", *against, *flags)


def errors_of(bench: Bench, factor: FloatArray) -> FloatArray:
    """Relative, on the scale that fits best. A pixel's counts also grow with its width."""
    truth = bench.controls.state()
    ratio = np.array(factor, dtype=np.float64) * truth["response"]
    ratio *= np.abs(np.gradient(truth["shift_cm1"]))
    return np.asarray(ratio / np.nanmean(ratio) - 1)


@contextmanager
def bench_in(folder: Path, name: str = "default", seed: int = 0) -> Iterator[Bench]:
    """A bench with its axis calibrated, beside its lamp's certificate and glycerol's spectrum."""
    folder.mkdir(parents=True, exist_ok=True)
    nm = np.arange(400.0, 1201, 10)
    watts = 1e18 / nm**5 / np.expm1(1.438777e7 / (nm * _FILAMENT_K))
    heading = "wavelength (nm),irradiance (W/m2/nm),uncertainty (%)"
    lamp = np.column_stack([nm, watts, np.full(len(nm), 0.2)])
    np.savetxt(folder / "lamp.csv", lamp, "%.6g", ",", header=heading, comments="")
    cm1 = np.arange(150.0, 3900, 2)
    glycerol = np.column_stack([cm1, glycerol_photons(cm1)])
    heading = "Raman shift (cm-1),intensity"
    np.savetxt(folder / "glycerol.csv", glycerol, "%.6g", ",", header=heading, comments="")
    with calibrated_bench(folder, name, seed) as bench:
        calibrate_laser(bench)
        yield bench


def disagreement(folder: Path) -> tuple[float, float]:
    """Between two benches on glycerol, before and after each is calibrated on its glass."""
    names = ("default", "handheld")
    for name in names:
        with bench_in(folder, name) as bench:
            bench.controls.send(sample="glycerol")
            bench.run("measure", "-o", folder / f"{name}-before.csv")
            calibrate(bench, "glass")
            bench.controls.send(sample="glycerol")
            bench.run("measure", "-o", folder / f"{name}-after.csv")
    before, after = (
        bench.run("compare", *(folder / f"{name}-{when}.csv" for name in names))["mae"]
        for when in ("before", "after")
    )
    return before, after


def report(bench_name: str, seeds: int, folder: Path) -> None:
    found: dict[str, list[tuple[FloatArray, FloatArray, float]]] = {route: [] for route in ROUTES}
    refusals = {}
    for seed in range(seeds):
        with bench_in(folder, bench_name, seed) as bench:
            for route, runs in found.items():
                start = time.process_time()
                result = calibrate(bench, route, "--dry-run")
                if "error" in result:
                    refusals[route] = result["error"]["message"]
                    continue
                factor, u = np.array([result["factor"], result["u_factor"]], dtype=np.float64)
                runs.append((errors_of(bench, factor), u / factor, time.process_time() - start))
    for route, runs in found.items():
        if runs:
            errors, u, seconds = (np.hstack(column) for column in zip(*runs, strict=True))
            known = np.isfinite(errors)
            print(
                f"{bench_name}, {route}: rms {np.sqrt(np.nanmean(errors**2)):.2%}, worst "
                f"{np.nanmax(np.abs(errors)):.2%}, stated {np.nanmedian(u):.2%}, within 2σ "
                f"{np.mean((np.abs(errors) < 2 * u)[known]):.0%}, known {known.mean():.0%}, "
                f"{np.median(seconds):.2f} s of CPU"
            )
        if route in refusals:
            print(f"{bench_name}, {route}: {seeds - len(runs)} refused. {refusals[route]}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["RAMANTUI_HOME"] = scratch
        for name in sys.argv[1:] or ("default", "handheld"):
            report(name, 5, Path(scratch))
        before, after = disagreement(Path(scratch) / "two")
        print(f"two benches: mean difference {before:.4f} before, {after:.4f} after")
