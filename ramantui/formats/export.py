"""A corrected spectrum as CSV, bare text, JCAMP-DX or JSON. The reader takes all four back."""

import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

import msgspec
import numpy as np
from numpy.typing import NDArray

from ramantui.errors import UsageError
from ramantui.formats.provenance import JCAMP_LABEL, Notes
from ramantui.formats.writing import csv_bytes, number_lines, one_line

Format: TypeAlias = Literal["csv", "txt", "jcamp", "json"]

SUFFIXES: dict[Format, tuple[str, ...]] = {
    "csv": (".csv",),
    "txt": (".txt", ".dat", ".tsv", ".xy"),
    "jcamp": (".jdx", ".dx", ".jcamp"),
    "json": (".json",),
}
_JCAMP_TEXT_WIDTH = 68


@dataclass(frozen=True, eq=False)
class Export:
    columns: Mapping[str, NDArray[Any]]
    """By heading: x (`shift_cm1` or `wavelength_nm`), `intensity`, then any others."""
    notes: Notes

    def encoded(self, format: Format) -> bytes:
        return _ENCODERS[format](self)


def format_of(path: Path) -> Format:
    for format, suffixes in SUFFIXES.items():
        if path.suffix.lower() in suffixes:
            return format
    raise UsageError(
        f"The name {path.name} does not say which format to write.",
        "End it in .csv, .txt, .jdx or .json, or add --format.",
    )


def _csv(export: Export) -> bytes:
    points = len(export.columns["intensity"])
    notes = [f"{name}: {note}" for name, note in {**export.notes, "points": points}.items()]
    return csv_bytes(list(export.columns), (), notes) + number_lines(export.columns.values())


def _text(export: Export) -> bytes:
    return number_lines(list(export.columns.values())[:2], b"\t")


def _json(export: Export) -> bytes:
    columns = {name: values.tolist() for name, values in export.columns.items()}
    return msgspec.json.encode({**export.notes, **columns}) + b"\n"


def _jcamp(export: Export) -> bytes:
    (x_name, x), (_, y), *_ = export.columns.items()
    is_even = np.allclose(x, np.linspace(x[0], x[-1], len(x)), rtol=0, atol=1e-9)
    notes = [line for item in export.notes.items() for line in _jcamp_lines("{}: {}".format(*item))]
    records = {
        "TITLE": _jcamp_lines(f"{export.notes.get('source')}")[0],
        "JCAMP-DX": "4.24",
        "DATA TYPE": "RAMAN SPECTRUM",
        "ORIGIN": export.notes["program"],
        "OWNER": "",
        JCAMP_LABEL: "\n".join(notes),
        "XUNITS": "1/CM" if x_name == "shift_cm1" else "NANOMETERS",
        "YUNITS": "ARBITRARY UNITS",
        "XFACTOR": 1,
        "YFACTOR": 1,
        "FIRSTX": x[0],
        "LASTX": x[-1],
        **({"DELTAX": (x[-1] - x[0]) / (len(x) - 1)} if is_even else {}),
        "FIRSTY": y[0] if np.isfinite(y[0]) else "?",
        "NPOINTS": len(x),
        **({"XYDATA": "(X++(Y..Y))"} if is_even else {"XYPOINTS": "(XY..XY)"}),
    }
    head = "".join(f"##{label}={value}\n" for label, value in records.items())
    table = number_lines([x, y], b" " if is_even else b", ", gap=b"?").replace(b"e", b"E")
    return head.encode("ascii", "replace") + table + b"##END=\n"


def _jcamp_lines(text: str) -> list[str]:
    """Lines that open neither a record nor a comment, and fit the standard's 80 columns."""
    return textwrap.wrap(re.sub(r"([$#])\1+", r"\1", one_line(text)), _JCAMP_TEXT_WIDTH) or [""]


_ENCODERS: dict[Format, Callable[[Export], bytes]] = {
    "csv": _csv,
    "txt": _text,
    "jcamp": _jcamp,
    "json": _json,
}
