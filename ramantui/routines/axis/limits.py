"""How far each band may be from its tabulated shift."""

import numpy as np

from ramantui.errors import StorageError
from ramantui.reference.standards import Standard, find_standard
from ramantui.routines.axis.standards import known_standards
from ramantui.routines.procedure import Context
from ramantui.settings.axis import LimitsName

# Ph. Eur. 2.2.48, as Liu 2022 (section 2.5) sums it up. The chapter's own table goes by band.
LIMITS_CM1: dict[LimitsName, float] = {"benchtop": 1.5, "handheld": 2.0}


def band_limits_cm1(context: Context, standard: Standard, limits: LimitsName) -> dict[float, float]:
    """By tabulated shift: the profile's own limit for the band, or else the general one."""
    bands = standard.shift_cm1.tolist()
    limit_of = dict.fromkeys(bands, LIMITS_CM1[limits])
    for name, own in context.profile.check.band_limits_cm1.items():
        if find_standard(name, known_standards(context)).name != standard.name:
            continue
        for key, limit_cm1 in own.items():
            apart = np.abs(standard.shift_cm1 - _number(key))
            if not apart.min() < 1.0:
                raise StorageError(
                    f"The profile sets a limit for '{key}', which is no band of {standard.name}.",
                    f"Its bands are at {', '.join(map(str, bands))}.",
                )
            limit_of[bands[int(np.argmin(apart))]] = limit_cm1
    return limit_of


def _number(key: str) -> float:
    try:
        return float(key)
    except ValueError:
        return np.nan
