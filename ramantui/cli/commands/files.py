"""Looking at files and writing corrected spectra."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., int]] = {}
