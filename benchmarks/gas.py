"""The gas day on simulated benches: densities under drift, the scan, and the time of a fit."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.agreeable import Agreeable
from ramantui.analysis.gas.window import LampHints, read_contents
from ramantui.reference.air import shift_of_wavelength
from ramantui.routines.axis.wavelength import CALIBRATE_WAVELENGTH
from ramantui.routines.engine import Engine
from ramantui.routines.gas.sample import GAS_SAMPLE
from ramantui.routines.gas.scan import SCAN
from ramantui.routines.gas.standard import GAS_STANDARD
from ramantui.routines.gas.table import GAS_TABLE
from ramantui.routines.procedure import Context, Outcome, Procedure
from ramantui.routines.simulation import Simulator, simulator
from ramantui.spectrum import Spectrum
from ramantui.store.home import Home

DAYS, SAMPLES_A_DAY, DRIFT_CM1, SCANS = 5, 8, 0.8, 8
NEON_NM = 585.24878


def run(context: Context, procedure: Procedure[Any, Outcome], **options: object) -> Outcome:
    return Engine(context, Agreeable()).run(procedure, procedure.options(**options))


@contextmanager
def calibrated(name: str, seed: int) -> Iterator[tuple[Context, Simulator]]:
    with TemporaryDirectory() as folder:
        home = Home(Path(folder))
        with simulator(home.profile_path("sim"), bench=name, seed=seed, speed=1000) as bench:
            context = Context.of(home, home.profile_path("sim"))
            run(context, CALIBRATE_WAVELENGTH)
            yield context, bench


def day(seed: int) -> list[tuple[float, float]]:
    """Each density's error and uncertainty. Camera and laser drift unevenly, half of it each."""
    rng = np.random.default_rng(seed)
    with calibrated("gas", seed) as (context, bench):
        shift_cm1 = np.array(bench.state()["shift_cm1"])
        pixel_cm1 = float(np.interp(2917, shift_cm1, np.gradient(shift_cm1)))
        truth = []
        for n, share in enumerate(rng.dirichlet(np.full(SAMPLES_A_DAY + 3, 3.0))):
            half = share * DRIFT_CM1 / 2
            bench.send(drift={"camera_px": half / pixel_cm1, "laser_nm": half * 532**2 / 1e7})
            when = f"2024-03-18T{8 + n:02}:00"
            if n % (SAMPLES_A_DAY // 2 + 1) == 0:
                for gas in ("co2", "ch4"):
                    bench.send(sample=gas, density=0)
                    run(context, GAS_STANDARD, time=when)
            else:
                gas, densest = ("co2", 1.05) if n % 2 else ("ch4", 0.28)
                truth.append(rng.uniform(0.03, densest))
                bench.send(sample=gas, density=truth[-1])
                run(context, GAS_SAMPLE, name=gas, time=when)
        rows = run(context, GAS_TABLE).rows
    return [
        ((row.rho or np.nan) - density, row.rho_u or np.nan)
        for row, density in zip(rows, truth, strict=True)
    ]


def scan_error_steps(seed: int) -> float:
    with calibrated("drive", seed) as (context, _):
        found = run(context, SCAN, lamp="ne", near_nm=NEON_NM)
    return abs(found.wavelength_nm.value - NEON_NM) / found.calibration.step_nm


def fit_ms(*, with_neon: bool) -> float:
    """A diad with its hot bands on 1600 pixels: the median of nine, in processor time."""
    x = np.linspace(1030, 1470, 1600)
    peaks = [(1285.0, 2e3), (1388.2, 3.5e3), (1264.7, 150.0), (1409.5, 250.0), (1370.1, 40.0)]
    if with_neon:
        neon = {565.66588: 400, 568.98163: 200, 574.82985: 1200, 576.44188: 5000}
        peaks += [(shift_of_wavelength(nm, 532.06), height) for nm, height in neon.items()]
    light = 100 + sum(height / (1 + ((x - centre) / 0.5) ** 2) for centre, height in peaks)
    seconds = []
    for seed in range(9):
        y = np.random.default_rng(seed).poisson(light).astype(np.float64)
        start = time.process_time()
        read_contents(Spectrum(x=x, y=y), x, LampHints(532.06))
        seconds.append(time.process_time() - start)
    return 1e3 * float(np.median(seconds))


def main() -> None:
    alone, with_neon = fit_ms(with_neon=False), fit_ms(with_neon=True)
    print(f"fit: {alone:.0f} ms for a diad, {with_neon:.0f} ms with neon in the same spectrum")
    error, u = np.abs([pair for seed in range(DAYS) for pair in day(seed)]).T
    print(
        f"day with {DRIFT_CM1} cm-1 of drift: {len(error)} densities, worst error "
        f"{error.max():.4f} g/cm3, rms {np.sqrt(np.mean(error**2)):.4f}, "
        f"{np.sum(error < 2 * u)} within 2u (median u {np.median(u):.4f})"
    )
    print(f"scan: worst error of {SCANS}, {max(map(scan_error_steps, range(SCANS))):.2f} of a step")


if __name__ == "__main__":
    main()
