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
    """Text above the plot at `x`. Where labels would collide, the earlier one wins."""

    x: float
    text: str


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    labels: tuple[Label, ...] = ()
    levels: tuple[float, ...] = ()
    """Horizontal guides, such as zero or a limit."""
    extrapolated: tuple[tuple[float, float], ...] = ()
    """Ranges of x to mark as extrapolated."""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
