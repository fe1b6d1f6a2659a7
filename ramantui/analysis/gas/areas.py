"""A sample's band areas, from its windows and its air blank, on one scale."""

import math
from dataclasses import dataclass

from ramantui.analysis.gas.bands import MAIN_BANDS
from ramantui.analysis.gas.measurement import Measurement, Window
from ramantui.reference.densimetry import GASES, Gas
from ramantui.spectrum import Quantity

# How far a bare detector's response may differ from one gas's band to another's.
_RAW_RESPONSE_U = 0.2


@dataclass(frozen=True)
class Areas:
    """Per second where the exposures are known. N₂ is less the air's, and absent if that is all."""

    of: dict[Gas, Quantity]
    flags: frozenset[str]


def areas_of(sample: Measurement) -> Areas:
    windows = {gas: window for gas in GASES if (window := sample.window_of(gas))}
    blank = sample.blank if "N2" in windows else None
    spectra = [*windows.values(), *([blank] if blank else [])]
    timed = all(window.exposure_s for window in spectra)
    areas = {gas: _area(window, gas, timed) for gas, window in windows.items()}
    if blank:
        whole, air = areas.pop("N2"), _area(blank, "N2", timed)
        if whole.value - air.value > 2 * (u := math.hypot(whole.u, air.u)):
            areas["N2"] = Quantity(whole.value - air.value, u)
    for gas, area in areas.items():
        if windows[gas].response == "uncorrected":
            areas[gas] = Quantity(area.value, math.hypot(area.u, _RAW_RESPONSE_U * area.value))
    raised = {
        "no_blank": "N2" in areas and blank is None,
        "n2_as_air": blank is not None and "N2" not in areas,
        "raw_areas": len(areas) > 1 and any(one.response != "corrected" for one in spectra),
        "exposures": not timed and len({id(window) for window in spectra}) > 1,
    }
    return Areas(areas, frozenset(flag for flag, is_so in raised.items() if is_so))


def _area(window: Window, gas: Gas, timed: bool) -> Quantity:
    seconds = window.exposure_s if timed and window.exposure_s else 1.0
    parts = [band.area for band in window.bands if band.name in MAIN_BANDS[gas]]
    return Quantity(
        sum(part.value for part in parts) / seconds, math.hypot(*(one.u for one in parts)) / seconds
    )
