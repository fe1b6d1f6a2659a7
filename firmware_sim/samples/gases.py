"""CO₂, CH₄, N₂ and their mixtures, with bands where the published densimeters put them.

The tables are read backwards, from density to shift, by code of the simulator's own.
"""

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from firmware_sim.light import Array, Light, raman_light
from firmware_sim.samples.sample import Sample, SampleMaker
from ramantui.reference.tables import toml_table

_DELTA0_CM1, _UPPER0_CM1, _NU0_CM1, _N2_CM1 = 102.70, 1388.15, 2916.70, 2329.9
_RATE = 1.5e5
# The standards are nearly empty but long, so even at no density a band can be seen.
_BRIGHTNESS_WHEN_EMPTY = 0.1
_AIR_RATE = 1500.0


def _mixture(control: Mapping[str, Any], **usual: float) -> Sample:
    shares = {gas: float(control.get(f"x_{gas.lower()}", 0)) for gas in ("CO2", "CH4", "N2")}
    shares = shares if any(shares.values()) else shares | usual
    density, t_c = float(control.get("density", 0)), control.get("t_c", 22)
    total = sum(shares.values())
    if not (0 < total < np.inf and min(shares.values()) >= 0):
        raise ValueError("a mixture takes x_co2, x_ch4 and x_n2, none negative")
    if t_c not in (22, 32):
        raise ValueError("t_c is 22 or 32")
    x = {gas: share / total for gas, share in shares.items()}
    spread = _spread_cm1(x, density, str(int(t_c))) if x["CO2"] else 0.0
    fall = _fall_cm1(x, density, str(int(t_c))) if x["CH4"] else 0.0
    return partial(_light, x, density, spread, fall)


def _light(
    x: Mapping[str, float], density: float, spread: float, fall: float, laser_nm: float
) -> Light:
    sections = _table()["sections"]["rescaled"]
    section = sections[min(sections, key=lambda nm: abs(float(nm) - laser_nm))]
    co2, ch4, n2 = (_RATE * (_BRIGHTNESS_WHEN_EMPTY + density) * x[gas] * section[gas] for gas in x)
    upper = _UPPER0_CM1 - 0.9 * spread
    lower = upper - _DELTA0_CM1 - spread
    width = 0.5 + 1.2 * density
    bands = [
        (lower, 0.39 * co2, 1.3 * width),
        (upper, 0.61 * co2, width),
        (lower - 20.4, 0.04 * co2, 1.6 * width),
        (upper + 21.3, 0.06 * co2, 1.4 * width),
        (upper - 18.1, 0.007 * co2, width),
        (_NU0_CM1 + fall, ch4, 0.4 + 3 * density),
        (3019.5, 0.02 * ch4, 9.0),
        (_N2_CM1 - 3 * density, n2, 1.2),
    ]
    shift_cm1, rate, fwhm_cm1 = np.array([band for band in bands if band[1]]).T
    return raman_light(laser_nm, shift_cm1, rate, fwhm_cm1, _glow)


def _air(laser_nm: float) -> Light:
    shift_cm1, share = np.array([_N2_CM1, 1555.5]), np.array([1.0, 0.3])
    return raman_light(laser_nm, shift_cm1, _AIR_RATE * share, np.full(2, 1.2), _glow)


def _glow(wavelength_nm: Array) -> Array:
    return 900 * (600 / wavelength_nm) ** 4


def _spread_cm1(x: Mapping[str, float], density: float, t_c: str) -> float:
    """How much wider the Fermi diad is than at no density."""
    grid = np.linspace(0, 2.75, 1101)
    others = x["CH4"] + x["N2"]
    if not others:
        return _where(density, grid, _pure("CO2", "delta_rel", t_c, grid))
    densities = sum(
        x[gas] / others * _mixed(f"CO2-{gas}", "delta_rel", t_c, x["CO2"], grid)
        for gas in ("CH4", "N2")
    )
    return _where(density, grid, np.asarray(densities))


def _fall_cm1(x: Mapping[str, float], density: float, t_c: str) -> float:
    """How far methane's band lies from its place at no density."""
    grid = np.linspace(0, -7.4, 1481)
    if x["CH4"] == 1:
        return _where(density, grid, _pure("CH4", "nu_rel", t_c, grid))
    if not x["CO2"]:
        return _where(density, grid, _mixed("CH4-N2", "nu_rel", t_c, x["CH4"], grid))
    densities = _mixed("CH4-CO2", "nu_rel", t_c, max(x["CH4"], 0.5), grid)
    # No densimeter reads this band in a CO₂-rich or ternary fluid, so there it need only be near.
    unread = x["CO2"] > 0.5 or x["N2"]
    return _where(min(density, densities.max()) if unread else density, grid, densities)


def _where(density: float, grid: Array, densities: Array) -> float:
    if not 0 <= density <= densities.max():
        raise ValueError(f"this gas takes a density from 0 to {densities.max():.2f} g/cm3")
    return float(grid[0] if not density else np.interp(density, _rising(densities), grid))


def _rising(values: Array) -> Array:
    return np.asarray(np.maximum.accumulate(values) + 1e-12 * np.arange(len(values)))


def _pure(gas: str, variable: str, t_c: str, grid: Array) -> Array:
    return np.asarray(np.polyval(_table()["pure"][gas][variable][t_c]["rho"][::-1], grid))


def _mixed(pair: str, variable: str, t_c: str, x: float, grid: Array) -> Array:
    mix, side = _table()["mix"], "rich" if x >= 0.5 else "poor"
    if side not in mix[pair][variable][t_c]:
        variable, grid = "delta_abs", grid + _table()["constants"]["delta_zero_absolute"]
    fits = mix[pair][variable][t_c][side]

    def surface(fit: Mapping[str, Any], key: str) -> Array:
        (x0, dx), (v0, dv) = fit.get("x_norm", (0, 1)), fit.get("v_norm", (0, 1))
        terms = [((x - x0) / dx) ** i * ((grid - v0) / dv) ** j for i, j in mix["powers"]]
        return np.asarray(np.dot(fit[key], terms))

    thin = _rising(surface(fits["full"], "p")) <= _table()["constants"]["refit_below_bar"]
    return np.where(
        thin, surface(fits.get("low", fits["full"]), "rho"), surface(fits["full"], "rho")
    )


@cache
def _table() -> dict[str, Any]:
    return toml_table("densimetry.toml")


SAMPLES: dict[str, SampleMaker] = {
    "co2": partial(_mixture, CO2=1.0),
    "ch4": partial(_mixture, CH4=1.0),
    "mixture": partial(_mixture, CO2=0.7, CH4=0.3),
    "air": lambda _: _air,
}
