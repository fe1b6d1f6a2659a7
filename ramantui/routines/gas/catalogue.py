"""The table of this folder's procedures."""

from typing import Any

from ramantui.routines.gas.calc import GAS_CALC
from ramantui.routines.gas.exclude import GAS_EXCLUDE
from ramantui.routines.gas.fit import GAS_FIT
from ramantui.routines.gas.folder import GAS_FOLDER
from ramantui.routines.gas.guided import GAS_RUN
from ramantui.routines.gas.lamp import GAS_LAMP
from ramantui.routines.gas.sample import GAS_SAMPLE
from ramantui.routines.gas.scan import SCAN
from ramantui.routines.gas.standard import GAS_STANDARD
from ramantui.routines.gas.table import GAS_TABLE
from ramantui.routines.procedure import Procedure

PROCEDURES: tuple[Procedure[Any, Any], ...] = (
    GAS_RUN,
    GAS_STANDARD,
    GAS_SAMPLE,
    GAS_LAMP,
    GAS_TABLE,
    GAS_EXCLUDE,
    GAS_FOLDER,
    GAS_FIT,
    GAS_CALC,
    SCAN,
)
