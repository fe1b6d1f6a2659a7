"""What a sample is."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from firmware_sim.light import Light

Sample: TypeAlias = Callable[[float], Light]
"""The light that it gives under a laser of this wavelength (nm, air)."""

SampleMaker: TypeAlias = Callable[[Mapping[str, Any]], Sample]
"""Builds a sample from its control line. Raises ValueError for a value that it cannot take."""
