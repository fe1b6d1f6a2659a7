"""How spectra lie in a table of numbers: in columns, in rows, or one below another."""

import math
from dataclasses import replace

import numpy as np

from ramantui.errors import RefusedError
from ramantui.formats.columns import Column, columns_of, read_columns
from ramantui.formats.grid import Grid
from ramantui.formats.headings import names_excitation
from ramantui.formats.limits import check_size, cut_off
from ramantui.formats.model import ReadOptions, SpectrumFile
from ramantui.formats.units import Named, is_counter, runs_one_way, unit_named
from ramantui.spectrum import FloatArray

_LONG_ROW = 16


def read_grid(
    grid: Grid,
    options: ReadOptions,
    format: str | None = None,
    *,
    named: Named | None = None,
    full_scale: float | None = None,
) -> SpectrumFile:
    """Vendors' formats pass what their headers say; see `read_columns`."""
    top = _top_row(grid)
    by_rows = _lies_in_rows(grid, top) if options.layout is None else options.layout == "rows"
    columns = _rows(grid, top) if by_rows else _columns(grid, top, options)
    file = read_columns(columns, options, named=named, full_scale=full_scale)
    doubt = grid.dialect.doubt
    return replace(
        file,
        format=format or ("plain-rows" if by_rows else "plain-columns"),
        assumed=file.assumed + ((f"The comma in {doubt} is a decimal mark.",) if doubt else ()),
        warnings=grid.warnings + file.warnings,
        found=(
            ("Table", f"{grid.dialect}, spectra in {'rows' if by_rows else 'columns'}"),
            *file.found,
        ),
    )


def _top_row(grid: Grid) -> Column | None:
    """A line of numbers above the table, one for each column but the first few, and its label."""
    width = grid.values.shape[1]
    for line in grid.above[:-4:-1]:
        cells = [cell for cell in grid.dialect.cells(line) if cell]
        numbers = [grid.dialect.number(cell) for cell in cells]
        labels = sum(number is None for number in numbers)
        values = np.array(numbers[labels:], dtype=np.float64)
        if max(1, width - 4) <= len(values) <= width and not np.isnan(values).any():
            is_setting = len(values) == 1 and not names_excitation(cells[0])
            if not is_setting and (len(values) == 1 or runs_one_way(values)):
                return Column(0, " ".join(cells[:labels]), values)
    return None


def _lies_in_rows(grid: Grid, top: Column | None) -> bool:
    values = grid.values
    height, width = values.shape
    if top is not None and len(top.values) > 1:
        if height > 1 and len(top.values) == width - 1 and runs_one_way(values[:, 0]):
            from ramantui.formats.fluorimeter import emission_is_across

            verdict = emission_is_across(top, values[:, 0])
            if verdict is not None:
                return verdict
        return len(top.values) > height or (width >= _LONG_ROW and not runs_one_way(values[:, 0]))
    if height == 1 or (height == 2 and width > 2):
        return True
    if width >= min(_LONG_ROW, height + 1) and runs_one_way(values[0]):
        return width > height or not runs_one_way(values[:, 0])
    # With no axis either way, spectra have more points than there are spectra.
    down = runs_one_way(values[:, 0]) and (height > 8 or width < 4 * _LONG_ROW)
    labelled = is_counter(values[:, 0]) and width > 4 * height
    return width > height and width >= _LONG_ROW and (labelled or not down)


def _rows(grid: Grid, top: Column | None) -> list[Column]:
    values = grid.values
    check_size(values.shape[1], len(values) - 1)
    names = [_label(grid, line) for line in grid.lines]
    if top is None:
        numbered = len(values) > 2 and is_counter(values[:, 0])
        return columns_of(names, values[:, int(numbered) :])
    # What stands left of the axis is each spectrum's time, position or excitation.
    leading = values.shape[1] - len(top.values)
    if leading and not any(names):
        names = [", ".join(f"{value:g}" for value in row[:leading]) for row in values]
    heading = top.heading if unit_named(top.heading) else "x"
    return columns_of([heading, *names], [top.values, *values[:, leading:]])


def _label(grid: Grid, line: str) -> str:
    return " ".join(grid.dialect.cells(line[:200])[: grid.places[0]])


def _columns(grid: Grid, top: Column | None, options: ReadOptions) -> list[Column]:
    values, headings = grid.values, grid.headings
    if top is not None and len(top.values) == values.shape[1] - 1:
        headings = [top.heading, *(f"{value:.10g}" for value in top.values)]
    if not options.columns and 1 < values.shape[1] <= 6:
        for place in (values.shape[1] - 2, 0):
            if period := _period(values[:, place]):
                return _unstacked(values, headings, place, period)
    return columns_of(headings, values.T)


def _period(x: FloatArray) -> int | None:
    """The number of rows after which the axis starts again, if it does."""
    again = np.flatnonzero(x[3:] == x[0])
    period = int(again[0]) + 3 if len(again) else 0
    if not period or len(x) < period + 2 or not runs_one_way(x[:period]):
        return None
    return period if np.array_equal(x[period:], x[:-period]) else None


def _unstacked(values: FloatArray, headings: list[str], place: int, period: int) -> list[Column]:
    """Maps and series as one long table: position or time, then x, then y."""
    if len(values) % period:
        raise cut_off(f"its last spectrum has {len(values) % period} of {period} points")
    check_size(period, len(values) // period)
    if place + 2 < values.shape[1]:
        raise RefusedError(
            "Its x axis starts again and again, beside several columns of counts.",
            "Save one column of counts, or one block, to a file.",
        )
    blocks = values.reshape(-1, period, values.shape[1])
    names = [
        ", ".join(
            f"{heading.lstrip('#')} {value:g}".strip()
            for heading, value in zip(headings, block[0, :place], strict=False)
            if math.isfinite(value)
        )
        for block in blocks
    ]
    return columns_of([headings[place] or "x", *names], [blocks[0, :, place], *blocks[:, :, -1]])
