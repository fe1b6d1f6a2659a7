"""Discharge lamps, no two alike, and a tungsten lamp."""

import numpy as np

from firmware_sim.light import Array, Light
from ramantui.reference.lamps import lamp_lines, parse_lamp

_STRONGEST_RATE = 6e6
_ARGON_TRACE = 0.004
_FILAMENT_K = 2800.0


def lamp_light(name: str, rng: np.random.Generator) -> Light:
    if name == "white":
        return Light(continuum=_tungsten)
    shares = {"ar": _ARGON_TRACE} | {e: 0.4**n for n, e in enumerate(parse_lamp(name))}
    tables = [(lamp_lines(element), share) for element, share in shares.items()]
    line_nm = np.concatenate([lines.air_nm for lines, _ in tables])
    rate = np.concatenate(
        [
            share * lines.strength * rng.lognormal(0, np.where(lines.measured, 0.35, 0.8))
            for lines, share in tables
        ]
    )
    return Light(line_nm, _STRONGEST_RATE * rate, np.full(len(line_nm), 0.002))


def _tungsten(wavelength_nm: Array) -> Array:
    photons = (600 / wavelength_nm) ** 4 / np.expm1(1.438777e7 / (wavelength_nm * _FILAMENT_K))
    return 2e10 * photons
