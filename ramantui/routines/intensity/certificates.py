"""Reading a source's certificate: a table of values, or a glass's formula in TOML."""

import re
import unicodedata
from pathlib import Path
from typing import cast, get_args

import msgspec
import numpy as np
import tomli

from ramantui.analysis.intensity.certificate import Certificate, Units
from ramantui.errors import RefusedError
from ramantui.formats.decoding import read_text
from ramantui.formats.tables import UserTable
from ramantui.reference.glasses import Glass
from ramantui.routines.procedure import Routine
from ramantui.routines.requests import Enter, Warn
from ramantui.spectrum import FloatArray

_UNSTATED_U = 0.02
_FEWEST_ENTRIES = 4
_PER_NM = r"(/|per[ _-])\s*(nm|nanomet|μm|um\b|å)|\b(nm|μm)\^?-1|[(·* ]nm\)|_nm\b"
_PER_CM1 = r"(/|per[ _-])\s*\(?(cm\^?-1|cm1|wavenumber)"
_ENERGY = r"(?<![a-z])[μumn]?w(?![a-z])|watt|\berg|joule|energy|radiance|radiant|power"
_PHOTONS = r"photon|quanta|mol\b"
_UNCERTAINTY = r"uncert|error|sigma|std|±|^u\b|^u_|k ?= ?2"
_AXES = {
    "cm-1": r"shift|cm\^?-1|cm1|1/cm",
    "nm": r"(?<![a-z])nm|nanomet",
    "angstrom": r"å|angstrom",
    "um": r"μm|(?<![a-z])um\b|micro",
}
_NM_IN = {"nm": 1.0, "angstrom": 0.1, "um": 1000.0, "cm-1": 1.0}


def read_glass(path: Path) -> Glass:
    try:
        return msgspec.convert(tomli.loads(read_text(path)), Glass)
    except (tomli.TOMLDecodeError, msgspec.ValidationError) as error:
        raise RefusedError(
            f"{path.name} is not a glass's certificate: {error}.",
            "It needs laser_nm, range_cm1 = [low, high] and curve = [a0, a1, …].",
        ) from error


def certificate_of(
    table: UserTable, name: str, units: Units | None, axis: str | None
) -> Routine[Certificate]:
    """The first column is the axis. What neither the file nor a flag states is asked for."""
    headings = [_plain(heading) for heading in table.headings] or [""] * len(table.rows[0])
    notes = _plain(" ".join(table.notes))
    u_columns = [n for n in range(1, len(headings)) if re.search(_UNCERTAINTY, headings[n])]
    values = [n for n in range(1, len(headings)) if n not in u_columns]
    if len(values) != 1:
        raise RefusedError(
            f"{name} has {len(values)} columns of values, so it is not plain which is certified.",
            "Keep only the wavelength or shift, the value and, headed so, its uncertainty.",
        )
    x, value, *stated_u = _numbers(table, name, [0, *values, *u_columns[:1]])
    units = units or _stated_units(headings[values[0]]) or _stated_units(notes)
    if units is None:
        question = Enter(f"What are the values in {name}?", "--certificate-units", get_args(Units))
        units = cast(Units, (yield from question))
    axis = axis or _stated_axis(headings[0], x, units)
    if axis is None:
        axis = yield from Enter(f"What is the axis of {name}?", "--certificate-axis", tuple(_AXES))
    if stated_u:
        heading = headings[u_columns[0]]
        relative_u = np.abs(stated_u[0]) / (100 if re.search("%|percent", heading) else 1)
        relative_u /= 1 if re.search("%|percent|rel", heading) else value
        relative_u /= 2 if re.search(r"k ?= ?2|expanded|95 ?%", f"{heading} {notes}") else 1
    else:
        yield from Warn(f"{name} states no uncertainty: {_UNSTATED_U:.0%} is assumed.")
        relative_u = np.full(len(x), _UNSTATED_U)
    return Certificate(
        x=x * _NM_IN[axis], by_shift=axis == "cm-1", value=value, relative_u=relative_u, units=units
    )


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("−", "-")


def _numbers(table: UserTable, name: str, columns: list[int]) -> FloatArray:
    """One row for each column, in rising x, from the first positive value to the last."""
    rows = []
    for line, cells in zip(table.line_numbers, table.rows, strict=True):
        row = np.array([table.number(cells[n]) for n in columns], dtype=np.float64)
        if not np.isfinite(row).all():
            raise RefusedError(f"Line {line} of {name} lacks a number.", "Mend or remove it.")
        rows.append(row)
    entries = np.unique(rows, axis=0)
    lit = np.flatnonzero(entries[:, 1] > 0)
    if len(lit) < _FEWEST_ENTRIES or np.ptp(lit) >= len(lit) or not np.diff(entries[:, 0]).all():
        raise RefusedError(
            f"{name} is no certificate: it needs {_FEWEST_ENTRIES} or more positive values in a "
            "row, each at its own wavelength or shift.",
            "Check the file. The measured spectrum goes in FILE, the certificate in --against.",
        )
    return np.asarray(entries[lit].T)


def _stated_units(text: str) -> Units | None:
    per = [w for w, sign in (("nm", _PER_NM), ("cm-1", _PER_CM1)) if re.search(sign, text)]
    # "Photon irradiance" counts photons.
    kind = "photons" if re.search(_PHOTONS, text) else "energy" * bool(re.search(_ENERGY, text))
    return cast(Units, f"{kind}-per-{per[0]}") if kind and len(per) == 1 else None


def _stated_axis(heading: str, x: FloatArray, units: Units) -> str | None:
    if stated := next((axis for axis, sign in _AXES.items() if re.search(sign, heading)), None):
        return stated
    by_wavelength = re.search("wavelength|λ|lambda", heading) or units.endswith("nm")
    return "nm" if by_wavelength and 150 <= x[0] <= 1500 and x[-1] <= 3000 else None
