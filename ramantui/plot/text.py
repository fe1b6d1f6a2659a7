"""A figure as lines of text."""

from dataclasses import dataclass, replace

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ramantui.plot.canvas import DOTS_HIGH, DOTS_WIDE, characters, trace
from ramantui.plot.figure import Figure, Series
from ramantui.plot.grid import Grid
from ramantui.plot.scale import Scale, data_range, decade_scale, row_scale, ticks
from ramantui.spectrum import BoolArray

_COLOURS = ("cyan", "magenta", "green", "yellow")
_MARKERS = "ox+*"
_ASCII_STROKES = "-#%="
_LINE_MARKERS = " *#@"
_MARKER_EVERY = 6
_USUAL_MARGIN = 7
_ROOMY_HEIGHT = 10
_MOST_DECADES = 5


@dataclass(frozen=True)
class _Strokes:
    upright: str
    y_tick: str
    corner: str
    rule: str
    x_tick: str
    level: str
    mark: str


_BOXES, _PLAIN = _Strokes(*"│┤└─┬┈┊"), _Strokes(*"|++-+.:")


@dataclass(frozen=True)
class TextPlot:
    """A Rich renderable, `height` lines high and as wide as it is allowed.

    The figure's strings are written as they are: `Typesetter.plot` makes them harmless first.
    """

    figure: Figure
    height: int = 12
    ascii_only: bool = False
    cursor_x: float | None = None

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from self.lines(options.max_width)

    def lines(self, width: int) -> list[Text]:
        figure = _logarithmic(self.figure) if self.figure.y_log else self.figure
        roomy = self.height >= _ROOMY_HEIGHT
        headroom = int(roomy and bool(figure.labels or figure.marks))
        y = _y_scale(figure, max(self.height - 2 - roomy - headroom, 2))
        y_texts = {headroom + y.cells - 1 - y.cell(at): text for at, text in _y_texts(figure, y)}
        margin = max([_USUAL_MARGIN, *map(len, y_texts.values())])
        x = _x_scale(figure, max(width - margin - 1, 8))
        body = _Body(figure, x, y, headroom, self._strokes, self.ascii_only).drawn(self.cursor_x)
        lines = [self._heading(margin)]
        for row in range(headroom + y.cells):
            edge = self._strokes.y_tick if row in y_texts else self._strokes.upright
            number = f"{y_texts.get(row, ''):>{margin}}{edge}"
            lines.append(Text.assemble((number, "dim"), body.line(row)))
        lines += self._x_axis(x, margin, roomy)
        for line in lines:
            line.truncate(width)
        return lines

    @property
    def _strokes(self) -> _Strokes:
        return _PLAIN if self.ascii_only else _BOXES

    def _heading(self, margin: int) -> Text:
        figure = self.figure
        units = figure.y_label + (", log scale" if figure.y_log else "")
        if cell_len(figure.x_label) >= margin:
            units += f" against {figure.x_label}"
        keys = _keys(figure, self.ascii_only)
        heading = Text.assemble((figure.title, "bold"), (f"  {units}", "dim"))
        for n, (series, key) in enumerate(zip(figure.series, keys, strict=True)):
            if series.name:
                key = key if self.ascii_only or series.kind == "points" else f"─{key.strip()}─"
                heading.append(f"  {key} {series.name}", _COLOURS[n % 4])
        if figure.extrapolated:
            heading.append("  ~ extrapolated", "dim")
        return heading

    def _x_axis(self, x: Scale, margin: int, roomy: bool) -> list[Text]:
        """A rule with its numbers below it or, to spare a row, set into it."""
        axis = Grid(x.cells, 1 + roomy)
        for column in range(x.cells):
            axis.underlay(0, column, self._strokes.rule, "dim")
        for low, high in map(sorted, self.figure.extrapolated):
            if low < x.high and high > x.low:
                for column in range(x.cell(low), x.cell(high) + 1):
                    axis.underlay(0, column, "~", "dim")
        for value, text in x.ticks:
            if axis.write(int(roomy), x.cell(value), text if roomy else f" {text} ", "dim") & roomy:
                axis.put(0, x.cell(value), self._strokes.x_tick, "dim")
        unit = self.figure.x_label if cell_len(self.figure.x_label) < margin else ""
        unit += " " * (margin - cell_len(unit))
        corner = self._strokes.corner
        starts = [" " * margin + corner, unit + " "] if roomy else [unit + corner]
        return [Text.assemble((start, "dim"), axis.line(row)) for row, start in enumerate(starts)]


class _Body:
    """The data, guides and labels inside the axes."""

    def __init__(
        self, figure: Figure, x: Scale, y: Scale, headroom: int, strokes: _Strokes, ascii_only: bool
    ) -> None:
        self._figure, self._x, self._y = figure, x, y
        self._headroom = headroom
        self._strokes = strokes
        self._ascii_only = ascii_only
        self._grid = Grid(x.cells, headroom + y.cells)

    def drawn(self, cursor_x: float | None) -> Grid:
        figure = self._figure
        styled = [(one, _COLOURS[n % 4]) for n, one in enumerate(figure.series)]
        for kind, draw in (("line", self._line), ("points", self._points)):
            for (series, colour), key in zip(styled, _keys(figure, self._ascii_only), strict=True):
                if series.kind == kind:
                    draw(series, key, colour)
        for level in filter(self._y.holds, figure.levels):
            for column in range(self._x.cells):
                self._grid.underlay(self._row(level), column, self._strokes.level, "dim")
        for mark in figure.marks:
            if self._x.holds(mark.x):
                self._upright(mark.x, self._strokes.mark, "yellow", every=2)
                self._grid.write(0, self._x.cell(mark.x), mark.text, "yellow")
        if cursor_x is not None and self._x.holds(cursor_x):
            self._upright(cursor_x, self._strokes.upright, "bold magenta")
            self._grid.underlay(0, self._x.cell(cursor_x), "V", "bold magenta")
        self._labels()
        return self._grid

    def _row(self, value: float) -> int:
        return self._headroom + self._y.cells - 1 - self._y.cell(value)

    def _line(self, series: Series, key: str, colour: str) -> None:
        x, y = self._x, self._y
        dots = trace(x.fraction(series.x), y.fraction(series.y), x.cells, y.cells)
        own_stroke = self._ascii_only and key != _ASCII_STROKES[0]
        for row, marks in enumerate(characters(dots, self._ascii_only), self._headroom):
            for column, mark in enumerate(marks):
                # Where an ASCII curve lies on another, they take turns, so that both show.
                if mark != " " and not (
                    own_stroke and column % 2 and self._grid.taken(row, column)
                ):
                    self._grid.put(row, column, key if own_stroke else mark, colour)
        if not self._ascii_only and key != _LINE_MARKERS[0]:
            self._mark_line(dots, key, colour)

    def _mark_line(self, dots: BoolArray, marker: str, colour: str) -> None:
        """Braille curves look alike, so all but the first carry a marker at intervals."""
        for column in range(_LINE_MARKERS.index(marker) * 2 - 1, self._x.cells, _MARKER_EVERY):
            if len(lit := np.flatnonzero(dots[:, column * DOTS_WIDE])):
                self._grid.put(self._headroom + int(lit[0]) // DOTS_HIGH, column, marker, colour)

    def _points(self, series: Series, key: str, colour: str) -> None:
        for x, y in zip(series.x.tolist(), series.y.tolist(), strict=True):
            if self._x.holds(x) and np.isfinite(y):
                mark = key if self._y.holds(y) else "^" if y > self._y.high else "v"
                self._grid.put(self._row(y), self._x.cell(x), mark, colour)

    def _upright(self, x: float, stroke: str, style: str, every: int = 1) -> None:
        for row in range(every - 1, self._headroom + self._y.cells, every):
            self._grid.underlay(row, self._x.cell(x), stroke, style)

    def _labels(self) -> None:
        """Each sits on top of its peak, or a row higher, or is left out."""
        shown = [(self._x.cell(a.x), a.text) for a in self._figure.labels if self._x.holds(a.x)]
        tops = [self._grid.highest_taken(column) for column, _ in shown]
        labelled: list[int] = []
        for (column, text), top in zip(shown, tops, strict=True):
            # Stacked on a neighbour's label, it would seem to name the neighbour's peak.
            if all(abs(column - other) > 2 for other in labelled) and any(
                self._grid.write(row, column, text) for row in (top - 1, top - 2) if row >= 0
            ):
                labelled.append(column)


def _keys(figure: Figure, ascii_only: bool) -> list[str]:
    """The character that tells each series from the others of its kind."""
    kinds = [series.kind for series in figure.series]
    strokes = _ASCII_STROKES if ascii_only else _LINE_MARKERS
    return [
        (_MARKERS if kind == "points" else strokes)[kinds[:n].count(kind) % 4]
        for n, kind in enumerate(kinds)
    ]


def _x_scale(figure: Figure, columns: int) -> Scale:
    arrays = [np.array(figure.x_range)] if figure.x_range else [one.x for one in figure.series]
    low, high = data_range(arrays)
    if not figure.x_range and all(one.kind == "points" for one in figure.series):
        low, high = low - (high - low) / 40, high + (high - low) / 40
    own = [(tick.x, tick.text) for tick in figure.x_ticks if low <= tick.x <= high]
    return Scale(low, high, columns, tuple(own or ticks(low, high, columns // 7)))


def _y_scale(figure: Figure, rows: int) -> Scale:
    arrays = [np.array(figure.levels)]
    for series in figure.series:
        left, right = sorted(figure.x_range or (-np.inf, np.inf))
        arrays.append(series.y[(series.x >= left) & (series.x <= right)])
    low, high = data_range([np.array(figure.y_range)] if figure.y_range else arrays)
    return (decade_scale if figure.y_log else row_scale)(low, high, rows)


def _y_texts(figure: Figure, y: Scale) -> list[tuple[float, str]]:
    """A guide's row shows the guide's own value, which a round number there would belie."""
    tick = y.ticks[0][1] if y.ticks else "e"
    if figure.y_log or "e" in tick:
        return list(y.ticks)
    decimals = len(tick.partition(".")[2]) + 1
    guides = [level for level in figure.levels if y.holds(level) and level not in dict(y.ticks)]
    return [*y.ticks, *((at, f"{at:.{decimals}f}".removesuffix(".0")) for at in guides)]


def _logarithmic(figure: Figure) -> Figure:
    """Noise about zero has no logarithm, so it rests on a floor."""
    top = max(data_range(one.y for one in figure.series)[1], 1e-200)
    floor = 10.0 ** (np.ceil(np.log10(top)) - _MOST_DECADES)
    series = tuple(replace(one, y=np.log10(np.maximum(one.y, floor))) for one in figure.series)
    levels = tuple(float(np.log10(level)) for level in figure.levels if level > 0)
    return replace(figure, series=series, levels=levels, y_range=None)
