"""The table of drivers: the name in a profile, the baud rates, and how to build one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from ramantui.devices.capabilities import Drive, Lamp, Laser, Spectrometer
from ramantui.devices.drives.acton import ActonDrive
from ramantui.devices.lamps.handshake import HandshakeLine
from ramantui.devices.lamps.lcus import LcusRelay
from ramantui.devices.lamps.numato import NumatoRelay
from ramantui.devices.lasers.cobolt import Cobolt
from ramantui.devices.spectrometers import btc100, ocean_legacy
from ramantui.devices.spectrometers.numbers import LineOfNumbers
from ramantui.devices.spectrometers.ocean_obp import OceanObp
from ramantui.devices.spectrometers.tcd1304 import Tcd1304
from ramantui.devices.transport import Transport
from ramantui.settings.devices import (
    FOLDER,
    MANUAL,
    DriveSettings,
    LampSettings,
    LaserSettings,
    SpectrometerSettings,
)

Settings = TypeVar("Settings")
Device = TypeVar("Device")

SEABREEZE = "seabreeze"
OCEAN_LAMP_LINE = "ocean"
HANDSHAKE_LINES = ("dtr", "rts")
_COMMON_BAUDS = (115200, 9600, 19200, 38400, 57600, 230400)


@dataclass(frozen=True)
class Driver(Generic[Settings, Device]):
    title: str
    bauds: tuple[int, ...] = ()
    """The rates that the device may be set to, the usual one first."""
    build: Callable[[Transport, Settings], Device] | None = None
    """None for one that has no serial port of its own."""
    needs: tuple[str, ...] = ("port",)
    """The keys that its table must have."""

    @property
    def baud(self) -> int | None:
        return self.bauds[0] if self.bauds else None


SPECTROMETERS: Mapping[str, Driver[SpectrometerSettings, Spectrometer]] = {
    "ocean-obp": Driver("Ocean QE Pro or STS", _COMMON_BAUDS, lambda port, _: OceanObp(port)),
    "ocean-legacy": Driver(
        "Ocean Flame or USB2000+",
        tuple(ocean_legacy.BAUD_CODES),
        lambda port, _: ocean_legacy.OceanLegacy(port),
    ),
    SEABREEZE: Driver("Ocean, over USB", needs=()),
    "btc100": Driver(
        "B&W Tek BTC100", tuple(btc100.BAUD_CODES), lambda port, _: btc100.Btc100(port)
    ),
    "tcd1304": Driver("TCD1304 board", (115200,), Tcd1304),
    "numbers": Driver("Line of numbers", _COMMON_BAUDS, LineOfNumbers, ("port", "pixels")),
    FOLDER: Driver("Watched folder", needs=("path",)),
}
LAMPS: Mapping[str, Driver[LampSettings, Lamp]] = {
    MANUAL: Driver("By hand", needs=()),
    "lcus": Driver("LCUS relay board", (9600,), LcusRelay),
    "numato": Driver("Numato relay board", (19200,), NumatoRelay),
    "dtr": Driver("A port's DTR line", (9600,), lambda port, _: HandshakeLine(port, "dtr")),
    "rts": Driver("A port's RTS line", (9600,), lambda port, _: HandshakeLine(port, "rts")),
    OCEAN_LAMP_LINE: Driver("The Ocean spectrometer's lamp line", needs=()),
}
LASERS: Mapping[str, Driver[LaserSettings, Laser]] = {
    MANUAL: Driver("By hand", needs=()),
    # A laser's `build` is pickled for the guard, so it cannot be a lambda.
    "cobolt": Driver("Cobolt", (115200, 19200), Cobolt),
}
DRIVES: Mapping[str, Driver[DriveSettings, Drive]] = {
    "acton": Driver("Acton SpectraPro", (9600,), lambda port, _: ActonDrive(port)),
}
