"""A user's own list of lamp lines."""

import re
from pathlib import Path

import numpy as np

from ramantui.analysis.axis.line_lists import LineList
from ramantui.errors import RefusedError
from ramantui.formats.tables import UserTable, read_table
from ramantui.reference.air import vacuum_to_air
from ramantui.spectrum import FloatArray

_MOST_LINES = 2000
_LONGEST_NM = 1400.0


def read_line_list(path: Path) -> LineList:
    """Wavelengths in air, in nm or Å, unless the heading says vacuum; strengths are optional."""
    table = read_table(path)
    numeric = [n for n in range(max(map(len, table.rows), default=0)) if _numbers(table, n).any()]
    headings = dict(enumerate(heading.lower() for heading in table.headings))

    def headed(pattern: str) -> int | None:
        return next((n for n in numeric if re.search(pattern, headings.get(n, ""))), None)

    candidates = (headed(r"(^|[^a-z])air"), headed(r"wave|lambda|λ|nm|å|angst|vac"), *numeric)
    column = next((n for n in candidates if n is not None), 0)
    values = _numbers(table, column)
    listed = values > 0
    if not 2 <= listed.sum() <= _MOST_LINES:
        raise RefusedError(
            f"{path.name} lists {listed.sum()} wavelengths; 2 to {_MOST_LINES} are needed.",
            "Give one line a row: its wavelength in nm and, if known, its strength.",
        )
    heading = headings.get(column, "")
    values = values[listed]
    if re.search("å|angst", heading) or ("nm" not in heading and values.min() > _LONGEST_NM):
        values = values / 10
    if "vac" in heading:
        values = vacuum_to_air(values)
    strength_column = headed("intens|strength|height|amp")
    if strength_column is None and not headings and len(numeric) == 2:
        strength_column = numeric[1]
    strength = None if strength_column is None else _numbers(table, strength_column)[listed]
    if strength is not None:
        stated = strength > 0
        strength = np.where(stated, strength, strength[stated].min()) if stated.any() else None
    return LineList.of_values(path.stem, values, strength)


def _numbers(table: UserTable, column: int) -> FloatArray:
    """A column, with 0 for each cell that holds no number."""
    cells = [table.number(row[column]) if column < len(row) else None for row in table.rows]
    values = np.array([cell or 0.0 for cell in cells], dtype=np.float64)
    return np.where(np.isfinite(values), values, 0.0)
