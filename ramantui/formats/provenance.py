"""The lines of "name: value" that head what this program writes, and how they are read back."""

from dataclasses import dataclass

from ramantui import __version__
from ramantui.formats.header import Header, parse_time, plausible_laser
from ramantui.formats.model import SpectrumFile
from ramantui.spectrum import Convention, Spectrum

JCAMP_LABEL = "$RAMANTUI"
NONE = "none"
_CONVENTIONS: dict[str | None, Convention] = {"air": "air", "vacuum": "vacuum"}


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Calibrations are described in a phrase each, and are None where none was applied."""

    profile: str | None
    calibration: str | None
    intensity: str | None
    steps: tuple[str, ...] = ()
    """Whatever else was done to the counts."""


def notes_of(spectrum: Spectrum, provenance: Provenance) -> dict[str, str | float]:
    notes = {
        "program": f"ramantui {__version__}",
        "source": spectrum.name,
        "profile": provenance.profile or NONE,
        "calibration": provenance.calibration or NONE,
        "intensity_calibration": provenance.intensity or NONE,
        "convention": spectrum.convention or "as in the source",
        "processing": "; ".join(provenance.steps),
        "laser_nm": spectrum.laser_nm,
        "excitation_nm": spectrum.excitation_nm,
        "exposure_s": spectrum.exposure_s,
        "time": spectrum.time and spectrum.time.isoformat(),
        "serial": spectrum.serial,
        "points": len(spectrum.y),
    }
    return {
        name: note for name, note in notes.items() if isinstance(note, str | int | float) and note
    }


def restored(file: SpectrumFile, header: Header) -> SpectrumFile:
    return file.stating(
        corrected=header.word("calibration") not in (None, NONE),
        intensity_corrected=header.word("intensity_calibration") not in (None, NONE),
        convention=_CONVENTIONS.get(header.word("convention")),
        laser_nm=plausible_laser(header.number("laser_nm")),
        excitation_nm=header.number("excitation_nm"),
        exposure_s=header.number("exposure_s"),
        time=parse_time(header.word("time")),
        serial=header.text("serial"),
    )
