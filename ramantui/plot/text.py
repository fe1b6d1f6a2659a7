"""A figure as lines of text."""

from dataclasses import dataclass

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ramantui.plot.canvas import characters, trace
from ramantui.plot.figure import Figure
from ramantui.plot.scale import data_range, ticks

_COLOURS = ("cyan", "magenta", "green", "yellow")
_MARKERS = "ox+*"
_MARGIN = 8


@dataclass(frozen=True)
class TextPlot:
    """A Rich renderable, `height` lines high and as wide as it is allowed."""

    figure: Figure
    height: int = 12
    ascii_only: bool = False

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from self.lines(options.max_width)

    def lines(self, width: int) -> list[Text]:
        figure = self.figure
        label_rows = min(2, self.height // 6) if figure.labels else 0
        columns, rows = max(width - _MARGIN - 1, 8), max(self.height - 3 - label_rows, 2)
        x_range = figure.x_range or data_range(one.x for one in figure.series)
        y_range = figure.y_range or data_range(
            [np.array(figure.levels), *(one.y for one in figure.series)]
        )
        frame = _Frame(x_range, y_range, columns, rows)
        y_ticks = {frame.row(y): text for y, text in ticks(*y_range, max(rows // 2, 3))}
        upright, tick = "|+" if self.ascii_only else "│┤"
        lines = [self._heading(), *self._labels(frame, label_rows)]
        for row, cells in enumerate(self._body(frame)):
            edge = tick if row in y_ticks else upright
            line = Text.assemble((f"{y_ticks.get(row, ''):>{_MARGIN}.{_MARGIN}}{edge}", "dim"))
            lines.append(line.append_tokens(cells))
        lines += self._x_axis(frame)
        for line in lines:
            line.truncate(width)
        return lines

    def _heading(self) -> Text:
        figure = self.figure
        heading = Text.assemble((figure.title, "bold"), (f"  {figure.y_label}", "dim"))
        for n, series in enumerate(figure.series):
            if series.name:
                key = _MARKERS[n % 4] if series.kind == "points" else "-"
                heading.append(f"  {key} {series.name}", _COLOURS[n % 4])
        if figure.extrapolated:
            heading.append("  ~ extrapolated", "dim")
        return heading

    def _labels(self, frame: "_Frame", count: int) -> list[Text]:
        rows = [[" "] * frame.columns for _ in range(count)]
        for label in self.figure.labels:
            if frame.x_range[0] <= label.x <= frame.x_range[1]:
                any(_place(row, frame.column(label.x), label.text) for row in reversed(rows))
        return [Text(" " * (_MARGIN + 1) + "".join(row)) for row in rows]

    def _body(self, frame: "_Frame") -> list[list[tuple[str, str | None]]]:
        grid: list[list[tuple[str, str | None]]] = [
            [(" ", None)] * frame.columns for _ in range(frame.rows)
        ]
        for level in self.figure.levels:
            grid[frame.row(level)] = [("." if self.ascii_only else "┈", "dim")] * frame.columns
        for n, series in enumerate(self.figure.series):
            x = (series.x - frame.x_range[0]) / (frame.x_range[1] - frame.x_range[0])
            y = (series.y - frame.y_range[0]) / (frame.y_range[1] - frame.y_range[0])
            if series.kind == "points":
                for i in np.flatnonzero((x >= 0) & (x <= 1) & np.isfinite(y)):
                    marker = (_MARKERS[n % 4], _COLOURS[n % 4])
                    grid[frame.row(series.y[i])][frame.column(series.x[i])] = marker
                continue
            drawn = characters(trace(x, y, frame.columns, frame.rows), self.ascii_only)
            for cells, marks in zip(grid, drawn, strict=True):
                for column, mark in enumerate(marks):
                    if mark != " ":
                        cells[column] = (mark, _COLOURS[n % 4])
        return grid

    def _x_axis(self, frame: "_Frame") -> list[Text]:
        corner, dash, tick = "+-+" if self.ascii_only else "└─┬"
        rule, numbers = [dash] * frame.columns, [" "] * (frame.columns + _MARGIN + 1)
        for low, high in self.figure.extrapolated:
            for column in range(frame.column(low), frame.column(high) + 1):
                rule[column] = "~"
        _place(numbers, 0, self.figure.x_label)
        for x, text in ticks(*frame.x_range, frame.columns // 8):
            rule[frame.column(x)] = tick
            _place(numbers, frame.column(x) + _MARGIN + 1, text)
        return [Text(" " * _MARGIN + corner + "".join(rule), "dim"), Text("".join(numbers), "dim")]


@dataclass(frozen=True)
class _Frame:
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    columns: int
    rows: int

    def column(self, x: float) -> int:
        return _cell(x, self.x_range, self.columns)

    def row(self, y: float) -> int:
        return self.rows - 1 - _cell(y, self.y_range, self.rows)


def _cell(value: float, bounds: tuple[float, float], count: int) -> int:
    return min(max(int((value - bounds[0]) / (bounds[1] - bounds[0]) * count), 0), count - 1)


def _place(row: list[str], centre: int, text: str) -> bool:
    """Write text about a column, unless it would touch what is there."""
    start = min(max(centre - len(text) // 2, 0), len(row) - len(text))
    if start < 0 or any(mark != " " for mark in row[max(start - 1, 0) : start + len(text) + 1]):
        return False
    row[start : start + len(text)] = text
    return True
