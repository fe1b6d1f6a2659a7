"""Profiles, history and reports."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., int]] = {}
