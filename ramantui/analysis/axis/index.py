"""Every candidate source at every indexed resolution, end to end, so one look-up serves all."""

from functools import lru_cache

import numpy as np

from ramantui.analysis.axis.line_lists import LineList, mixture
from ramantui.spectrum import BoolArray, FloatArray, IntArray

_STRIDE = 1e5
_LEVELS = np.arange(-14.0, 3.0, 0.5)


class LineIndex:
    """A section is one source at one resolution; `key` keeps the sections apart."""

    def __init__(
        self, sources: tuple[tuple[LineList, ...], ...], resolutions: tuple[float, ...]
    ) -> None:
        sections = [mixture(source, fwhm) for source in sources for fwhm in resolutions]
        sizes = [len(one.value) for one in sections]
        self._resolutions = len(resolutions)
        self._borders = np.sqrt(np.multiply(resolutions[1:], resolutions[:-1]))
        self.starts: IntArray = np.append(0, np.cumsum(sizes))
        self.section: IntArray = np.repeat(np.arange(len(sections)), sizes)
        self.source: IntArray = self.section // len(resolutions)
        self.value = np.concatenate([one.value for one in sections])
        self.u = np.concatenate([one.u for one in sections])
        self.log_strength = np.concatenate([one.log_strength for one in sections])
        # The members of a mixture may differ much in brightness.
        self.spread = np.concatenate([np.hypot(one.spread, one.member.any()) for one in sections])
        self.key = self.value + _STRIDE * self.section
        stronger = self.log_strength > _LEVELS[:, None]
        self._stronger_before = np.pad(np.cumsum(stronger, axis=1), ((0, 0), (1, 0)))

    def suits(self, line: IntArray, fwhm: FloatArray) -> BoolArray:
        """Whether each line's section is the one for that line width."""
        level = np.searchsorted(self._borders, fwhm)
        return np.asarray(self.section[line] % self._resolutions == level)

    def offsets_for(self, fwhm: float) -> FloatArray:
        """What to add to a value to look it up in each source."""
        level = np.searchsorted(self._borders, fwhm)
        return _STRIDE * np.arange(level, len(self.starts) - 1, self._resolutions, dtype=np.float64)

    def place(self, beside: IntArray, values: FloatArray) -> IntArray:
        """Where values fall in the sections of the lines `beside`."""
        within = np.clip(values, -_STRIDE / 3, _STRIDE / 3)
        return np.searchsorted(self.key, within + _STRIDE * self.section[beside])

    def count(
        self, beside: IntArray, low: FloatArray, high: FloatArray, log_strength: FloatArray
    ) -> IntArray:
        """How many lines of those sections lie in each range and exceed each strength."""
        level = np.clip(np.round((log_strength - _LEVELS[0]) / 0.5), 0, len(_LEVELS) - 1).astype(
            int
        )
        before = self._stronger_before
        return np.asarray(
            before[level, self.place(beside, high)] - before[level, self.place(beside, low)]
        )


line_index = lru_cache(maxsize=8)(LineIndex)
