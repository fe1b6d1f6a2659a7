"""The table of this folder's procedures."""

from typing import Any

from ramantui.routines.files.apply import APPLY
from ramantui.routines.files.inspection import INSPECT
from ramantui.routines.files.measure import MEASURE
from ramantui.routines.procedure import Procedure

PROCEDURES: tuple[Procedure[Any, Any], ...] = (MEASURE, APPLY, INSPECT)
