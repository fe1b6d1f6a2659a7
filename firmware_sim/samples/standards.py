"""The shift standards, with their anti-Stokes bands and a little fluorescence."""

from functools import partial

import numpy as np

from firmware_sim.light import Light, raman_light
from firmware_sim.samples.sample import SampleMaker
from ramantui.reference.air import wavenumber_cm1
from ramantui.reference.standards import Standard, built_in_standards

TEMPERATURE_K = 295.0
_STRONGEST_RATE = 4e5
_FWHM_CM1 = {"calcite": 1.5, "diamond": 2.0, "silicon": 3.5}
# The tables give no heights for calcite, and leave out neat acetonitrile's uncertified bands.
# Cyclohexane's are areas, four of them as published by Raj et al. 2020.
_HEIGHTS = {
    "cyclohexane": [0.07087, 0.07, 1.0, 0.41122, 0.09, 0.35901, 0.3, 0.15, 1.6, 1.0, 1.1],
    "calcite": [0.12, 0.35, 0.1, 1.0, 0.02, 0.02],
}
_UNLISTED = {"acetonitrile": [(380.0, 0.1), (1375.0, 0.06), (2293.0, 0.07), (2944.0, 1.0)]}


def standard_light(standard: Standard, laser_nm: float) -> Light:
    own = 0.25 + 0.2 * np.sin(standard.shift_cm1)
    height = _HEIGHTS.get(standard.name, np.where(np.isnan(standard.height), own, standard.height))
    bands = [*zip(standard.shift_cm1, height, strict=True), *_UNLISTED.get(standard.name, [])]
    shift_cm1, rate = np.array(bands).T
    laser_cm1 = wavenumber_cm1(laser_nm)
    anti_stokes = ((laser_cm1 + shift_cm1) / (laser_cm1 - shift_cm1)) ** 3 * np.exp(
        -1.438776877 * shift_cm1 / TEMPERATURE_K
    )
    return raman_light(
        laser_nm,
        np.concatenate([shift_cm1, -shift_cm1]),
        _STRONGEST_RATE * np.concatenate([rate, rate * anti_stokes]),
        np.full(2 * len(bands), _FWHM_CM1.get(standard.name, 4.0)),
        lambda nm: 8e3 * np.exp(-(((nm / laser_nm - 1.12) / 0.12) ** 2)),
    )


def _maker(standard: Standard) -> SampleMaker:
    return lambda _: partial(standard_light, standard)


SAMPLES = {name: _maker(standard) for name, standard in built_in_standards().items()}
SAMPLES |= dict.fromkeys(("acetaminophen", "paracetamol"), SAMPLES["4-acetamidophenol"])
