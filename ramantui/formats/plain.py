"""Plain columns of x and y."""

import numpy as np

from ramantui.formats.model import ReadOptions, SpectrumFile
from ramantui.formats.text import numeric_table
from ramantui.spectrum import Spectrum, XUnit


def recognises(lines: list[str]) -> bool:
    return True


def read(lines: list[str], options: ReadOptions) -> SpectrumFile:
    table = numeric_table(lines)
    if table.shape[1] == 1:
        return SpectrumFile("plain-columns", (Spectrum.of_counts(table[:, 0]),))
    x = table[:, 0]
    guess: XUnit = "pixel" if np.all(np.diff(x) == 1) else "cm-1"
    unit = options.unit or guess
    spectrum = Spectrum(
        x=x,
        y=table[:, 1],
        x_unit=unit,
        x_unit_guessed=options.unit is None and unit != "pixel",
        shift_cm1=x if unit == "cm-1" else None,
        wavelength_nm=x if unit == "nm" else None,
    )
    assumed = (f"The x axis is in {unit}.",) if spectrum.x_unit_guessed else ()
    return SpectrumFile("plain-columns", (spectrum,), assumed)
