"""A figure, described apart from how it is drawn."""

from dataclasses import dataclass
from typing import Literal

from ramantui.spectrum import FloatArray


@dataclass(frozen=True, eq=False)
class Series:
    x: FloatArray
    y: FloatArray
    kind: Literal["line", "points"] = "line"
    name: str = ""


@dataclass(frozen=True)
class Label:
    """Text that belongs to a place on the x axis. Where two would collide, the earlier wins."""

    x: float
    text: str


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    labels: tuple[Label, ...] = ()
    """Written above the data."""
    marks: tuple[Label, ...] = ()
    """Vertical guides, such as reference lines."""
    levels: tuple[float, ...] = ()
    """Horizontal guides, such as zero or a limit."""
    extrapolated: tuple[tuple[float, float], ...] = ()
    """Ranges of x to mark as extrapolated."""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    x_ticks: tuple[Label, ...] = ()
    """Texts to use in place of round numbers, such as dates."""
    y_log: bool = False
