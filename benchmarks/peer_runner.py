"""Runs a peer in its own environment, on the jobs that `peers.py` sends, one JSON line each.

It answers with the wavelength of each row (null if the peer gives up, or takes over a minute), and
the seconds that the calibration took once the peer was imported and the file was read.
"""

import json
import signal
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import Any

import numpy as np

Calibrate = Callable[[Any, Any], Any]
_ANGSTROM_PER_NM = 10
_STANDARD_AIR_K = 288.15
_PATIENCE_CPU_S = 60


class OutOfTime(BaseException):
    """Not an Exception, which a peer might catch."""


def give_up(*_: object) -> None:
    raise OutOfTime


def ramanchada2(job: dict[str, Any]) -> Calibrate:
    """The neon step of its `derive_model_x`, with the settings of that method's example."""
    from ramanchada2.misc.constants import NEON_WL
    from ramanchada2.protocols.calibration.xcalibration import XCalibrationComponent
    from ramanchada2.spectrum import Spectrum

    lines = dict(job["lines"]) if job["lines"] else NEON_WL[job["laser_nm"]]

    def calibrate(x: Any, y: Any) -> Any:
        lamp = Spectrum(x=x, y=y)
        finding = {"wlen": 200, "width": 1, "prominence": job["sigmas"] * lamp.y_noise_MAD()}
        step = XCalibrationComponent(job["laser_nm"], lamp, lines, spe_units=job["unit"])
        step.nonmonotonic = "ignore"
        step.derive_model(find_kw=finding, should_fit=job["fit_peaks"])
        return step.process(lamp, spe_units=job["unit"]).x

    return calibrate


def rascal(job: dict[str, Any]) -> Calibrate:
    """As in its tutorials, with its default effort, and tolerances scaled to the range."""
    from rascal.atlas import Atlas
    from rascal.calibrator import Calibrator
    from rascal.util import refine_peaks
    from scipy.signal import find_peaks

    low, high = (_ANGSTROM_PER_NM * nm for nm in job["range_nm"])
    span, width = high - low, max(round(job["line_fwhm_px"]), 2)

    def line_list() -> Any:
        ends = {"min_atlas_wavelength": low, "max_atlas_wavelength": high}
        atlas = Atlas(**ends, range_tolerance=span / 50)
        if job["lines"]:
            wavelengths = [_ANGSTROM_PER_NM * nm for nm, _ in job["lines"]]
            atlas.add_user_atlas(["lamp"] * len(wavelengths), wavelengths)
        else:
            atlas.add(
                job["elements"],
                **ends,
                min_intensity=10,
                min_distance=span / 500,
                temperature=_STANDARD_AIR_K,
            )
        return atlas

    def calibrate(x: Any, y: Any) -> Any:
        noise = 1.05 * np.median(np.abs(np.diff(y)))
        rows, found = find_peaks(y, prominence=10 * noise, distance=width)
        strongest = np.sort(rows[np.argsort(-found["prominences"])[: job["peaks"]]])
        peaks = refine_peaks(y - np.median(y), strongest, window_width=width + 1)
        solver = Calibrator(np.interp(peaks, np.arange(len(x)), x), y)
        solver.set_calibrator_properties(num_pix=len(y), seed=0, log_level="critical")
        solver.set_hough_properties(
            min_wavelength=low,
            max_wavelength=high,
            range_tolerance=span / 10,
            linearity_tolerance=span / 40,
        )
        solver.set_ransac_properties(ransac_tolerance=span / 800)
        solver.set_atlas(line_list(), candidate_tolerance=span / 400)
        solver.do_hough_transform()
        best, *_ = solver.fit(fit_deg=job["degree"], candidate_tolerance=span / 400, progress=False)
        # This last polish breaks down where two lines lie near one peak; the fit then stands.
        with suppress(TypeError, ValueError):
            best, *_ = solver.match_peaks(best, tolerance=span / 800, robust_refit=True)
        return np.polynomial.polynomial.polyval(x, best) / _ANGSTROM_PER_NM

    return calibrate


def answer(job: dict[str, Any]) -> dict[str, Any]:
    calibrate = {"ramanchada2": ramanchada2, "rascal": rascal}[job["peer"]](job)
    x, y = np.loadtxt(job["file"], unpack=True)
    wavelength_nm, reason, started = None, None, time.perf_counter()
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, _PATIENCE_CPU_S)
        wavelength_nm = np.asarray(calibrate(x, y)).tolist()
    except (Exception, OutOfTime) as error:
        reason = repr(error)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    seconds = time.perf_counter() - started
    return {"wavelength_nm": wavelength_nm, "reason": reason, "seconds": seconds}


def main() -> None:
    signal.signal(signal.SIGVTALRM, give_up)
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            found = answer(json.loads(line))
        print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main()
