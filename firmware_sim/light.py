"""Light at the slit."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ramantui.reference.air import wavelength_of_shift

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Light:
    """Rates are in counts per second where the instrument's response is 1. Wavelengths: air."""

    line_nm: Array = field(default_factory=lambda: np.empty(0))
    line_rate: Array = field(default_factory=lambda: np.empty(0))
    line_fwhm_nm: Array = field(default_factory=lambda: np.empty(0))
    """Each line's own, Lorentzian, width."""
    continuum: Callable[[Array], Array] | None = None
    """The rate per nm at the given wavelengths."""


def raman_light(
    laser_nm: float,
    shift_cm1: Array,
    rate: Array,
    fwhm_cm1: Array,
    continuum: Callable[[Array], Array] | None = None,
) -> Light:
    line_nm = wavelength_of_shift(shift_cm1, laser_nm)
    return Light(line_nm, rate, fwhm_cm1 * line_nm**2 / 1e7, continuum)
