"""The range of a plot's axis, and round-numbered ticks on it."""

import math
from collections.abc import Iterable

import numpy as np

from ramantui.spectrum import FloatArray


def data_range(arrays: Iterable[FloatArray]) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *arrays])
    values = values[np.isfinite(values)]
    if not len(values):
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    margin = 0.0 if high - low > 1e-12 * abs(high) else abs(high) * 0.01 or 1.0
    return low - margin, high + margin


def ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    rough = (high - low) / max(most, 1)
    power = math.floor(math.log10(rough))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if m * 10.0**power >= rough)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if decimals > 5 or max(abs(low), abs(high)) >= 1e7:
        return [(value, f"{value:.3g}") for value in values]
    return [(value, f"{value:.{decimals}f}") for value in values]
