"""What the bench needs of each kind of device."""

from dataclasses import dataclass
from typing import Protocol

from ramantui.spectrum import FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class SpectrometerInfo:
    model: str
    pixels: int
    full_scale: float
    min_exposure_s: float
    max_exposure_s: float
    serial: str | None = None
    wavelength_nm: FloatArray | None = None
    """The axis stored in the device: a hint, never the result."""


class Spectrometer(Protocol):
    def describe(self) -> SpectrometerInfo: ...

    def acquire(self, exposure_s: float) -> FloatArray:
        """Raw counts of the active pixels, from an exposure that starts after this call."""
        ...


class Lamp(Protocol):
    def switch(self, on: bool) -> None: ...


class Laser(Protocol):
    def is_on(self) -> bool: ...

    def switch(self, on: bool) -> None:
        """Returns only once the laser itself confirms the new state."""
        ...
