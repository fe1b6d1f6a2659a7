"""The flags that settle what a file leaves open."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from cyclopts import Group, Parameter

if TYPE_CHECKING:
    from ramantui.formats.model import ReadOptions


@Parameter(name="*", group=Group("Reading files", sort_key=8))
@dataclass(frozen=True, kw_only=True)
class Reading:
    unit: Literal["pixel", "nm", "angstrom", "cm-1", "absolute-cm-1"] | None = None
    """The unit of the file's x axis."""

    def options(self) -> "ReadOptions":
        from ramantui.formats.model import ReadOptions

        return ReadOptions(unit=self.unit)


AS_FOUND = Reading()
