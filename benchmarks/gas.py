"""The gas day on simulated benches: densities under drift, the scan, and the time of a fit."""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.simulated import calibrated_bench
from ramantui.analysis.gas.window import LampHints, read_contents
from ramantui.reference.air import shift_of_wavelength
from ramantui.spectrum import Spectrum

DAYS, SAMPLES_A_DAY, DRIFT_CM1, SCANS = 5, 8, 0.8, 8
NEON_NM = 585.24878


def day(folder: Path, seed: int) -> list[tuple[float, float]]:
    """Each density's error and uncertainty. Camera and laser drift unevenly, half of it each."""
    rng = np.random.default_rng(seed)
    with calibrated_bench(folder, "gas", seed) as bench:
        shift_cm1 = np.array(bench.controls.state()["shift_cm1"])
        pixel_cm1 = float(np.interp(2917, shift_cm1, np.gradient(shift_cm1)))
        truth = []
        for n, share in enumerate(rng.dirichlet(np.full(SAMPLES_A_DAY + 3, 3.0))):
            half = share * DRIFT_CM1 / 2
            bench.controls.send(
                drift={"camera_px": half / pixel_cm1, "laser_nm": half * 532**2 / 1e7}
            )
            when = f"2024-03-18T{8 + n:02}:00"
            if n % (SAMPLES_A_DAY // 2 + 1) == 0:
                for gas in ("co2", "ch4"):
                    bench.controls.send(sample=gas, density=0)
                    bench.run("gas", "standard", "--time", when)
            else:
                gas, densest = ("co2", 1.05) if n % 2 else ("ch4", 0.28)
                truth.append(rng.uniform(0.03, densest))
                bench.controls.send(sample=gas, density=truth[-1])
                bench.run("gas", "sample", "--name", gas, "--time", when)
        rows = bench.run("gas", "table")["rows"]
    return [
        ((row["rho"] or np.nan) - density, row["rho_u"] or np.nan)
        for row, density in zip(rows, truth, strict=True)
    ]


def scan_error_steps(folder: Path, seed: int) -> float:
    with calibrated_bench(folder, "drive", seed) as bench:
        found = bench.run("scan", "--lamp", "ne", "--near-nm", NEON_NM)
    return float(abs(found["wavelength_nm"]["value"] - NEON_NM) / found["calibration"]["step_nm"])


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
    with TemporaryDirectory() as scratch:
        os.environ["RAMANTUI_HOME"], folder = scratch, Path(scratch)
        error, u = np.abs([pair for seed in range(DAYS) for pair in day(folder, seed)]).T
        worst_steps = max(scan_error_steps(folder, seed) for seed in range(SCANS))
    print(
        f"day with {DRIFT_CM1} cm-1 of drift: {len(error)} densities, worst error "
        f"{error.max():.4f} g/cm3, rms {np.sqrt(np.mean(error**2)):.4f}, "
        f"{np.sum(error < 2 * u)} within 2u (median u {np.median(u):.4f})"
    )
    print(f"scan: worst error of {SCANS}, {worst_steps:.2f} of a step")


if __name__ == "__main__":
    main()
