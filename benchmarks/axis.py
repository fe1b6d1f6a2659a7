"""How right the axis is, and how honest its uncertainty: python -m benchmarks.axis [--quick]"""

import sys
import time
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import instruments
from benchmarks.corpus import CORPUS
from benchmarks.instruments import THESIS_INSTRUMENTS, Shot
from ramantui.analysis.axis.fit import Accuracy
from ramantui.analysis.axis.hints import Hints
from ramantui.analysis.axis.lamp import LampRequest, calibrate_lamp
from ramantui.analysis.axis.shift import calibrate_shift
from ramantui.analysis.axis.solution import Solution
from ramantui.errors import RefusedError
from ramantui.formats.reader import read_file
from ramantui.reference.air import wavelength_of_shift
from ramantui.reference.standards import built_in_standards
from ramantui.spectrum import FloatArray, Spectrum

MODELS = ("grating", "shrunken", "linear", "quadratic", "cubic")
LAMPS = ("ne", "ne", "ar", "ne", "kr", "hg-ar", "ne", "xe")


def solve(shot: Shot, *, geometry: bool = True, model: str = "auto") -> Solution:
    hints = Hints(geometry=shot.geometry) if geometry else Hints()
    return calibrate_lamp(shot.spectrum, LampRequest(model=model), hints)


def errors_nm(shot: Shot, solution: Solution) -> tuple[FloatArray, FloatArray]:
    """For every pixel, the true error and the stated uncertainty."""
    axis, rows = solution.calibration, shot.spectrum.rows
    return np.abs(axis.at(rows) - shot.true_nm), axis.u_at(rows)


def coverage(count: int, *, geometry: bool) -> tuple[float, float, int]:
    """The share of all, and of extrapolated, pixels with the truth within 2σ; and refusals."""
    within, beyond = [], []
    for seed in range(count):
        shot = instruments.lamp_shot(np.random.default_rng(seed), LAMPS[seed % len(LAMPS)])
        try:
            solution = solve(shot, geometry=geometry)
        except RefusedError:
            continue
        error, u = errors_nm(shot, solution)
        within.append(error < 2 * u)
        beyond.append(solution.calibration.extrapolated(shot.spectrum.rows))
    covered = np.concatenate(within)
    return float(covered.mean()), float(covered[np.concatenate(beyond)].mean()), count - len(within)


def few_lines(count: int, lines: int, model: str = "auto") -> tuple[float, float]:
    """The mean error over the whole detector, and the mean stated uncertainty."""
    shots = (instruments.few_line_shot(np.random.default_rng(seed), lines) for seed in range(count))
    error, u = np.mean([errors_nm(shot, solve(shot, model=model)) for shot in shots], axis=(0, 2))
    return float(error), float(u)


def accepted_by_chance(count: int) -> int:
    accepted = 0
    for seed in range(count):
        spectrum = instruments.random_lines(np.random.default_rng(seed))
        try:
            calibrate_lamp(spectrum, LampRequest(), Hints())
        except RefusedError:
            continue
        accepted += 1
    return accepted


def lamp_accuracy(name: str, model: str, seed: int) -> Accuracy:
    shot = instruments.thesis_lamp_shot(np.random.default_rng(seed), THESIS_INSTRUMENTS[name])
    return solve(shot, model=model).fit.accuracy()


def shift_accuracy(name: str, model: str, seed: int) -> Accuracy:
    """4-acetamidophenol under 532 nm, each band off its table by its published deviation."""
    rng, standards = np.random.default_rng(seed), built_in_standards()
    standard = standards["4-acetamidophenol"]
    band_nm = wavelength_of_shift(rng.normal(standard.shift_cm1, standard.u_cm1 / 2), 532.0)
    shot = (
        THESIS_INSTRUMENTS[name]
        .turned_to(570.0)
        .record(band_nm, standard.height, rng, own_fwhm_nm=0.2)
    )
    hints = Hints(laser_nm=532.0, geometry=shot.geometry)
    return calibrate_shift(shot.spectrum, standards, standard, hints, model).fit.accuracy()


def _thesis_rows(seeds: int) -> Iterator[str]:
    for unit, measure in (("nm", lamp_accuracy), ("cm-1", shift_accuracy)):
        yield f"\nMAE, {unit}: ALL / LOO / LHO | " + " | ".join(MODELS)
        for name in THESIS_INSTRUMENTS:
            cells = []
            for model in MODELS:
                runs = [measure(name, model, seed) for seed in range(seeds)]
                maes = np.array([[run.all.mae, run.loo.mae, run.lho.mae] for run in runs], float)
                cells.append(" / ".join(f"{mae:.2g}" for mae in maes.mean(axis=0)))
            yield " | ".join([name, *cells])


def _corpus_rows() -> Iterator[str]:
    entries = tomllib.loads((CORPUS / "manifest.toml").read_text("utf-8"))["file"]
    lamps = [entry for entry in entries if "anchors" in entry]
    for blind in (False, True):
        verdicts: Counter[str] = Counter()
        seconds = []
        for entry in lamps:
            spectrum = read_file(CORPUS / entry["path"]).spectra[0]
            if blind:
                spectrum = replace(Spectrum.of_counts(spectrum.y), saturated=spectrum.saturated)
            began = time.perf_counter()
            verdicts[_verdict(spectrum, entry["anchors"], entry["fit_rms_px"])] += 1
            seconds.append(time.perf_counter() - began)
        told = "counts alone" if blind else "the file, no flags"
        yield f"corpus lamps, {told}: {dict(verdicts)}; median {np.median(seconds):.3f} s"


def _verdict(spectrum: Spectrum, anchors: list[list[float]], fit_rms_px: float) -> str:
    try:
        axis = calibrate_lamp(
            spectrum, LampRequest(), Hints(laser_nm=spectrum.laser_nm)
        ).calibration
    except RefusedError:
        return "refused"
    error_px = instruments.anchor_errors_px(axis.at(axis.detector.positions(spectrum)), anchors)
    return "right" if error_px.max() <= max(1, 4 * fit_rms_px) else "wrong"


def main() -> None:
    share = 10 if "--quick" in sys.argv else 1
    if CORPUS.exists():
        print(*_corpus_rows(), sep="\n")
    for geometry in (True, False):
        every, beyond, refused = coverage(200 // share, geometry=geometry)
        print(
            f"within 2 sigma, {'with' if geometry else 'without'} geometry: {every:.1%} of pixels, "
            f"{beyond:.1%} of extrapolated ones; {refused} of {200 // share} refused"
        )
    print(f"random spectra accepted: {accepted_by_chance(1000 // share)} of {1000 // share}")
    print("\nlines | grating: error, stated u (nm) | shrunken | cubic")
    for lines in (4, 5, 6, 8):
        cells = (few_lines(50 // share, lines, model) for model in ("auto", "shrunken", "cubic"))
        print(lines, *(f"{error:.2g}, {u:.2g}" for error, u in cells), sep=" | ")
    print(*_thesis_rows(10 // share), sep="\n")


if __name__ == "__main__":
    main()
