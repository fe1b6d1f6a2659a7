"""Ports and the doctor."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., int]] = {}
