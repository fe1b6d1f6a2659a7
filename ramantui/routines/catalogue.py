"""Every procedure, by name, in the order that the app offers them."""

from typing import Any

from ramantui.routines.axis import catalogue as axis
from ramantui.routines.devices import catalogue as devices
from ramantui.routines.files import catalogue as files
from ramantui.routines.gas import catalogue as gas
from ramantui.routines.intensity import catalogue as intensity
from ramantui.routines.procedure import Procedure

GROUPS: dict[str, tuple[Procedure[Any, Any], ...]] = {
    "Axis": axis.PROCEDURES,
    "Spectra": files.PROCEDURES,
    "Gas": gas.PROCEDURES,
    "Intensity": intensity.PROCEDURES,
    "Devices": devices.PROCEDURES,
}
PROCEDURES = {procedure.name: procedure for group in GROUPS.values() for procedure in group}
