"""Running a routine that needs no bench and no answers."""

from typing import TypeVar

from ramantui.routines.procedure import Routine
from ramantui.routines.requests import Warn

T = TypeVar("T")


def with_warnings(routine: Routine[T]) -> tuple[T, tuple[str, ...]]:
    warnings = []
    try:
        while isinstance(request := next(routine), Warn):
            warnings.append(request.text)
    except StopIteration as stop:
        return stop.value, tuple(warnings)
    raise TypeError(f"only the engine can answer {request!r}")
