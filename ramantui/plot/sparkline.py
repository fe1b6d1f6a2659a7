"""A run of values in one line of text."""

from collections.abc import Sequence

import numpy as np

from ramantui.plot.scale import Scale, data_range


def sparkline(values: Sequence[float], ascii_only: bool) -> str:
    bars = "_.-~^" if ascii_only else "▁▂▃▄▅▆▇█"
    scale = Scale(*data_range([np.array(values)]), len(bars))
    return "".join(bars[scale.cell(value)] if np.isfinite(value) else " " for value in values)
