"""The wavelength axis from a lamp's spectrum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ramantui.analysis.axis.anchors import named_peaks
from ramantui.analysis.axis.coordinate import Coordinate
from ramantui.analysis.axis.identify import explained, identify
from ramantui.analysis.axis.line_lists import element_list
from ramantui.analysis.axis.models import shrunken_polynomial
from ramantui.analysis.axis.problem import LAMP, Guess, Problem
from ramantui.analysis.axis.solution import Solution, solve_axis
from ramantui.analysis.peaks.find import find_peaks
from ramantui.errors import RefusedError
from ramantui.reference.air import wavelength_of_shift
from ramantui.reference.lamps import ELEMENTS, lamp_title
from ramantui.spectrum import Spectrum

_LAMPS = (*((element,) for element in ELEMENTS), ("hg", "ar"), ("hg", "ne"), ("ne", "ar"))
_USUAL_LASERS_NM = (532.0, 785.0, 632.8, 514.5, 488.0, 473.0, 457.9, 405.0, 638.0, 660.0, 830.0)


@dataclass(frozen=True, kw_only=True)
class LampHints:
    elements: tuple[str, ...] = ()
    laser_nm: float | None = None


def lamp_problem(spectrum: Spectrum, hints: LampHints) -> Problem:
    coordinate = Coordinate.of(spectrum)
    axes = [spectrum.wavelength_nm] if spectrum.wavelength_nm is not None else []
    if not axes and spectrum.shift_cm1 is not None:
        lasers = (hints.laser_nm,) if hints.laser_nm else _USUAL_LASERS_NM
        axes = [wavelength_of_shift(spectrum.shift_cm1, laser) for laser in lasers]
    guesses = [
        Guess.near(
            coordinate.t,
            nm,
            0.5 + 0.01 * float(np.nanmax(nm) - np.nanmin(nm)),
            0.008,
            0.7 / len(axes),
        )
        for nm in axes
    ]
    lamps = (hints.elements,) if hints.elements else _LAMPS
    return Problem(
        peaks=find_peaks(spectrum),
        coordinate=coordinate,
        kind=LAMP,
        sources=tuple(tuple(map(element_list, lamp)) for lamp in lamps),
        admixtures=tuple(map(element_list, ELEMENTS)),
        guesses=tuple(guess for guess in guesses if guess),
    )


def calibrate_lamp(spectrum: Spectrum, hints: LampHints, check: Callable[[], None]) -> Solution:
    problem = lamp_problem(spectrum, hints)
    found = identify(problem, check)
    if not found or found.best.evidence < 12 or found.margin < 8 or explained(found.best) < 0.5:
        raise RefusedError(
            f"The {len(problem.peaks)} peaks found match no lamp better than chance would.",
            "Record the lamp with a longer exposure, or give --lamp and --laser-nm.",
        )
    best = found.best
    model = shrunken_polynomial(best.coefficients[0], best.coefficients[1], LAMP.bend[0])
    title = lamp_title(tuple(one.name for one in best.source))
    return solve_axis(title, problem.peaks, problem.coordinate, named_peaks(best), [model])
