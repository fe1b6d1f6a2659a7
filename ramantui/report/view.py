"""A result laid out for people, apart from where it is shown. All strings are plain text."""

from dataclasses import dataclass
from importlib import import_module

from ramantui.plot.figure import Figure
from ramantui.routines.procedure import Result


@dataclass(frozen=True)
class Table:
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, kw_only=True)
class View:
    """What goes with the result's own verdict and warnings. The first figure is the main one."""

    figures: tuple[Figure, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()
    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()
    method: str = ""
    """How the result was reached, with its sources, for the report."""


def view_of(result: Result) -> View:
    """The view of `routines/a/b.py`'s result is built by `report/views/a/b.py`."""
    module = type(result).__module__.replace("ramantui.routines.", "ramantui.report.views.")
    view: View = import_module(module).view(result)
    return view
