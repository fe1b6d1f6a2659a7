"""A lamp certificate's table as photons per cm⁻¹."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ramantui.spectrum import FloatArray

Units: TypeAlias = Literal["energy-per-nm", "photons-per-nm", "energy-per-cm-1", "photons-per-cm-1"]
_POWER_OF_WAVELENGTH: dict[Units, int] = {
    "energy-per-nm": 3,
    "photons-per-nm": 2,
    "energy-per-cm-1": 1,
    "photons-per-cm-1": 0,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    x: FloatArray
    """Strictly rising: wavelengths in nm, or shifts in cm⁻¹."""
    value: FloatArray
    """Positive."""
    relative_u: FloatArray
    units: Units

    def photons(self, x: FloatArray, wavelength_nm: FloatArray) -> FloatArray:
        """Relative photons per cm⁻¹; NaN outside the table."""
        power = _POWER_OF_WAVELENGTH[self.units]
        return np.asarray(np.exp(self._log_value(x, slice(None))) * wavelength_nm**power)

    def u_at(self, x: FloatArray) -> FloatArray:
        """The stated uncertainty, with that of interpolating: every other entry shows its size."""
        coarse = self._log_value(x, slice(None, None, 2)) - self._log_value(x, slice(None))
        return np.hypot(np.interp(x, self.x, self.relative_u), np.nan_to_num(coarse) / 3)

    def _log_value(self, x: FloatArray, entries: slice) -> FloatArray:
        from scipy.interpolate import PchipInterpolator

        curve = PchipInterpolator(self.x[entries], np.log(self.value[entries]), extrapolate=False)
        return np.asarray(curve(x), dtype=np.float64)
