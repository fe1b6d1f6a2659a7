"""The flags that settle what a file leaves open."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cyclopts import Group, Parameter

if TYPE_CHECKING:
    from ramantui.formats.model import ReadOptions


@Parameter(name="*", group=Group("Reading files", sort_key=8))
@dataclass(frozen=True, kw_only=True)
class Reading:
    unit: Literal["pixel", "nm", "angstrom", "cm-1", "absolute-cm-1"] | None = None
    """The unit of the file's x axis; cm-1 is Raman shift."""
    columns: str | None = None
    """The x and y columns, by heading or from 1, such as 1,3. One alone is y."""
    spectrum: int | None = None
    """Which spectrum of several, from 1."""
    layout: Literal["columns", "rows"] | None = None
    """Which way a table's spectra run."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark."""
    encoding: str | None = None
    """The text's code page, such as cp1250."""
    info: Path | None = None
    """The WITec information file that goes with the spectrum."""

    def options(self) -> "ReadOptions":
        from ramantui.formats.model import ReadOptions

        columns = tuple(name.strip() for name in self.columns.split(",")) if self.columns else ()
        return ReadOptions(**{**vars(self), "columns": columns})


AS_FOUND = Reading()
