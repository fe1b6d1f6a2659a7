"""Start-up time, and how a calibration scales with pixels: python -m benchmarks.speed"""

import statistics
import subprocess
import sys
import timeit
import tracemalloc
from dataclasses import replace

import numpy as np

from benchmarks.instruments import drawn_optics
from firmware_sim.lamps import lamp_light
from ramantui.analysis.axis.hints import Hints
from ramantui.analysis.axis.lamp import LampRequest, calibrate_lamp
from ramantui.spectrum import Spectrum


def _process_s(*words: str) -> float:
    def run() -> None:
        subprocess.run([sys.executable, *words], check=True, capture_output=True)

    return statistics.median(timeit.repeat(run, number=1, repeat=15))


def _calibration(pixels: int) -> str:
    """The same optics and lamp, on ever smaller pixels."""
    rng = np.random.default_rng(0)
    optics, _ = drawn_optics(rng, 620.0, 140.0)
    pixel_um = optics.pixel_um * optics.pixels / pixels
    optics = replace(optics, pixels=pixels, pixel_um=pixel_um, line_fwhm_px=3 * pixels / 2048)
    rates = np.maximum(optics.image(lamp_light("ne", rng)), 0)
    spectrum = Spectrum.of_counts(rng.poisson(rates / rates.max() * 5e4) + rng.normal(0, 5, pixels))

    def run() -> None:
        calibrate_lamp(spectrum, LampRequest(), Hints())

    seconds = statistics.median(timeit.repeat(run, number=1, repeat=7))
    tracemalloc.start()
    run()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return f"blind calibration of {pixels} points: {seconds:.3f} s, {peak_mb:.0f} MB at the peak"


def main() -> None:
    print(f"bare Python: {_process_s('-c', 'pass'):.3f} s")
    print(f"ramantui --help: {_process_s('-m', 'ramantui', '--help'):.3f} s")
    print(_calibration(2048), _calibration(20480), sep="\n")


if __name__ == "__main__":
    main()
