"""How a text table parts its cells and writes its numbers."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest
from typing import Literal

from ramantui.errors import RefusedError

SPACES = " "
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
_SAMPLE_LINES = 40
_SAMPLE_WIDTH = 240
_MANY_ROWS = 16

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ \xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WHOLE_NUMBERS = re.compile(r"[-+]?\d+([eE][-+]?\d+)?(,[-+]?\d+([eE][-+]?\d+)?)*")
_STARTS_WITH_NUMBER = re.compile(r"[\s\"',;]*[-+−]?[.,]?\d")
_DECLARED = re.compile(r'\s*"?sep=(.)', re.IGNORECASE)
_LOOK_ALIKES = str.maketrans("−－＋．，", "--+.,")
_MARKED = re.compile(r"\d[.,]\d")
_COMMENT = re.compile(r'[\s",;]*#(?!\d+"?[\t,;]|[A-Z/0]+[!?]|N/A)')
_SPACED_PAIRS = re.compile(r"\s*-?\d+,\d+, +-?\d[^.]*$")
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Dialect:
    separator: str = ","
    decimal: Literal[".", ","] = "."
    doubt: str | None = None
    """A cell such as 1,234 whose comma nothing in the file proves to be a decimal mark."""
    mixed: bool = False
    """Some columns have decimal points and others decimal commas."""
    paired: bool = False
    """Unquoted commas are, in turn, decimal marks and separators."""

    def __str__(self) -> str:
        mark = "point" if self.decimal == "." else "comma"
        return f"{_SEPARATORS.get(self.separator, repr(self.separator))}, decimal {mark}"

    def cells(self, line: str) -> list[str]:
        """The line's cells, trimmed, without the empty ones at its end."""
        if '"' in line:
            cells = self._quoted_cells(line)
        elif self.separator == SPACES:
            cells = line.split()
        elif self.paired:
            cells = _paired(line)
        else:
            cells = [cell.strip() for cell in line.split(self.separator)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> float | None:
        """None unless the cell is one finite number. The decimal mark settles 1,234 and 1.234."""
        cell = cell.strip().lstrip("'").translate(_LOOK_ALIKES)
        if len(cell) > 400:
            return None
        grouped = _GROUPED.fullmatch(cell)
        if grouped and not (_EITHER_WAY.fullmatch(cell) and (self.mixed or self.decimal in cell)):
            cell = cell.replace(grouped[1], "")
        if not _PLAIN.fullmatch(cell):
            return None
        value = float(cell.replace(",", ".").replace("d", "e").replace("D", "e"))
        return value if math.isfinite(value) else None

    def _quoted_cells(self, line: str) -> list[str]:
        line = line.strip(" ")
        if self.separator == SPACES:
            line = line.replace("\t", " ")
        try:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return [line]
        # A spreadsheet that failed to split a line saves all of it as one quoted cell.
        if len(cells) == 1 and not _is_number(cells[0]):
            cells = cells[0].split(None if self.separator == SPACES else self.separator)
        return [cell.strip() for cell in cells]


def _paired(line: str) -> list[str]:
    """Cells of a line in which the comma is both the separator and the decimal mark."""
    if ", " in line:
        return [cell.strip() for cell in line.rstrip(", ").split(", ")]
    parts = line.strip().rstrip(",").split(",")
    if len(parts) == 1 or not _WHOLE_NUMBERS.fullmatch(",".join(parts)):
        return [part.strip() for part in parts]
    if len(parts) % 2:
        raise RefusedError(
            f"In '{line[:40]}' there is no telling which commas are decimal marks.",
            "Export it again with tabs or semicolons between the columns.",
        )
    return [f"{whole},{part}" for whole, part in zip(parts[::2], parts[1::2], strict=True)]


def is_declaration(line: str) -> bool:
    """Whether this is a spreadsheet's `sep=` line."""
    return bool(_DECLARED.match(line))


def is_comment(line: str) -> bool:
    """A sample may be named #3, so a comment needs more than its mark."""
    return bool(_COMMENT.match(line))


def sniff(lines: Sequence[str], decimal: Literal["point", "comma"] | None = None) -> Dialect:
    sample = _sample(lines)
    declared = _DECLARED.match(lines[0])
    if declared and declared[1] in _SEPARATORS:
        separator = declared[1]
    else:
        present = [one for one in _SEPARATORS if any(one in line for line in sample)]
        separator = max(present, key=lambda one: _fitness(sample, one), default=SPACES)
    if decimal == "point":
        return Dialect(separator)
    if decimal == "comma":
        paired = separator == "," and not any(re.search(r'"[-+\d]', line) for line in sample)
        return Dialect(separator, ",", paired=paired)
    if separator == "," and all(
        _SPACED_PAIRS.match(line) for line in sample[len(sample) // 2 :][:3]
    ):
        return Dialect(",", ",", paired=True)
    if separator == "," and _commas_are_decimal(lines, sample):
        return Dialect(";", ",")
    if separator != "," and not any("." in line or "," in line for line in sample):
        sample += islice((line[:_SAMPLE_WIDTH] for line in lines if _MARKED.search(line)), 200)
    return _with_decimal_mark(separator, sample)


def _sample(lines: Sequence[str]) -> list[str]:
    """Lines from all over the table, without the text around it if that can be told."""
    spread = lines[:: len(lines) // (4 * _SAMPLE_LINES) + 1]
    heads = [line[:_SAMPLE_WIDTH] for line in spread if line.strip()]
    heads = [line for line in heads if not is_comment(line)] or heads
    numeric = [line for line in heads if _STARTS_WITH_NUMBER.match(line)]
    chosen = numeric if len(numeric) >= 8 else heads
    return chosen[:: len(chosen) // _SAMPLE_LINES + 1]


def _fitness(sample: list[str], separator: str) -> float:
    """How well the separator parts the lines into whole numbers."""
    dialect, score = Dialect(separator), 0.0
    for line in sample:
        cells = [cell for cell in dialect.cells(line) if cell]
        others = [one for one in cells if not _is_number(one) or (separator == "," and " " in one)]
        is_parted = others and ("\t" in line or re.search("[,;]", "".join(others)))
        if len(cells) < 2 or (separator == SPACES and is_parted):
            continue
        numbers = len(cells) - len(others)
        broken = sum(bool(_DIGIT.search(cell)) for cell in others)
        # Spaces also stand inside names and numbers, so they must win clearly.
        score += (0.1 + numbers**2 / max(numbers + 2 * broken, 1)) * (
            0.7 if separator == SPACES else 1
        )
    return score


def _is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _with_decimal_mark(separator: str, sample: list[str]) -> Dialect:
    dialect = Dialect(separator)
    if separator == "," and not any('"' in line for line in sample):
        return dialect
    rows = [dialect.cells(line)[: -1 if len(line) == _SAMPLE_WIDTH else None] for line in sample]
    numbers = [cell for row in rows for cell in row if _is_number(cell)]
    marks = [_decimal_mark(cell) for cell in numbers if not _EITHER_WAY.fullmatch(cell)]
    doubt = next((cell for cell in numbers if "," in cell and _EITHER_WAY.fullmatch(cell)), None)
    if "," in marks and "." in marks:
        return Dialect(separator, mixed=True)
    if "," in marks:
        dialect = Dialect(separator, ",")
    elif doubt and "." not in marks:
        dialect = Dialect(separator, ",", None if separator == ";" else doubt)
    for column in zip_longest(*rows, fillvalue=""):
        _refuse_thousands([cell for cell in column if _is_number(cell)], dialect.decimal)
    return dialect


def _refuse_thousands(column: list[str], decimal: str) -> None:
    """Refuse a column whose only marks stand before three digits, unless the rest settles them."""
    marked = [cell for cell in column if _decimal_mark(cell)]
    if not marked or not all(map(_EITHER_WAY.fullmatch, marked)):
        return
    mark = marked[0][-4]
    whole = [abs(int(cell)) for cell in column if re.fullmatch(r"-?\d{2,3}", cell)]
    # 998 beside 1.087 speaks for thousands, whatever the other columns' decimal mark is.
    like_thousands = bool(whole) and max(whole) > 5 * min(abs(int(cell[:-4])) for cell in marked)
    if (mark == decimal and like_thousands and len(whole) > 1) or (mark != decimal and not whole):
        raise doubtful_mark(marked[0], mark)


def _decimal_mark(cell: str) -> str | None:
    last = cell[max(cell.rfind("."), cell.rfind(","), 0)]
    if last not in ".,":
        return None
    return last if cell.count(last) == 1 else {".": ",", ",": "."}[last]


def doubtful_mark(text: str, mark: str = ",") -> RefusedError:
    this, other = ("comma", "point") if mark == "," else ("point", "comma")
    return RefusedError(
        f"It is ambiguous: a {this} in '{text[:40]}' may be a decimal mark or a separator.",
        f"Add --decimal {this} if the numbers have decimal {this}s, or else --decimal {other}.",
    )


def _commas_are_decimal(lines: Sequence[str], sample: list[str]) -> bool:
    """True for one column with decimal commas. Refuses where commas may be doing both jobs."""
    numeric = [
        line.strip().replace(", ", ",") for line in sample if _STARTS_WITH_NUMBER.match(line)
    ]
    if not numeric or any('"' in line or "." in line for line in numeric[len(numeric) // 2 :]):
        return False
    whole = [line.strip(",") for line in numeric if _WHOLE_NUMBERS.fullmatch(line.strip(","))]
    if len(whole) <= len(numeric) / 2:
        return False
    rows = [line.split(",") for line in whole]
    widest, named = max(map(len, rows)), _heading_width(lines)
    padded = any(re.match(r"0\d", cell) for row in rows for cell in row[1:])
    if widest == 2:
        return _is_one_column(rows, named, padded)
    if named >= widest or len(sample[-1]) == _SAMPLE_WIDTH:
        return False
    ragged = len({len(row) for row in rows[1:-1]}) > 1
    is_odd = padded or ragged or _are_fractions([row[-1] for row in rows])
    if is_odd or named == widest / 2 > 1 or (widest % 2 == 0 and not _is_even(lines)):
        raise doubtful_mark(whole[len(whole) // 2])
    return False


def _is_one_column(rows: list[list[str]], named: int, padded: bool) -> bool:
    if any(row[-1][0] in "+-" for row in rows if len(row) == 2):
        return False
    if len(rows) >= _MANY_ROWS:
        return not any(_is_sorted([float(row[n]) for row in rows[1:]]) for n in (0, -1))
    if named or padded:
        return named < 2
    if len({float(b[0]) - float(a[0]) for a, b in pairwise(rows)}) == 1:
        return False
    raise doubtful_mark(",".join(rows[0]))


def _are_fractions(cells: list[str]) -> bool:
    """The digits after a decimal mark are spread evenly; counts keep near their baseline."""
    if len(cells) < _MANY_ROWS or not all(cell.isdecimal() for cell in cells):
        return False
    tenths = {cell.zfill(max(map(len, cells)))[0] for cell in cells}
    return len(tenths) >= 8


def _is_sorted(values: list[float]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))


def _is_even(lines: Sequence[str]) -> bool:
    """Whether the first cells count in even steps, as pixels do and cut decimals seldom do."""
    rows = [line.replace(" ", "").strip(",") for line in lines[:2000]]
    firsts = [float(row.split(",")[0]) for row in rows if _WHOLE_NUMBERS.fullmatch(row)]
    steps = {b - a for a, b in pairwise(firsts[1:])}
    return len(steps) <= 1 and 0 not in steps


def _heading_width(lines: Sequence[str]) -> int:
    """The number of cells in the last line of words above the numbers."""
    width = 0
    for line in lines[:500]:
        if _WHOLE_NUMBERS.fullmatch(line[:_SAMPLE_WIDTH].replace(" ", "").strip(",")):
            break
        if line.strip(", ") and not is_declaration(line):
            width = sum(map(bool, Dialect().cells(line)))
    return width
