"""The two searches, set up: for a lamp's lines, and for a standard's bands."""

from collections.abc import Iterable
from functools import lru_cache

from ramantui.analysis.axis.coordinate import Coordinate
from ramantui.analysis.axis.hints import Hints, near, wavelength_guesses
from ramantui.analysis.axis.line_lists import LineList, element_list
from ramantui.analysis.axis.problem import LAMP, STANDARD, Guess, Problem
from ramantui.analysis.peaks.find import find_peaks
from ramantui.reference.air import shift_of_wavelength
from ramantui.reference.lamps import ELEMENTS
from ramantui.reference.standards import Standard
from ramantui.spectrum import Spectrum

# Further elements are added once these have given an axis.
_MIXTURES = (("hg", "ar"), ("hg", "ne"), ("ne", "ar"), ("hg", "cd"), ("kr", "xe"))
_LAMPS = (*((element,) for element in ELEMENTS), *_MIXTURES)
_standard_list = lru_cache(maxsize=64)(LineList.of_standard)


def lamp_search(
    spectrum: Spectrum, hints: Hints, elements: tuple[str, ...] = (), own: LineList | None = None
) -> Problem:
    """For these elements, the user's own list, or else any lamp."""
    coordinate = Coordinate.of(spectrum)
    lamps = dict.fromkeys([elements, *((one,) for one in elements)]) if elements else _LAMPS
    return Problem(
        peaks=find_peaks(spectrum),
        coordinate=coordinate,
        kind=LAMP,
        sources=((own,),) if own else tuple(tuple(map(element_list, lamp)) for lamp in lamps),
        admixtures=() if own else tuple(map(element_list, ELEMENTS)),
        guesses=tuple(wavelength_guesses(spectrum, coordinate, hints)),
    )


def standard_search(
    spectrum: Spectrum,
    hints: Hints,
    standards: Iterable[Standard],
    guesses: tuple[Guess, ...] | None = None,
) -> Problem:
    """`guesses` replaces those that the spectrum's own axis and the hints would give."""
    coordinate = Coordinate.of(spectrum)
    if guesses is None:
        axes = hints.previous_values(spectrum)
        if spectrum.shift_cm1 is not None:
            axes.append(spectrum.shift_cm1)
        elif spectrum.x_unit_guessed:
            axes.append(spectrum.x)
        if spectrum.shift_cm1 is None and spectrum.wavelength_nm is not None and hints.laser_nm:
            axes.append(shift_of_wavelength(spectrum.wavelength_nm, hints.laser_nm))
        guesses = tuple(near(coordinate, axes, 5.0, 0.7))
    return Problem(
        peaks=find_peaks(spectrum, "bands"),
        coordinate=coordinate,
        kind=STANDARD,
        sources=tuple((_standard_list(standard),) for standard in standards),
        guesses=guesses,
    )
