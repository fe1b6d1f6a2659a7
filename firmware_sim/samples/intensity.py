"""Samples for intensity work: the glasses, hydrogen, a glycerol-like liquid and known liquids."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from msgspec.structs import replace

from firmware_sim.light import Array, Light, raman_light
from firmware_sim.samples.sample import Sample, SampleMaker
from firmware_sim.samples.standards import TEMPERATURE_K
from ramantui.reference.air import shift_of_wavelength, wavenumber_cm1
from ramantui.reference.glasses import Glass, glasses
from ramantui.reference.hydrogen import TABULATED_LASERS_NM, HydrogenLine, hydrogen_lines, levels
from ramantui.reference.liquids import Liquid, liquids

_CM1_PER_K = 0.695034800
_GLASS_RATE_PER_CM1 = 1e5
_STRONGEST_RATE = 4e5
# The shares of the parallel and the perpendicular light that reach the slit.
_ANALYSERS = {"parallel": (1, 0), "perpendicular": (0, 1), "unpolarized": (1, 1)}
_MIXTURES = {
    "hydrogen": {"H2": 0.25, "HD": 0.35, "D2": 0.4},
    "h2": {"H2": 1.0},
    "hd": {"HD": 1.0},
    "d2": {"D2": 1.0},
}
# Shift, width (both cm⁻¹) and height: broad, overlapping bands roughly where glycerol has them.
_GLYCEROL = (
    (416, 34, 0.16), (485, 30, 0.22), (675, 40, 0.05), (820, 24, 0.2), (850, 22, 0.36),
    (924, 26, 0.15), (976, 28, 0.08), (1055, 42, 0.32), (1112, 38, 0.24), (1255, 70, 0.15),
    (1315, 60, 0.1), (1466, 38, 0.38), (2750, 70, 0.07), (2886, 56, 1.0), (2942, 52, 0.95),
    (3340, 280, 0.2),
)  # fmt: skip


def glycerol_photons(shift_cm1: Array) -> Array:
    """The true spectrum, in relative photons per cm⁻¹."""
    centre, width, height = np.array(_GLYCEROL).T
    z = (shift_cm1[:, None] - centre) / width
    return np.asarray((0.7 * 16.0 ** -(z**2) + 0.3 / (1 + 4 * z**2)) @ height)


def _glycerol_light(laser_nm: float) -> Light:
    def per_nm(nm: Array) -> Array:
        shift_cm1 = shift_of_wavelength(nm, laser_nm)
        fluorescence = 0.08 * np.exp(-(((shift_cm1 - 1500) / 2500) ** 2))
        return 4e4 * (glycerol_photons(shift_cm1) + fluorescence) * 1e7 / nm**2

    return Light(continuum=per_nm)


def _glass_light(glass: Glass, laser_nm: float) -> Light:
    """Under the wrong laser a glass still glows, but not as its certificate says."""
    stretch = glass.laser_nm / laser_nm if abs(glass.laser_nm - laser_nm) > 2 else 1.0

    glowing = replace(glass, range_cm1=(0.0, glass.range_cm1[1] + 150))

    def per_nm(nm: Array) -> Array:
        shift_cm1 = shift_of_wavelength(nm, laser_nm) * stretch
        nearest_cm1 = np.clip(shift_cm1, *glowing.range_cm1)
        fading = np.exp(-np.abs(shift_cm1 - nearest_cm1) / 200)
        return _GLASS_RATE_PER_CM1 * glowing.photons(nearest_cm1) * fading * 1e7 / nm**2

    return Light(continuum=per_nm)


def _hydrogen_light(
    shares: Mapping[str, float], kelvin: float, analyser: tuple[int, int], laser_nm: float
) -> Light:
    laser_cm1 = wavenumber_cm1(laser_nm)
    lines = [one for one in hydrogen_lines() if one.gas in shares and one.shift_cm1 < laser_cm1 / 2]
    shift_cm1 = np.array([one.shift_cm1 for one in lines])
    rate = (laser_cm1 - shift_cm1) ** 3 * [
        shares[one.gas] * _population(one, kelvin) * _scattering(one, analyser, laser_nm)
        for one in lines
    ]
    rate *= _STRONGEST_RATE / rate.max()
    seen = rate > 1.0
    return raman_light(laser_nm, shift_cm1[seen], rate[seen], np.full(seen.sum(), 0.1))


def _population(line: HydrogenLine, kelvin: float) -> float:
    weights = [
        level.spin_weight * (2 * level.j + 1) * np.exp(-level.energy_cm1 / (_CM1_PER_K * kelvin))
        for level in levels(line.gas)
    ]
    return float(weights[line.level.j] / sum(weights))


def _scattering(line: HydrogenLine, analyser: tuple[int, int], laser_nm: float) -> float:
    """Averaged over orientations, with the rotational share as (2J' + 1)·(J 2 J'; 0 0 0)²."""
    start = line.level.j
    end = start + 2 * ("OQS".index(line.branch[0]) - 1)
    k = min(start, end)
    if start == end:
        three_j_squared = k * (k + 1) / ((2 * k - 1) * (2 * k + 1) * (2 * k + 3))
    else:
        three_j_squared = 1.5 * (k + 1) * (k + 2) / ((2 * k + 1) * (2 * k + 3) * (2 * k + 5))
    isotropic = np.interp(laser_nm, TABULATED_LASERS_NM, line.alpha) ** 2
    anisotropic = np.interp(laser_nm, TABULATED_LASERS_NM, line.gamma) ** 2
    anisotropic *= (2 * end + 1) * three_j_squared
    return float(np.dot(analyser, (45 * isotropic + 4 * anisotropic, 3 * anisotropic)))


def _hydrogen(shares: Mapping[str, float], control: Mapping[str, Any]) -> Sample:
    kelvin = float(control.get("temperature_k", TEMPERATURE_K))
    polarization = control.get("polarization", "parallel")
    if not 20 <= kelvin <= 2000:
        raise ValueError("temperature_k must be from 20 to 2000")
    if polarization not in _ANALYSERS:
        raise ValueError(f"polarization must be one of: {', '.join(_ANALYSERS)}")
    return partial(_hydrogen_light, shares, kelvin, _ANALYSERS[polarization])


def _liquid_light(liquid: Liquid, laser_nm: float) -> Light:
    """The strongest band is polarized and narrow; the others are broader."""
    fwhm_cm1 = np.where(liquid.area == 1, 2.5, 7 + 4 * np.cos(liquid.shift_cm1))
    return raman_light(laser_nm, liquid.shift_cm1, _STRONGEST_RATE * liquid.area, fwhm_cm1)


def _always(sample: Sample) -> SampleMaker:
    return lambda _: sample


SAMPLES: dict[str, SampleMaker] = {
    "glycerol": _always(_glycerol_light),
    **{name: _always(partial(_glass_light, glass)) for name, glass in glasses().items()},
    **{name: partial(_hydrogen, shares) for name, shares in _MIXTURES.items()},
    # Cyclohexane is among the shift standards.
    **{
        name: _always(partial(_liquid_light, liquids()[name]))
        for name in ("benzene", "carbon-tetrachloride")
    },
}
