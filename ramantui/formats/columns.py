"""Which columns of a table are axes, which are counts, and which go with which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, Literal, TypeAlias

import numpy as np

from ramantui.errors import RefusedError, suggest
from ramantui.formats.limits import check_size
from ramantui.formats.model import ReadOptions, SpectrumFile, joined
from ramantui.formats.units import (
    UNIT_WORDS,
    Axis,
    Named,
    axis_of,
    doubts_about_order,
    is_counter,
    pixel_axis,
    runs_one_way,
    spectra_on,
    unit_named,
)
from ramantui.spectrum import BoolArray, FloatArray, Spectrum

Role: TypeAlias = Literal[
    "index", "axis", "counts", "processed", "raw", "dark", "use", "saturated", "derived", "aside"
]
_ROLES: dict[Role, str] = {
    "aside": (
        r"^u |uncert|sigma|^std|^sd\b|^err(or)?\b|^extrapolated|^factor|^ref(erence)?\b"
        r"|^(roi|frame|row|column|track|strip)$"
    ),
    "derived": r"%tr|absorbance|transmi|reflect|irradiance|\bratio\b",
    "use": r"^(use|valid)$",
    "saturated": r"^saturated$",
    "processed": r"(dark|background|bg)\W*(sub|corr)|corrected for dark|^processed|^corrected",
    "raw": r"^raw",
    "dark": r"^(dark|background|bg|bkg)\b",
}
_BEST_COUNTS_FIRST: tuple[tuple[Role, ...], ...] = (
    ("processed",),
    ("counts", "raw"),
    ("derived", "dark"),
    ("aside",),
)
_AXIS_NAME = re.compile(r"(x|x\W?axis|wave|freq(uency)?)\b")
_INDEX_NAME = re.compile(r"|index|idx|id|#|n|nr?o?\.?|row|point|unnamed.*|\W+")
_FEWEST_TO_JUDGE = 16
_NAME_THEM = "Name the x and y columns, as in --columns 1,2; a single number names y alone."


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    """From 1, as the user counts."""
    heading: str
    values: FloatArray
    role: Role = "counts"

    def __str__(self) -> str:
        return self.heading or f"column {self.number}"


def columns_of(headings: Sequence[str], values: Sequence[FloatArray] | FloatArray) -> list[Column]:
    pairs = enumerate(zip(headings, values, strict=True), 1)
    return [Column(n, heading, np.ascontiguousarray(column)) for n, (heading, column) in pairs]


def read_columns(
    columns: Sequence[Column],
    options: ReadOptions,
    *,
    named: Named | None = None,
    full_scale: float | None = None,
) -> SpectrumFile:
    """`named` is the unit that the file states elsewhere; raw counts clip at `full_scale`."""
    check_size(len(columns[0].values), len(columns) - 1)
    cast = _chosen(columns, options.columns) if options.columns else _with_roles(columns)
    return joined([_read_group(group, options, named, full_scale) for group in _groups(cast)])


def read_named(
    arrays: dict[str, FloatArray], options: ReadOptions, *, full_scale: float | None = None
) -> SpectrumFile:
    """Arrays of one length, read as the columns of a table that their names head."""
    columns = columns_of(list(arrays), list(arrays.values()))
    return read_columns(columns, options, full_scale=full_scale)


def _chosen(columns: Sequence[Column], names: Sequence[str]) -> list[Column]:
    by_name = {column.heading.lower(): column for column in columns[::-1] if column.heading}
    by_name |= {str(column.number): column for column in columns}
    for name in names:
        if name.lower() not in by_name:
            known = [str(column).removeprefix("column ").lower() for column in columns[:12]]
            raise RefusedError(f"It has no column '{name}'.", suggest(name, known))
    chosen = [by_name[name.lower()] for name in names]
    return chosen if len(chosen) == 1 else [replace(chosen[0], role="axis"), *chosen[1:]]


def _with_roles(columns: Sequence[Column]) -> list[Column]:
    if len(columns) == 1:
        if _role_by_heading(columns[0]) == "axis" and runs_one_way(columns[0].values):
            raise RefusedError("It holds an axis but no counts.", "Export x and y together.")
        return list(columns)
    cast = [replace(column, role=_role_by_heading(column)) for column in columns]
    first, second = cast[:2]
    if is_counter(first.values) and _INDEX_NAME.fullmatch(first.heading.lower()):
        cast[0] = replace(first, role="index")
    if len(cast) == 3 and not second.heading and not _varies(second) and _varies(cast[2]):
        cast[1] = replace(second, role="aside")  # The number of a frame or a strip.
    leading = len(list(takewhile(_could_be_axis, cast[1:-1])))
    if leading and (is_counter(first.values) or _is_axis_before_counts(cast)):
        start = int(cast[0].role == "index")
        cast[start : leading + 1] = [replace(one, role="axis") for one in cast[start : leading + 1]]
    if any(column.role in ("axis", "index") for column in cast):
        return cast
    if runs_one_way(first.values):
        paired = len(cast) % 2 == 0 and all(_pairs_with(first, one) for one in cast[2::2])
        places = range(0, len(cast), 2) if paired else range(1)
        return [replace(one, role="axis") if n in places else one for n, one in enumerate(cast)]
    if _could_be_axis(cast[-1]):
        return [replace(cast[-1], role="axis"), *cast[:-1]]
    if any(column.role != "counts" for column in cast) or _look_alike(first.values, second.values):
        return cast
    raise RefusedError("None of its columns rises or falls as an x axis does.", _NAME_THEM)


def _role_by_heading(column: Column) -> Role:
    words = column.heading[:100].lower().replace("_", " ")
    role = next((role for role, pattern in _ROLES.items() if re.search(pattern, words)), None)
    if role in ("use", "saturated") and not np.all((column.values == 0) | (column.values == 1)):
        return "counts"
    if role or not words:
        return role or "counts"
    is_named = unit_named(words) or _AXIS_NAME.match(words)
    if is_named and (runs_one_way(column.values) or (column.number == 1 and _varies(column))):
        return "axis"
    # Software fills a wavelength or shift column with zeros where it has no calibration.
    return "aside" if is_named and not _varies(column) else "counts"


def _varies(column: Column) -> bool:
    known = column.values[np.isfinite(column.values)]
    return bool(np.any(known != known[:1]))


def _could_be_axis(column: Column) -> bool:
    """Counts are noisy, so a column that never turns back is not counts."""
    signs = np.sign(np.diff(column.values))
    is_counts = re.search(r"intens|counts|signal|^y", column.heading.lower())
    return column.role == "counts" and not is_counts and abs(signs.sum()) == len(signs) > 3


def _is_axis_before_counts(columns: Sequence[Column]) -> bool:
    is_long = len(columns[0].values) >= _FEWEST_TO_JUDGE
    return is_long and runs_one_way(columns[0].values) and not runs_one_way(columns[-1].values)


def _pairs_with(first: Column, other: Column) -> bool:
    """Whether `other` is a further x column, of a table of x, y, x, y."""
    if not runs_one_way(other.values):
        return False
    low, high = np.nanmin(other.values), np.nanmax(other.values)
    return bool(low < np.nanmax(first.values) and high > np.nanmin(first.values))


def _look_alike(one: FloatArray, other: FloatArray) -> bool:
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < _FEWEST_TO_JUDGE:
        return False
    one, other = one[both] - one[both].mean(), other[both] - other[both].mean()
    return bool(one @ other > 0.5 * np.linalg.norm(one) * np.linalg.norm(other))


def _groups(columns: Sequence[Column]) -> list[list[Column]]:
    """A second axis of the same name opens a group of its own."""
    groups: list[list[Column]] = [[]]
    opened_by: Column | None = None
    for column in columns:
        if column.role == "axis" and opened_by is None:
            opened_by = column
        elif column.role == "axis" and opened_by and _same_kind(opened_by, column):
            if not all(one.role in ("axis", "index") for one in groups[-1]):
                groups.append([])
            elif unit_named(column.heading) and not _equal(opened_by, column):
                raise RefusedError("It has several x columns of one kind.", _NAME_THEM)
        groups[-1].append(column)
    return groups


def _equal(one: Column, other: Column) -> bool:
    return np.array_equal(one.values, other.values, equal_nan=True)


def _same_kind(one: Column, other: Column) -> bool:
    return unit_named(one.heading) == unit_named(other.heading) and not (
        is_counter(one.values) and not is_counter(other.values)
    )


def _having(group: Sequence[Column], *roles: Role) -> list[Column]:
    return [column for column in group if column.role in roles]


def _read_group(
    group: Sequence[Column], options: ReadOptions, named: Named | None, full_scale: float | None
) -> SpectrumFile:
    counts = next(filter(None, (_having(group, *roles) for roles in _BEST_COUNTS_FIRST)), None)
    if counts is None:
        raise RefusedError("It holds an axis but no counts.", _NAME_THEM)
    x_columns = _having(group, "axis") or _having(group, "index")
    axes = _axes(x_columns, options, named) or [_bare_axis(counts[0], options)]
    darks = _having(group, "dark") if counts[0].role in ("counts", "raw") else []
    bare = spectra_on(axes, [_masked(one.values, _having(group, "use")) for one in counts])
    spectra = (
        replace(
            spectrum,
            name=column.heading,
            dark=darks[0].values if darks else None,
            saturated=saturated,
            saturation_level=full_scale,
        )
        for spectrum, column, saturated in zip(
            bare, counts, _saturated(group, counts, full_scale), strict=True
        )
    )
    x_names = [str(one) for one in x_columns if one.values is axes[0].values or len(axes) == 1]
    return SpectrumFile(
        "plain-columns",
        tuple(map(_without_padding, spectra)),
        assumed=tuple(a.assumed for a in axes if a.assumed and (a is axes[0] or a.guessed)),
        warnings=doubts_about_order(axes[0].values),
        found=(
            ("x", x_names[0] if x_names else "row numbers"),
            ("y", _span(counts)),
            *(("Dark", f"{dark}; taken off y before any analysis") for dark in darks[:1]),
        ),
    )


def _saturated(
    group: Sequence[Column], counts: Sequence[Column], full_scale: float | None
) -> list[BoolArray | None]:
    """For each column of counts: by its raw counts, or else by a column of flags."""
    raws = _having(group, "raw") if counts[0].role == "processed" else counts
    if full_scale and len(raws) == len(counts):
        return [raw.values >= full_scale for raw in raws]
    return [next((flags.values == 1 for flags in _having(group, "saturated")), None)] * len(counts)


def _axes(columns: Sequence[Column], options: ReadOptions, named: Named | None) -> list[Axis]:
    """With several stored axes, --unit chooses which is x, and never relabels one."""
    names = [unit_named(column.heading) for column in columns]
    if len(columns) == 1:
        return [axis_of(columns[0].values, names[0] or named, options.unit)]
    axes = [
        axis_of(column.values, name, None if name else options.unit)
        for column, name in zip(columns, names, strict=True)
    ]
    if options.unit and axes and all(axis.unit != options.unit for axis in axes):
        stored = ", ".join(UNIT_WORDS[axis.unit] for axis in axes)
        raise RefusedError(f"Its axes are in {stored}.", f"Leave out --unit {options.unit}.")
    return sorted(axes, key=lambda axis: axis.unit != (options.unit or "pixel"))


def _bare_axis(counts: Column, options: ReadOptions) -> Axis:
    if options.unit not in (None, "pixel"):
        raise RefusedError(f"It has no x values to be in {options.unit}.", "Leave out --unit.")
    return pixel_axis(len(counts.values))


def _masked(y: FloatArray, masks: Sequence[Column]) -> FloatArray:
    return np.where(masks[0].values == 1, y, np.nan) if masks else y


def _without_padding(spectrum: Spectrum) -> Spectrum:
    """A scan that is shorter than its neighbours ends in rows that are not its own."""
    if np.isfinite(spectrum.x[-1]):
        return spectrum
    end = np.flatnonzero(np.isfinite(spectrum.x) | np.isfinite(spectrum.y))[-1] + 1
    arrays: dict[str, Any] = {
        name: one[:end] for name, one in vars(spectrum).items() if isinstance(one, np.ndarray)
    }
    return replace(spectrum, **arrays)


def _span(columns: Sequence[Column]) -> str:
    return f"{columns[0]} to {columns[-1]}" if len(columns) > 1 else str(columns[0])
