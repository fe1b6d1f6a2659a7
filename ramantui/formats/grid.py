"""The block of numbers in a text file, told apart from the titles and notes around it."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from ramantui.errors import RefusedError
from ramantui.formats.dialect import SPACES, Dialect, is_comment, is_declaration, sniff
from ramantui.formats.header import Header
from ramantui.formats.headings import headings_over
from ramantui.formats.limits import MAX_POINTS, MAX_VALUES, check_count, cut_off, damaged, tamed
from ramantui.formats.model import ReadOptions
from ramantui.spectrum import FloatArray

_GAP = re.compile(r"|[-+]?(nan|inf(inity)?)|n/?a|n\.[ad]\.?|null|none|[-–—?*.]+|#\S+[!?a]", re.I)
_SPOILT = re.compile(r"(?!.*(?:nm|[:=#]))\D{0,8}[\d.,]+\D{0,8}")
_DIGIT = re.compile(r"\d")
_CHUNK_LINES = 128
_SURE_RUN = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    values: FloatArray
    """Rows by columns. NaN is a gap; columns with no number are left out."""
    places: tuple[int, ...]
    """Where each column stands in the file's rows, from 0."""
    lines: Sequence[str]
    above: Sequence[str]
    below: Sequence[str]
    dialect: Dialect
    warnings: tuple[str, ...]

    @cached_property
    def headings(self) -> list[str]:
        return headings_over(self.places, self.above, self.dialect)

    @cached_property
    def header(self) -> Header:
        return Header([*self.above, *self.below], self.dialect)


@dataclass(frozen=True)
class _Row:
    values: list[float]
    numbers: int
    words: int

    @classmethod
    def of(cls, line: str, dialect: Dialect) -> "_Row":
        if len(line) > MAX_POINTS:
            check_count(line.count(dialect.separator), MAX_POINTS, "cells in a line")
        # Where the comma is the decimal mark, a point may part thousands: float() must not see it.
        quick = dialect.decimal == "." or "." not in line
        values, gaps, words = [], 0, 0
        for cell in dialect.cells(line):
            try:
                value = float(cell if dialect.decimal == "." else cell.replace(",", "."))
            except ValueError:
                value = math.nan
            if not (quick and math.isfinite(value)) or "_" in cell:
                number = dialect.number(cell) if cell else None
                value = math.nan if number is None else number
                gaps += number is None
                words += number is None and not _GAP.fullmatch(cell)
            values.append(value)
        return cls(values, len(values) - gaps, words)

    def at(self, place: int) -> float:
        return self.values[place] if place < len(self.values) else math.nan


def find_grid(text: str, options: ReadOptions) -> Grid:
    every_line = text.split("\n")
    dialect = sniff(every_line, options.decimal)
    blank = " \t\xa0" + dialect.separator
    numbered = [n for n, line in enumerate(every_line) if line.strip(blank)]
    if numbered and is_declaration(every_line[numbered[0]]):
        del numbered[0]
    finder = _Finder([every_line[n] for n in numbered], numbered, dialect)
    start, stop = finder.extent()
    if not text.endswith("\n") and stop >= len(numbered) - 1:
        finder.check_last_line(start, stop)
    values = tamed(finder.values(start, stop))
    places = np.flatnonzero(~np.isnan(values).all(axis=0))
    blanks = numbered[stop - 1] - numbered[start] + 1 - (stop - start)
    if len(places) == 1 and 0 < blanks < stop - start - 1:
        finder.warnings.append(f"{blanks} empty lines among the counts were not taken for pixels.")
    return Grid(
        values=values if len(places) == values.shape[1] else values[:, places],
        places=tuple(places.tolist()),
        lines=finder.lines[start:stop],
        above=finder.lines[:start],
        below=finder.lines[stop:],
        dialect=dialect,
        warnings=tuple(finder.warnings),
    )


def _no_table() -> RefusedError:
    return RefusedError(
        "It holds no table of numbers.", "Export the spectrum as text, with a row for each point."
    )


@dataclass
class _Finder:
    lines: list[str]
    """The lines that are not blank."""
    numbered: list[int]
    dialect: Dialect
    warnings: list[str] = field(default_factory=list)
    _rows: dict[int, _Row] = field(default_factory=dict)

    def row(self, index: int) -> _Row:
        if index not in self._rows:
            if len(self._rows) > 1000:
                self._rows.clear()
            self._rows[index] = _Row.of(self.lines[index], self.dialect)
        return self._rows[index]

    @cached_property
    def usual(self) -> _Row:
        """A row of the shape that holds most of the file's numbers."""
        count = len(self.lines)
        for size in (12, 400):
            rows = [self.row(n) for n in (*range(count // size // 2, count, count // size + 1),)]
            rows = [row for row in rows if row.numbers > row.words]
            weights: Counter[tuple[int, int]] = Counter()
            for row in rows:
                weights[len(row.values), row.words] += row.numbers
            if len(rows) >= 8 or (rows and size > 12):
                shape = weights.most_common(1)[0][0]
                alike = [row for row in rows if (len(row.values), row.words) == shape]
                return max(alike, key=lambda row: row.numbers)
        raise _no_table()

    @cached_property
    def key(self) -> int:
        """The place of the first number in a row: x, if there is one."""
        return next(n for n, value in enumerate(self.usual.values) if math.isfinite(value))

    def is_data(self, index: int) -> bool:
        row, usual = self.row(index), self.usual
        if row.words > usual.words or not row.values:
            return False
        if usual.numbers == 1:
            return len(row.values) == len(usual.values)
        return row.numbers > max(1, row.words) and math.isfinite(row.at(self.key))

    def extent(self) -> tuple[int, int]:
        indices = range(len(self.lines))
        start, last = self._edge(indices), self._edge(indices[::-1])
        return start + self._is_numeric_heading(start, last), last + 1

    def _edge(self, indices: range) -> int:
        """The outermost row, coming from one end of the file."""
        run, lone = 0, None
        for place, index in enumerate(indices):
            run = run + 1 if _DIGIT.search(self.lines[index]) and self.is_data(index) else 0
            if run and lone is None:
                lone = place
            if run == _SURE_RUN:
                return self._reach(indices[: place - _SURE_RUN + 1][::-1], index)
        if lone is None:
            raise _no_table()
        return indices[lone]

    def _reach(self, outward: range, inner: int) -> int:
        """Beyond a sure run, rows with gaps or behind a comment count if x carries on into them."""
        edge = inner + outward.step * (_SURE_RUN - 1)
        edge_x = self.row(edge).at(self.key)
        step = (edge_x - self.row(inner).at(self.key)) / (_SURE_RUN - 1)
        for index in outward:
            if abs(index - edge) > _SURE_RUN:
                break
            x = self.row(index).at(self.key)
            if self.usual.numbers == 1:
                edge = index if abs(index - edge) == 1 and self.is_data(index) else edge
            elif step and 0.5 < (x - edge_x) / step < 0.5 + abs(index - edge):
                edge, edge_x = index, x
            elif abs(index - edge) == 1 and self._has_lost_its_x(index):
                edge, edge_x = index, edge_x + step
        return edge

    def _has_lost_its_x(self, index: int) -> bool:
        """A row with a gap for x, as where scans of different lengths stand side by side."""
        row, cells = self.row(index), self.dialect.cells(self.lines[index])
        if not row.numbers or math.isfinite(row.at(self.key)) or len(cells) <= self.key:
            return False
        spoilt = len(cells) == len(self.usual.values) and _SPOILT.fullmatch(cells[self.key])
        return row.words <= self.usual.words + bool(spoilt) and not _numbers_columns(row.values)

    def _is_numeric_heading(self, start: int, last: int) -> bool:
        """Whether the first row numbers the columns, rather than being a point of theirs."""
        if last - start < 1 or self.usual.numbers == 1:
            return False
        top, x = self.row(start), [self.row(start + n).at(self.key) for n in range(2)]
        x.append(self.row(min(start + 2, last)).at(self.key))
        if x[0] == x[1] or (x[2] != x[1] and 0 < (x[1] - x[0]) / (x[2] - x[1]) < 3):
            return False
        numbers = [value for value in top.values if math.isfinite(value)]
        if numbers == list(range(len(numbers))):
            return len(numbers) < last - start
        if len(top.values) < len(self.row(start + 1).values):
            return _numbers_columns(numbers)
        # A matrix may have 0 in its corner; a row of pixel numbers starts 0, 1.
        return numbers[0] == 0 and numbers[1] > 100 and _numbers_columns(numbers[1:])

    def check_last_line(self, start: int, stop: int) -> None:
        """With no line end after it, the last line may have lost digits or cells."""
        if stop - start < 8:
            return
        *before, last = (self.dialect.cells(line) or [""] for line in self.lines[-8:])
        if stop < len(self.lines):
            if re.fullmatch(r"[-+\d\s.,;eE\"]+", self.lines[-1]):
                raise cut_off("its last line is incomplete")
            return
        ends = [cells[-1] for cells in before]
        tails, value = set(map(_tail, ends)), self.dialect.number(last[-1])
        is_fixed = len(tails) == 1 and min(tails) > 2 and len(set(ends)) > 1
        if len(last) < min(map(len, before)) or (
            is_fixed and min(tails) - _tail(last[-1]) > 0 and self._never_trims(start, stop)
        ):
            raise cut_off("its last line is incomplete")
        smallest = min(abs(self.dialect.number(cell) or 0) for cell in ends)
        if len(last[-1]) < min(map(len, ends)) and abs(value or 0) < smallest / 5:
            self.warnings.append(f"It may be cut off: it ends, with no line end, in {last[-1]}.")

    def _never_trims(self, start: int, stop: int) -> bool:
        """Whether numbers keep their final zeros, so that a short one must have been cut."""
        ends = [
            self.dialect.cells(line)[-1:] for line in self.lines[max(start, stop - 60) : stop - 1]
        ]
        return any(re.search(r"[.,]\d*0([eE]|$)", cell) for end in ends for cell in end)

    def values(self, start: int, stop: int) -> FloatArray:
        width = max(len(self.usual.values), len(self.row(start).values) - self.row(start).words)
        check_count((stop - start) * width, MAX_VALUES, "values")
        values = np.full((stop - start, width), np.nan)
        skipped: list[int] = []
        worded: list[int] = []
        for first in range(start, stop, _CHUNK_LINES):
            chunk = range(first, min(first + _CHUNK_LINES, stop))
            if (quick := self._clean_chunk(chunk, width)) is not None:
                values[first - start : chunk.stop - start] = quick
                continue
            for index in chunk:
                row = _Row.of(self.lines[index], self.dialect)
                if self._is_remark(index, row):
                    skipped.append(index)
                    continue
                cells = self._fitted(index, row, width)
                values[index - start, : len(cells)] = cells
                if any(map(math.isnan, cells)) and row.words > self.usual.words:
                    worded.append(index)
        if len(skipped) > (stop - start) / 2:
            raise _no_table()
        self._warn(
            [n for n in skipped if not is_comment(self.lines[n])], "holds no data and was left out"
        )
        self._warn(worded, "has words in place of a number, read as a gap")
        return np.delete(values, [n - start for n in skipped], axis=0) if skipped else values

    def _clean_chunk(self, chunk: range, width: int) -> FloatArray | None:
        """Lines of nothing but numbers, through numpy's parser, which is ten times as fast."""
        separator, decimal = self.dialect.separator, self.dialect.decimal
        lines = [line.rstrip(separator + " ") for line in self.lines[chunk.start : chunk.stop]]
        if decimal == ",":
            if separator == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        try:
            delimiter = None if separator == SPACES else separator
            values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape == (len(chunk), width) else None

    def _is_remark(self, index: int, row: _Row) -> bool:
        if not row.words or math.isfinite(row.at(self.key)):
            return False
        if is_comment(self.lines[index]):
            return True
        return self.usual.numbers > 1 and (not row.numbers or row.words > self.usual.words + 1)

    def _fitted(self, index: int, row: _Row, width: int) -> list[float]:
        """The row's values, unless there is no telling which columns they belong to."""
        beyond = any(map(math.isfinite, row.values[width:])) and row.words <= self.usual.words
        lacking = self.dialect.separator == SPACES and 1 < len(row.values) < width
        if beyond or lacking:
            raise damaged(
                f"line {self.numbered[index] + 1} has {len(row.values)} cells where the others "
                f"have {width}"
            )
        return row.values[:width]

    def _warn(self, indices: list[int], what: str) -> None:
        if indices:
            more = f", as did {len(indices) - 1} more" if len(indices) > 1 else ""
            self.warnings.append(f"Line {self.numbered[indices[0]] + 1} {what}{more}.")


def _numbers_columns(values: list[float]) -> bool:
    """Whether a row's values could head the columns, with their numbers or wavelengths."""
    numbers = [value for value in values if math.isfinite(value)]
    steps = [b - a for a, b in pairwise(numbers)]
    if len(steps) < 4:
        is_even = len(steps) > 1 and len(set(steps)) == 1 and steps[0] != 0
        return is_even or numbers in ([0], [0, 1], [1, 2])
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)


def _tail(cell: str) -> int:
    """How many characters a number has from its decimal mark on."""
    mark = re.search(r"[.,]", cell)
    return len(cell) - mark.start() if mark else 0
