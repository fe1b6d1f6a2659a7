"""The table of drivers: the name in a profile, the usual baud rate, and how to build one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from ramantui.devices.capabilities import Lamp, Laser, Spectrometer
from ramantui.devices.lamps.lcus import LcusRelay
from ramantui.devices.lasers.cobolt import Cobolt
from ramantui.devices.spectrometers.ocean_obp import OceanObp
from ramantui.devices.transport import Transport
from ramantui.settings.devices import LampSettings, LaserSettings, SpectrometerSettings

Settings = TypeVar("Settings")
Device = TypeVar("Device")


@dataclass(frozen=True)
class Driver(Generic[Settings, Device]):
    title: str
    baud: int
    build: Callable[[Transport, Settings], Device]


SPECTROMETERS: Mapping[str, Driver[SpectrometerSettings, Spectrometer]] = {
    "ocean-obp": Driver("Ocean QE Pro", 115200, lambda port, _: OceanObp(port)),
}
LAMPS: Mapping[str, Driver[LampSettings, Lamp]] = {
    "lcus": Driver("LCUS relay board", 9600, lambda port, lamp: LcusRelay(port, lamp.channel)),
}
LASERS: Mapping[str, Driver[LaserSettings, Laser]] = {
    "cobolt": Driver("Cobolt", 115200, lambda port, _: Cobolt(port)),
}
