"""What a written file's header says of its calibration."""

from collections.abc import Mapping

_SHOWN = {
    "calibration": "Calibration",
    "intensity_calibration": "Intensity",
    "convention": "Convention",
    "processing": "Processing",
}


def facts(notes: Mapping[str, str | float]) -> tuple[tuple[str, str], ...]:
    return tuple((label, str(notes[name])) for name, label in _SHOWN.items() if name in notes)
