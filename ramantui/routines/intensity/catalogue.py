"""The table of this folder's procedures."""

from typing import Any

from ramantui.routines.intensity.calibrate import CALIBRATE_INTENSITY
from ramantui.routines.intensity.compare import COMPARE
from ramantui.routines.intensity.temperature import TEMPERATURE
from ramantui.routines.intensity.water import WATER
from ramantui.routines.procedure import Procedure

PROCEDURES: tuple[Procedure[Any, Any], ...] = (CALIBRATE_INTENSITY, TEMPERATURE, COMPARE, WATER)
