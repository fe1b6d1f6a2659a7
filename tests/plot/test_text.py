import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from ramantui.plot.figure import Figure, Label, Series
from ramantui.plot.scale import row_scale
from ramantui.plot.sparkline import sparkline
from ramantui.plot.text import TextPlot
from ramantui.report.terminal import Typesetter


def figure(x, y, kind="line", **rest):
    series = (Series(np.array(x, float), np.array(y, float), kind),)
    return Figure(**{"title": "T", "x_label": "nm", "y_label": "counts"} | rest, series=series)


def drawn(shown, height=12, width=80, ascii_only=True):
    return [line.plain for line in Typesetter(ascii_only).plot(shown, height).lines(width)]


@pytest.mark.parametrize("ascii_only", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_line_one_pixel_wide_shows_at_full_height_wherever_it_is(ascii_only, sign):
    for pixel in (0, 1, 1234, 2047, 4094, 4095):
        y = np.zeros(4096)
        y[pixel] = 100 * sign
        lines = drawn(figure(range(4096), y), ascii_only=ascii_only)
        (at_tip,) = (line for line in lines if line[:7].strip() == str(100 * sign))
        assert at_tip[8:].strip()


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.integers(2, 50))
def test_the_rows_hold_the_data_and_ticks_are_round_and_apart(low, span, rows):
    scale = row_scale(low, low + span, rows)
    assert scale.low <= low + 1e-9 * span
    assert scale.high >= low + span * (1 - 1e-6)
    assert len({scale.cell(value) for value, _ in scale.ticks}) == len(scale.ticks) >= 2
    step = scale.ticks[1][0] - scale.ticks[0][0]
    assert f"{step:.2e}"[:4] in ("1.00", "2.00", "5.00")
    assert all(float(text) == pytest.approx(value, abs=step / 100) for value, text in scale.ticks)


def test_residuals_in_five_rows_fall_on_the_right_side_of_their_guide():
    lines = drawn(figure([1, 2, 3], [0.01, 0, -0.01], "points", levels=(0.0,)), height=5)
    assert [line[:7].strip() for line in lines[1:4]] == ["0.01", "0.00", "-0.01"]
    columns = [line.index("o") for line in lines[1:4]]
    assert columns == sorted(columns)
    assert "....." in lines[2]


def test_labels_never_touch_and_the_first_wins():
    labels = tuple(Label(50 + n, f"<{n:03}>") for n in range(40))
    lines = drawn(figure(range(100), np.zeros(100), labels=labels))
    assert "<000>" in "".join(lines)
    for line in lines:
        assert not re.search(r"><|<\d{0,2}[^\d]|[^\d]\d{0,2}>", line)


def test_a_large_offset_does_not_cut_the_numbers_short():
    lines = drawn(figure([0, 1], [123456.001, 123456.004]))
    assert "123456.002" in "".join(lines)


def test_a_log_scale_lifts_a_weak_line_off_the_floor():
    y = np.ones(200)
    y[50], y[150] = 1e4, 1e2
    (row,) = (one for one in drawn(figure(range(200), y, y_log=True)) if one[:7].strip() == "100")
    assert len(row[8:].split()) == 2


def test_a_point_beyond_the_range_shows_as_an_arrow():
    assert "^" in "".join(drawn(figure([0, 1], [0.5, 9], "points", y_range=(0, 1))))


def test_users_text_is_harmless_and_ascii_on_request():
    words = "\x1b[31m[bold]Δ試\n"
    shown = figure([0, 1], [0, 1], title=words, x_label=words, labels=(Label(0.1, words),))
    assert "\\x1b[31m[bold]Δ試" in drawn(shown, ascii_only=False)[0]
    assert all(line.isascii() and line.isprintable() for line in drawn(shown))


numbers = st.lists(st.tuples(st.floats(), st.floats()), max_size=6)


@given(numbers, st.integers(4, 30), st.integers(1, 120), st.booleans(), st.booleans())
def test_any_numbers_fit_any_room(points, height, width, log, dots):
    x, y = np.array(points).reshape(-1, 2).T
    shown = figure(x, y, "points" if dots else "line", y_log=log, labels=(Label(0, "試料"),))
    lines = TextPlot(shown, height).lines(width)
    assert len(lines) == height
    assert all(cell_len(line.plain) <= width for line in lines)


def test_a_sparkline_rises_with_its_values():
    assert sparkline([0, 1, float("nan"), 2], ascii_only=True) == "_- ^"


def test_a_guide_between_round_numbers_shows_its_own_value():
    lines = drawn(figure([1, 2], [0.1, -0.1], "points", levels=(-1.5, 1.5)), height=7)
    assert [line[:7].strip() for line in lines if "....." in line] == ["1.5", "-1.5"]


@pytest.mark.parametrize(("ascii_only", "key"), [(False, "*"), (True, "#")])
def test_two_curves_are_told_apart_without_colour(ascii_only, key):
    x = np.arange(100.0)
    series = (Series(x, 0 * x, name="low"), Series(x, 0 * x + 1, name="high"))
    shown = Figure(title="T", x_label="nm", y_label="counts", series=series)
    heading, *rows = drawn(shown, ascii_only=ascii_only)
    assert heading.index("low") < heading.index(key) < heading.index("high")
    assert [row[:7].strip() for row in rows if key in row] == ["1.0"]


def test_no_round_number_crowds_a_limit():
    rows = drawn(figure([1, 2], [0, 0.1], "points", levels=(-1.5, 1.5)), height=7)[1:-1]
    assert [row[:7].strip() for row in rows if row[:7].strip()] == ["1.5", "0", "-1.5"]


def test_a_sparkline_keeps_small_changes_small():
    assert len(set(sparkline([0.03, 0.04], True, least_span=1.0))) == 1
