"""A sample's row of the day's table."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime

from msgspec.structs import asdict, replace

from ramantui.analysis.gas.areas import areas_of
from ramantui.analysis.gas.densimetry import composition_of, fluid_of, variable_of
from ramantui.analysis.gas.differences import Difference, Reading, Readings
from ramantui.analysis.gas.fluid import Fluid, Observed, system_of
from ramantui.analysis.gas.measurement import Measurement, TimeSource
from ramantui.analysis.gas.timeline import Entry
from ramantui.errors import RefusedError
from ramantui.reference.densimetry import Gas
from ramantui.settings.gas import Densimeter, Method, Scale, System
from ramantui.spectrum import Convention, Quantity

VARIABLES: dict[Gas, str] = {"CO2": "delta", "CH4": "nu"}
# The published procedure takes its input as the half-width of a rectangle, not as 1σ.
_HALF_WIDTH = math.sqrt(3)


class SampleRow(Fluid, frozen=True, kw_only=True):
    """Named as in `gas calc`. Positions are in cm⁻¹, and their `_u` includes the standards'."""

    id: int | None
    name: str
    time: datetime
    time_source: TimeSource
    provisional: bool = False
    system: System | None = None
    t_c: float
    scale: Scale
    convention: Convention
    laser_nm: float | None = None
    delta_uncorrected: float | None = None
    delta: float | None = None
    delta0: float | None = None
    delta_u: float | None = None
    nu_uncorrected: float | None = None
    nu: float | None = None
    nu0: float | None = None
    nu_u: float | None = None
    area_co2: float | None = None
    area_ch4: float | None = None
    area_n2: float | None = None
    x_u: float | None = None
    read_from: Gas | None = None
    """The gas whose bands gave the density; the three fields below are about it."""
    standards: tuple[int | None, ...] = ()
    correction: Method = "none"
    lines_nm: tuple[float, ...] = ()


def sample_row(
    entry: Entry, readings: Readings, own: Sequence[Densimeter], convention: Convention
) -> SampleRow:
    """A row that lacks a density says why."""
    sample, areas = entry.measurement, areas_of(entry.measurement)
    row = SampleRow(
        id=entry.id,
        name=sample.name,
        time=sample.time,
        time_source=sample.time_source,
        t_c=sample.conditions.t_c,
        scale=sample.conditions.scale,
        convention=convention,
        laser_nm=_laser_nm(entry, readings),
        flags=tuple(sorted(areas.flags)),
    )
    row = replace(row, **{f"area_{gas.lower()}": area.value for gas, area in areas.of.items()})
    for gas in VARIABLES:
        if reading := readings.of(entry, gas):
            row = _with_positions(row, gas, reading, readings.difference(entry, gas))
    try:
        row = replace(row, system=_system(sample, areas.of))
        return _with_fluid(row, entry, readings, areas.of, own)
    except RefusedError as error:
        return replace(row, cause=str(error))


def _laser_nm(entry: Entry, readings: Readings) -> float | None:
    known = [window.laser_nm for window in entry.measurement.windows]
    found = [one for gas in VARIABLES if (one := readings.of(entry, gas))]
    known += [one.corrected.laser_nm for one in found if one.corrected]
    return next(filter(None, known), None)


def _system(sample: Measurement, areas: Mapping[Gas, Quantity]) -> System:
    system = sample.conditions.system or system_of(list(areas))
    if missing := [gas for gas in Observed(system=system).gases if gas not in areas]:
        raise RefusedError(
            f"The system is {system}, but no {missing[0]} band was found.",
            "Add that gas's window, or leave --system out.",
        )
    return system


def _with_positions(
    row: SampleRow, gas: Gas, reading: Reading, difference: Difference | None
) -> SampleRow:
    name = VARIABLES[gas]
    values = {f"{name}_uncorrected": reading.raw.value}
    if difference:
        values |= {name: difference.value, f"{name}0": difference.zero, f"{name}_u": difference.u}
    else:
        values |= {name: reading.best.value, f"{name}_u": reading.best.u}
    return replace(row, **values)


def _with_fluid(
    row: SampleRow,
    entry: Entry,
    readings: Readings,
    areas: Mapping[Gas, Quantity],
    own: Sequence[Densimeter],
) -> SampleRow:
    variable = variable_of(_observed(row, entry), own)
    gas: Gas = "CO2" if variable.startswith("delta") else "CH4"
    reading, difference = readings.of(entry, gas), readings.difference(entry, gas)
    assert reading is not None
    row, flags = replace(row, read_from=gas), set(row.flags)
    if not variable.endswith("_rel"):
        row, difference = _with_positions(row, gas, reading, None), None
    if (fixed := reading.corrected) and (difference is None or difference.is_corrected):
        row = replace(row, correction=fixed.method, lines_nm=fixed.lines_nm)
        flags |= {"extrapolated"} if fixed.extrapolated else set()
    observed = _observed(row, entry)
    if difference:
        row = replace(row, standards=tuple(one.id for one in difference.standards.entries))
        flags |= difference.standards.flags
    if difference or not variable.endswith("_rel"):
        convention = row.convention if row.lines_nm else reading.window.convention
        fluid = fluid_of(observed, own, convention)
        row = _widened(replace(row, **asdict(fluid)), observed, areas)
    else:
        row = replace(row, **asdict(composition_of(observed)))
        row = replace(row, cause=_no_standard(gas, entry))
        flags |= {"no_standard", "provisional"}
    return replace(
        row, provisional="provisional" in flags, flags=tuple(sorted({*flags, *row.flags}))
    )


def _observed(row: SampleRow, entry: Entry) -> Observed:
    values = {key: getattr(row, key, None) for key in Observed.__struct_fields__}
    values |= {key: _HALF_WIDTH * u for key in ("delta_u", "nu_u") if (u := getattr(row, key))}
    return replace(
        Observed(system="CO2"), **values | {"sections": entry.measurement.conditions.sections}
    )


def _no_standard(gas: Gas, entry: Entry) -> str:
    return (
        f"There is no {gas} standard for {entry.day} on the same calibration. "
        "Log one with `ramantui gas standard`; another day's is never used."
    )


def _widened(row: SampleRow, observed: Observed, areas: Mapping[Gas, Quantity]) -> SampleRow:
    """The published procedure takes the composition as known to 0.005; the areas may say worse."""
    if len(observed.gases) == 1:
        return row
    moved: dict[str, list[float]] = {"x_u": [], "p_u": [], "rho_u": [], "vm_u": []}
    for gas in observed.gases:
        others = [
            _fluid_with(observed, gas, max(areas[gas].value + sign * areas[gas].u, 0.0))
            for sign in (-1, 1)
        ]
        for u, names in (
            ("x_u", ("x_co2", "x_ch4", "x_n2")),
            ("p_u", ("p_bar",)),
            ("rho_u", ("rho",)),
            ("vm_u", ("vm",)),
        ):
            pairs = [(getattr(one, name), getattr(row, name)) for one in others for name in names]
            moved[u].append(max((abs(a - b) for a, b in pairs if a and b), default=0.0))
    widened = {u: math.hypot(*moved[u], base) for u in moved if (base := getattr(row, u))}
    return replace(row, x_u=math.hypot(*moved["x_u"]), **widened)


def _fluid_with(observed: Observed, gas: Gas, area: float) -> Fluid:
    try:
        return fluid_of(replace(observed, **{f"area_{gas.lower()}": area}))
    except RefusedError:
        return Fluid()
