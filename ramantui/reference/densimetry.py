"""The published densimeters and cross-sections (Le, Caumon & Tarantola 2021)."""

from functools import cache
from typing import Literal, TypeAlias

import msgspec

from ramantui.reference.tables import toml_table

Gas: TypeAlias = Literal["CO2", "CH4", "N2"]
GASES: tuple[Gas, ...] = ("CO2", "CH4", "N2")
Side: TypeAlias = Literal["rich", "poor"]
Pair: TypeAlias = tuple[float, float]


class Fit(msgspec.Struct, frozen=True, kw_only=True):
    """Pressure and density as polynomials; the data file explains the keys."""

    p: tuple[float, ...]
    rho: tuple[float, ...]
    x_norm: Pair = (0.0, 1.0)
    v_norm: Pair = (0.0, 1.0)
    u: Pair = (0.0, 0.0)


class PureFit(Fit, frozen=True, kw_only=True):
    limit: float
    rho_limit: float


class MixedFit(Fit, frozen=True, kw_only=True):
    u_ternary: Pair = (0.0, 0.0)
    limit: tuple[float, ...] = ()
    weak: bool = False


class Ranges(msgspec.Struct, frozen=True):
    full: MixedFit
    low: MixedFit | None = None


class Constants(msgspec.Struct, frozen=True):
    x_halfwidth: float
    default_shift_u: float
    refit_below_bar: float
    molar_mass: dict[Gas, float]
    delta_zero_absolute: float


class TwoPhase(msgspec.Struct, frozen=True):
    t_c: int
    x_co2_min: float
    rho: Pair


class Thresholds(msgspec.Struct, frozen=True):
    x_min: float
    low_rho: float
    second_root_nu: float
    two_phase: TwoPhase


class StandardRanges(msgspec.Struct, frozen=True):
    """What laboratories have reported for their near-zero-pressure standards."""

    nu0_range: Pair
    delta0_range: Pair


class AqueousFit(msgspec.Struct, frozen=True):
    c: tuple[float, ...]
    ratio_max: float
    relative_u: Pair


class Densimetry(msgspec.Struct, frozen=True):
    constants: Constants
    flags: Thresholds
    standards: StandardRanges
    sections: dict[str, dict[int, dict[Gas, float]]]
    aqueous: dict[str, AqueousFit]
    pure: dict[Gas, dict[str, dict[int, PureFit]]]
    """By gas, variable and temperature."""
    mix: dict[str, dict[str, dict[int, dict[Side, Ranges]]]]
    """By pair of gases, variable, temperature and side."""
    powers: tuple[tuple[int, int], ...]
    nodes: dict[Side, tuple[float, ...]]


@cache
def densimetry() -> Densimetry:
    table = toml_table("densimetry.toml")
    table |= {key: table["mix"].pop(key) for key in ("powers", "nodes")}
    return msgspec.convert(table, Densimetry, str_keys=True)
