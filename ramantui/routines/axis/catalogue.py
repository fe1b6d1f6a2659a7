"""The table of this folder's procedures."""

from typing import Any

from ramantui.routines.axis.check import CHECK
from ramantui.routines.axis.full import CALIBRATE_ALL
from ramantui.routines.axis.laser import CALIBRATE_LASER
from ramantui.routines.axis.shift import CALIBRATE_SHIFT
from ramantui.routines.axis.stability import STABILITY
from ramantui.routines.axis.wavelength import CALIBRATE_WAVELENGTH
from ramantui.routines.procedure import Procedure

PROCEDURES: tuple[Procedure[Any, Any], ...] = (
    CHECK,
    CALIBRATE_ALL,
    CALIBRATE_WAVELENGTH,
    CALIBRATE_LASER,
    CALIBRATE_SHIFT,
    STABILITY,
)
