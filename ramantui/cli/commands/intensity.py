"""Intensity, temperature and water."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., int]] = {}
