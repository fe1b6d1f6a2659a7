"""What each peer is told about a lamp: all that its documentation asks for, and the truth at that.

Each is run with several settings, the first being the nearest to its documentation.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ramantui.reference.air import wavelength_of_shift
from ramantui.reference.lamps import lamp_lines, parse_lamp
from ramantui.spectrum import FloatArray, IntArray, Spectrum

TOLD = {
    "ramantui": "nothing: the vendor's file alone",
    "ramanchada2": "the laser, the lamp's lines, and the file's own axis, or else a straight one "
    "over the true range",
    "rascal": "the elements, the true range, the line width and the polynomial's degree",
}
_RAMANCHADA2_LASERS_NM = (514, 532, 633, 785)
_STRONG_LINES = 40


@dataclass(frozen=True, eq=False)
class Lamp:
    entry: dict[str, Any]
    """Of the corpus's manifest."""
    path: Path
    spectrum: Spectrum

    @property
    def range_nm(self) -> tuple[float, float]:
        """For the one file with no lines, a usual window for its laser."""
        laser_nm = self.entry.get("laser_nm", 0.0)
        low, high = self.entry.get("range_nm", (laser_nm, 1.35 * laser_nm))
        return low, high

    @property
    def rising_rows(self) -> IntArray:
        """Both peers need the wavelength to rise from row to row."""
        rows, anchors = np.arange(len(self.spectrum.y)), sorted(self.entry.get("anchors", ()))
        return rows[::-1] if anchors and anchors[0][1] > anchors[-1][1] else rows

    def own_nm(self) -> FloatArray | None:
        spectrum = self.spectrum
        if spectrum.wavelength_nm is None and spectrum.shift_cm1 is not None:
            return wavelength_of_shift(spectrum.shift_cm1, self.entry["laser_nm"])
        return spectrum.wavelength_nm

    def strong_lines(self) -> list[tuple[float, float]]:
        """From our own tables, as a user who makes a list for the lamp would choose them."""
        low, high = self.range_nm
        lines = [
            (float(nm), float(strength))
            for table in map(lamp_lines, parse_lamp(self.entry["lamp"]))
            for nm, strength in zip(table.air_nm, table.strength, strict=True)
            if low <= nm <= high
        ]
        return sorted(sorted(lines, key=lambda line: -line[1])[:_STRONG_LINES])


@dataclass(frozen=True, eq=False)
class Job:
    rows: IntArray
    """The file's rows, in the order in which the peer gets them."""
    x: FloatArray
    settings: dict[str, Any]


def jobs(peer: str, lamp: Lamp) -> Iterator[Job]:
    return {"ramanchada2": _ramanchada2_jobs, "rascal": _rascal_jobs}[peer](lamp)


def quickest_job(peer: str, lamp: Lamp) -> Job:
    """RASCAL is quickest with few lines and peaks, and ramanchada2 with no peak fitting."""
    return list(jobs(peer, lamp))[-1 if peer == "rascal" else 0]


def _ramanchada2_jobs(lamp: Lamp) -> Iterator[Job]:
    rows, own_nm = lamp.rising_rows, lamp.own_nm()
    if own_nm is None:
        axes = {"nm": np.linspace(*lamp.range_nm, len(rows)), "pixel": lamp.spectrum.rows}
    else:
        rows = rows[np.isfinite(own_nm[rows])]
        axes = {"nm": own_nm[rows]}
    laser_nm = round(lamp.entry.get("laser_nm", 0))
    has_own_list = lamp.entry["lamp"] == "Ne" and laser_nm in _RAMANCHADA2_LASERS_NM
    for fit_peaks, sigmas in ((False, 3), (False, 30), (True, 30)):
        for unit, x in axes.items():
            for lines in [*([None] if has_own_list else []), lamp.strong_lines()]:
                told = {"laser_nm": laser_nm or 532, "unit": unit, "lines": lines}
                yield Job(rows, x, told | {"fit_peaks": fit_peaks, "sigmas": sigmas})


def _rascal_jobs(lamp: Lamp) -> Iterator[Job]:
    rows, x, entry = lamp.rising_rows, lamp.spectrum.rows, lamp.entry
    if entry.get("fit_against") == "stored axis":
        # A stitched scan is smooth in its stored axis, not in its rows.
        stored = lamp.spectrum.x[rows]
        x = (stored - stored[0]) / (stored[-1] - stored[0]) * (len(rows) - 1)
    told = {
        "elements": entry["lamp"].split("+"),
        "range_nm": lamp.range_nm,
        "line_fwhm_px": entry.get("line_fwhm_px", 3),
        "degree": entry.get("fit_degree", 3),
    }
    for lines in (None, lamp.strong_lines()):
        for peaks in (40, 20):
            yield Job(rows, x, told | {"lines": lines, "peaks": peaks})
