"""Numbers out of lines of text."""

import math
import re

import numpy as np

from ramantui.errors import RefusedError
from ramantui.spectrum import FloatArray


def number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def cells(line: str) -> list[str]:
    separator = ";" if ";" in line else r"\s+" if re.search(r"\d\s+[-\d]", line) else ","
    return [cell.strip() for cell in re.split(separator, line.strip())]


def numeric_table(lines: list[str]) -> FloatArray:
    """The lines that start with a number, as rows."""
    rows = [[number(cell) for cell in cells(line)] for line in lines]
    rows = [row for row in rows if math.isfinite(row[0])]
    if len(rows) < 2 or len({len(row) for row in rows}) != 1:
        raise RefusedError("It holds no table of numbers.", "Export the spectrum as text.")
    return np.array(rows)


def settings_and_columns(lines: list[str]) -> tuple[dict[str, str], dict[str, FloatArray]]:
    """Name and value lines, then a table whose heading starts with "Pixel"."""
    top = next((n for n, line in enumerate(lines) if cells(line)[0] == "Pixel"), None)
    if top is None:
        raise RefusedError("It has no Pixel column.", "Export it again with that column.")
    settings = {parts[0]: parts[1] for parts in map(cells, lines[:top]) if len(parts) > 1}
    return settings, dict(zip(cells(lines[top]), numeric_table(lines[top + 1 :]).T, strict=False))
