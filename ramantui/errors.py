"""The few errors a user can meet, each with a cause and a remedy."""

from collections.abc import Iterable
from typing import ClassVar


class RamantuiError(Exception):
    """`message` says what went wrong and `remedy` what to do, each in whole sentences."""

    exit_code: ClassVar[int] = 3
    title: ClassVar[str] = "Error"

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message = message
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


class UsageError(RamantuiError):
    """The command, as given, cannot be carried out."""

    exit_code = 2
    title = "Wrong usage"


class RefusedError(RamantuiError):
    """The input cannot give a result that can be trusted."""

    title = "Refused"


class StorageError(RamantuiError):
    """A profile, the logbook or an output file cannot be read or written."""

    title = "Storage problem"


class DeviceError(RamantuiError):
    """A device is missing, silent or does not do as told."""

    exit_code = 4
    title = "Device fault"


class CancelledError(RamantuiError):
    """The operator or a signal stopped the run."""

    exit_code = 130
    title = "Stopped"


class InternalError(RamantuiError):
    """A bug of ours."""

    exit_code = 70
    title = "Internal error"


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a mistyped name: the nearest known one, or else all of them."""
    from difflib import get_close_matches

    names = list(known)
    close = get_close_matches(word.lower(), names, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
