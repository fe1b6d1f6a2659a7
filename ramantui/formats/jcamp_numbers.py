"""JCAMP-DX's tables of numbers, plain and compressed (PAC, SQZ, DIF and DUP)."""

import math
import re

import numpy as np

from ramantui.formats.limits import MAX_POINTS, check_count, damaged
from ramantui.spectrum import FloatArray

# In the compressed forms a letter stands for a number's sign and first digit.
_SQUEEZED = {
    **{letter: str(n) for n, letter in enumerate("@ABCDEFGHI")},
    **{letter: str(-n) for n, letter in enumerate("abcdefghi", 1)},
}
_DIFFERENCES = {
    **{letter: str(n) for n, letter in enumerate("%JKLMNOPQR")},
    **{letter: str(-n) for n, letter in enumerate("jklmnopqr", 1)},
}
_REPEATS = {letter: str(n) for n, letter in enumerate("STUVWXYZs", 1)}
_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_PLAIN = re.compile(rf"{_DECIMAL}(?:[eE][-+]?\d+)?|\?")
_COMPRESSED = re.compile(rf"{_DECIMAL}(?:[eE][-+]\d\d+(?=[ \t]))?|[@%A-Za-s]\d*\.?\d*|\?")
_FOREIGN = re.compile(r"[^-+\d\s.,;?@%A-Za-s]")
_ONLY_COMPRESSED = re.compile(r"[@%A-DF-Za-df-s]|(?<![\d.])[eE]|[eE](?![-+]?\d)|[eE]\d+[eE]")


def plain_numbers(table: str) -> FloatArray:
    check_count(table.count("\n"), 2 * MAX_POINTS, "lines")
    if _FOREIGN.search(table) or _ONLY_COMPRESSED.search(table):
        raise damaged("its table holds something other than numbers")
    # SpectraSuite follows the computer's locale, and writes "400,12, 3,5".
    if "." not in table and re.search(r"\d,\d+, -?\d", table[:200]):
        table = re.sub(r"(?<=\d),(?=\d)", ".", table)
    return np.array([_value(token) for token in _PLAIN.findall(table)], dtype=np.float64)


def ordinates(table: str, most: int) -> FloatArray:
    """The y values of X++(Y..Y) lines, each of which starts with an x that is only a check."""
    if _FOREIGN.search(table):
        raise damaged("its table holds something other than numbers")
    tokens = _COMPRESSED if _ONLY_COMPRESSED.search(table) else _PLAIN
    y: list[float] = []
    checked = False
    lines = [found[1:] for line in table.split("\n") if len(found := tokens.findall(line)) > 1]
    for number, line in enumerate(lines, 1):
        values, ends_in_difference = _expanded(line, most - len(y) + 1)
        # After a line that ends in a difference, the next repeats the last value as a check.
        if checked and math.isclose(values[0], y[-1], rel_tol=1e-9, abs_tol=1e-9):
            del values[0]
        elif checked and number == len(lines) and len(y) == most:
            break
        elif checked:
            raise damaged(f"the check value in line {number} of its table is wrong")
        y += values
        checked = ends_in_difference
        if len(y) > most:
            raise damaged(f"it holds more than the {most:,} points expected")
    return np.array(y, dtype=np.float64)


def _expanded(tokens: list[str], room: int) -> tuple[list[float], bool]:
    values: list[float] = []
    difference: float | None = None
    for token in tokens:
        letter, digits = token[0], token[1:]
        if letter in _REPEATS and values:
            count = float(_REPEATS[letter] + digits)
            if len(values) + count - 1 > room:
                raise damaged("a repeat count runs past the end of the spectrum")
            values += [values[-1] + (difference or 0) * n for n in range(1, int(count))]
        elif letter in _DIFFERENCES and values:
            difference = float(_DIFFERENCES[letter] + digits)
            values.append(values[-1] + difference)
        elif letter in _REPEATS or letter in _DIFFERENCES:
            raise damaged("a line of its table starts with a difference or a repeat")
        else:
            difference = None
            values.append(_value(_SQUEEZED.get(letter, letter) + digits))
    return values, difference is not None


def _value(token: str) -> float:
    return math.nan if token == "?" else float(token)
