"""Which standard a spectrum shows, and which peak is which band."""

from collections.abc import Callable, Mapping

import numpy as np

from ramantui.analysis.axis import verdict
from ramantui.analysis.axis.evidence import Naming
from ramantui.analysis.axis.hints import Hints
from ramantui.analysis.axis.identify import identify, refined
from ramantui.analysis.axis.problem import Guess, Problem
from ramantui.analysis.axis.resolution import CALCITE_BAND_CM1
from ramantui.analysis.axis.searches import lamp_search
from ramantui.errors import RefusedError
from ramantui.reference.standards import Standard
from ramantui.spectrum import Spectrum

# These have one band far above any other, which is all that a spectrum may show of them.
_MAIN_BAND_CM1 = {"silicon": 520.45, "diamond": 1332.5, "calcite": CALCITE_BAND_CM1}
_MAIN_BAND_REACH_CM1, _NAMED_REACH_CM1 = 25.0, 60.0
_WIDEST_MAIN_BAND_CM1 = 30.0
_FILTER_EDGE_CM1 = 200.0


def recognise(
    spectrum: Spectrum,
    problem: Problem,
    standards: Mapping[str, Standard],
    named: Standard | None,
    check: Callable[[], None],
) -> tuple[Standard, Naming]:
    """Every standard is tried even when one is named, so that the wrong sample is noticed."""
    found = identify(problem, check)
    told = bool(found and named and found.best.source[0].name == named.name)
    needed = verdict.NAMED_STANDARD if told else verdict.ANY_STANDARD
    objection = verdict.objection(found, needed, "a standard's bands")
    if named and found and (objection or not told):
        # A user's own copy of a material is as good a match as the material.
        own = identify(problem.only(named.name), check)
        if own and own.best.evidence > found.best.evidence - 10:
            found, objection = own, verdict.objection(own, verdict.NAMED_STANDARD, named.name)
    naming = found.best if found and not objection else _by_main_band(problem, named)
    if naming is None or naming.evidence < verdict.BEYOND_DOUBT:
        to_beat = max(naming.evidence - 5 if naming else 0, verdict.ANY_SPECTRUM)
        if not verdict.objection(identify(lamp_search(spectrum, Hints()), check), to_beat, ""):
            raise RefusedError(
                "This is a lamp's spectrum, not a standard's.",
                "Use `ramantui calibrate wavelength` for a lamp, or record the standard.",
            )
    if naming is None:
        raise _refusal(problem, objection)
    standard = standards[naming.source[0].name]
    if named and standard is not named:
        raise RefusedError(
            f"This is a spectrum of {standard.name}, not of {named.name}.",
            f"Measure {named.name}, or give --standard {standard.name}.",
        )
    return standard, naming


def _by_main_band(problem: Problem, named: Standard | None) -> Naming | None:
    """A naming from one peak that towers over the rest, just where a main band belongs."""
    namings = []
    for guess in problem.guesses if len(problem.peaks) else ():
        shift_cm1 = problem.basis @ guess.mean
        height = np.where(np.abs(shift_cm1) > _FILTER_EDGE_CM1, problem.peaks.height, 0)
        top = int(np.argmax(height))
        rest = np.max(height[np.abs(shift_cm1 - shift_cm1[top]) > 30], initial=0)
        fwhm = abs(guess.mean[1]) * problem.fwhm_t
        if abs(guess.mean[1]) * problem.width_t[top] > _WIDEST_MAIN_BAND_CM1:
            continue
        if rest > (0.8 if named else 0.5) * height[top] or problem.peaks.signal_to_noise[top] < 8:
            continue
        for source in problem.sources:
            band_cm1 = _MAIN_BAND_CM1.get(source[0].name, np.inf)
            told = named and named.name == source[0].name
            if abs(shift_cm1[top] - band_cm1) < (
                _NAMED_REACH_CM1 if told else _MAIN_BAND_REACH_CM1
            ):
                line = np.argmin(np.abs(source[0].at_resolution(fwhm).value - band_cm1))
                held = Guess(guess.mean, np.append(guess.sd[0], guess.sd[1:] / 2), guess.log_chance)
                naming = Naming(problem, held, source, fwhm, np.array([top]), np.array([line]))
                namings.append(refined(naming))
    if named:
        namings = [one for one in namings if one.source[0].name == named.name] or namings
    unanimous = len({one.source for one in namings}) == 1
    return max(namings, key=lambda one: one.evidence) if unanimous else None


def _refusal(problem: Problem, objection: str | None) -> RefusedError:
    peaks = problem.peaks
    if not np.any(peaks.signal_to_noise > 10):
        return RefusedError(
            "No Raman bands stand clear of the noise.",
            "Check that the standard is in the beam and in focus, and record a longer exposure.",
        )
    return RefusedError(
        f"The {len(peaks)} peaks found {objection}."
        if len(peaks) > 1
        else "There is only one peak.",
        "Measure a standard such as polystyrene, in focus and for longer; name it with --standard.",
    )
