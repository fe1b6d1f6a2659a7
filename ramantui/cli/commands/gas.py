"""The gas day."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., int]] = {}
