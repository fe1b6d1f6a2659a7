"""What the band areas' uncertainty adds to a mixture's.

The published procedure takes a composition as known to 0.005, which weak bands or an unknown
response do not reach.
"""

import math
from collections.abc import Mapping

from msgspec.structs import replace

from ramantui.analysis.gas.densimetry import fluid_of
from ramantui.analysis.gas.fluid import Fluid, Observed
from ramantui.errors import RefusedError
from ramantui.reference.densimetry import Gas
from ramantui.spectrum import Quantity

_UNCERTAIN = {"p_u": "p_bar", "rho_u": "rho", "vm_u": "vm"}


def with_area_errors(fluid: Fluid, observed: Observed, areas: Mapping[Gas, Quantity]) -> Fluid:
    if len(observed.gases) == 1:
        return fluid
    varied = [
        [_varied(observed, gas, areas[gas].value + sign * areas[gas].u) for sign in (-1, 1)]
        for gas in observed.gases
    ]

    def moved(name: str) -> float:
        """In quadrature over the gases; of each pair, one may have left the fit's domain."""
        centre = getattr(fluid, name)
        values = [[getattr(one, name) for one in pair] for pair in varied]
        return math.hypot(
            *(max((abs(v - centre) for v in pair if v), default=0) for pair in values)
        )

    wider = {
        name: math.hypot(u, moved(of))
        for name, of in _UNCERTAIN.items()
        if (u := getattr(fluid, name))
    }
    return replace(fluid, x_u=max(moved(f"x_{gas.lower()}") for gas in observed.gases), **wider)


def _varied(observed: Observed, gas: Gas, area: float) -> Fluid:
    try:
        return fluid_of(replace(observed, **{f"area_{gas.lower()}": max(area, 0.0)}))
    except RefusedError:
        return Fluid()
