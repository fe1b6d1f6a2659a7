"""The table of this folder's procedures."""

from typing import Any

from ramantui.routines.procedure import Procedure

PROCEDURES: tuple[Procedure[Any, Any], ...] = ()
