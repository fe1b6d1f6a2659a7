"""Spectral resolution, from lamp lines or from calcite."""

import numpy as np

from ramantui.spectrum import FloatArray, Quantity

CALCITE_BAND_CM1 = 1085.91
_E2529_OFFSET_CM1, _E2529_SLOPE, _E2529_ACCURACY = 0.684, 1.0209, 0.2


def lamp_resolution_cm1(wavelength_nm: FloatArray, fwhm_nm: FloatArray) -> Quantity:
    """The median width of the lines."""
    fwhm_cm1 = 1e7 * fwhm_nm / wavelength_nm**2
    median = float(np.median(fwhm_cm1))
    spread = 1.48 * float(np.median(np.abs(fwhm_cm1 - median)))
    return Quantity(median, float(np.hypot(1.25 * spread / np.sqrt(len(fwhm_cm1)), 0.02 * median)))


def calcite_resolution_cm1(fwhm_cm1: float) -> Quantity:
    """ASTM E2529, from the width of the 1085 cm⁻¹ band. The formula is good to about 20 %."""
    resolution = max((fwhm_cm1 - _E2529_OFFSET_CM1) / _E2529_SLOPE, 0.0)
    return Quantity(resolution, _E2529_ACCURACY * resolution)
