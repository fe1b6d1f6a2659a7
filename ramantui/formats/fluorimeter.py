"""Excitation-emission matrices: Cary Eclipse, Aqualog, FluoroMax and plain ones."""

import re
from dataclasses import replace

import numpy as np

from ramantui.formats.columns import Column
from ramantui.formats.grid import Grid
from ramantui.formats.header import first_number, parse_time
from ramantui.formats.model import SpectrumFile
from ramantui.spectrum import FloatArray

_RANGE_NM = (150.0, 1200.0)
_MOST_EXCITATIONS = 700
_EXCITATION = re.compile(r"(?:^x?|(?<![a-z])ex[a-z]*[\W_]*(?:nm\W*)?)(\d{3}(?:[.,]\d+)?)(?: ?nm)?$")
_CARY_SCAN = re.compile(r"_EX_(\d+(?:[.,]\d+)?)", re.IGNORECASE)


def names_excitation(label: str) -> bool:
    return "excitation" in label.lower() and "emission" in label.lower()


def emission_is_across(top: Column, left: FloatArray) -> bool | None:
    """None unless the numbers along both edges could be a fluorimeter's wavelengths."""
    if not (_in_range(top.values) and _in_range(left)):
        return None
    if corner := re.match(r"\W*(em|ex)\w*.*[/\\]\W*(em|ex)", top.heading.lower()):
        return corner[1] == "ex"
    if max(len(top.values), len(left)) > _MOST_EXCITATIONS:
        return len(top.values) > len(left)
    # Emission is scanned further to the red than excitation.
    return not _vendor(top.heading) and bool(top.values.max() > np.nanmax(left))


def as_matrix(file: SpectrumFile, grid: Grid) -> SpectrumFile | None:
    """The file with each scan's excitation, if its columns are named for them."""
    cary = [first_number(nm) for line in grid.above[-3:] for nm in _CARY_SCAN.findall(line)]
    if not cary and "cary eclipse" in grid.header:
        stated = re.findall(r"(?im)^\W*Ex\. Wavelength \(nm\)(.*)", "\n".join(grid.below))
        cary = [first_number(nm) for nm in stated]
    named = [_EXCITATION.search(one.name.lower()) for one in file.spectra]
    excitations = cary or [found and first_number(found[1]) for found in named]
    corner = next((grid.dialect.cells(line)[:1] for line in grid.above[-3:] if _is_top(line)), [])
    label = "".join(corner)
    if len(excitations) != len(file.spectra) or not all(excitations):
        return None
    if not _in_range(np.array(excitations)) or not _in_range(file.spectra[0].x):
        return None
    if len(excitations) == 1 and not (cary or names_excitation(label)):
        return None
    if file.spectra[0].x_unit != "nm" and not file.assumed:
        return None
    vendor = "cary-eem-csv" if cary else _vendor(label)
    spectra = tuple(
        replace(
            one,
            x_unit="nm",
            x_unit_guessed=False,
            wavelength_nm=one.x,
            shift_cm1=None,
            excitation_nm=nm,
            name=f"{nm:g} nm",
        )
        for one, nm in zip(file.spectra, excitations, strict=True)
    )
    edge = "first column" if file.format == "plain-rows" else "top row"
    note = f"It is a matrix whose {edge} gives the excitation in nm; --layout turns it."
    sure = vendor or names_excitation(label)
    matrix = replace(
        file, format=vendor or "plain-eem", spectra=spectra, assumed=() if sure else (note,)
    )
    return matrix.stating(
        time=parse_time(grid.header.text("Collection Time")),
        serial=grid.header.word("Instrument Serial Number"),
    )


def _is_top(line: str) -> bool:
    return bool(re.search(r"[\s,;\"]\d{3}\b", line))


def _vendor(corner: str) -> str | None:
    if re.fullmatch(r"sample ?- ?blank|wavelength|blank", corner.lower()):
        return "aqualog-eem-dat"
    return "fluoromax-eem-dat" if re.fullmatch(r"[fs]1c?( ?/ ?r1c?)?", corner.lower()) else None


def _in_range(nm: FloatArray) -> bool:
    return bool(_RANGE_NM[0] <= np.nanmin(nm) and np.nanmax(nm) <= _RANGE_NM[1])
