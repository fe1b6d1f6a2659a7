"""A detector with shot and read noise, dark current, hot pixels, cosmic rays and saturation."""

import numpy as np

from firmware_sim.light import Array

_DARK_RATE = 12.0
_COSMIC_RAYS_PER_S = 0.15
_SMALLEST_WELL = 65535


class Detector:
    def __init__(self, pixels: int, full_scale: int, rng: np.random.Generator) -> None:
        self.full_scale = full_scale
        self._rng = rng
        # A coarse converter spends several electrons on a count.
        self._electrons_per_count = max(1.0, _SMALLEST_WELL / full_scale)
        self._read_noise = max(1.5, full_scale / 40000)
        self.bias = max(0.012 * full_scale, 30.0)
        self._offsets = self.bias + rng.normal(0, self._read_noise / 2, pixels)
        self._dark_rate = _DARK_RATE * rng.lognormal(0, 0.1, pixels)
        self._dark_rate[rng.choice(pixels, 3, replace=False)] *= rng.uniform(15, 60, 3)

    def read_out(self, rates: Array, exposure_s: float) -> Array:
        rng, gain = self._rng, self._electrons_per_count
        expected = np.minimum((rates + self._dark_rate) * exposure_s, 2.0 * gain * self.full_scale)
        counts = self._offsets + rng.poisson(np.maximum(expected, 0)) / gain
        counts += rng.normal(0, self._read_noise, len(counts))
        for pixel in rng.integers(0, len(counts), rng.poisson(_COSMIC_RAYS_PER_S * exposure_s)):
            counts[pixel : pixel + rng.integers(1, 3)] += rng.uniform(0.01, 0.2) * self.full_scale
        return np.clip(np.round(counts), 0, self.full_scale)
