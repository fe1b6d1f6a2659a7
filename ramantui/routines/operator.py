"""The person at the bench, as the engine sees them."""

from typing import Protocol

from ramantui.routines.requests import Enter, Notice, Question


class Operator(Protocol):
    """Called on the engine's thread. A method that waits must watch the run's cancellation."""

    def notify(self, notice: Notice) -> None: ...

    def ask(self, question: Question) -> bool: ...

    def enter(self, request: Enter) -> str: ...
