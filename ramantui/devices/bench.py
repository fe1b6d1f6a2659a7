"""A profile's devices: opened when first needed, and left dark whatever happens."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TypeVar

import numpy as np

from ramantui.calibration.profile import Profile
from ramantui.cancel import Cancellation
from ramantui.devices.capabilities import Spectrometer, SpectrometerInfo
from ramantui.devices.drivers import LAMPS, LASERS, SPECTROMETERS, Driver
from ramantui.devices.transport import Transport
from ramantui.errors import DeviceError, StorageError, UsageError, suggest
from ramantui.settings.devices import PortSettings
from ramantui.spectrum import Spectrum

Settings = TypeVar("Settings", bound=PortSettings)
Device = TypeVar("Device")


@dataclass(frozen=True)
class BenchState:
    """What is, or may be, switched on."""

    lamps_on: tuple[str, ...] = ()
    laser_on: bool = False


class Bench:
    def __init__(self, profile: Profile, cancel: Cancellation) -> None:
        self._profile = profile
        self._cancel = cancel
        self._transports: dict[str, Transport] = {}
        self._lamps_on: list[str] = []
        self._laser_on = False

    @property
    def state(self) -> BenchState:
        return BenchState(tuple(self._lamps_on), self._laser_on)

    @cached_property
    def info(self) -> SpectrometerInfo:
        return self._spectrometer.describe()

    def acquire(self, exposure_s: float) -> Spectrum:
        info = self.info
        counts = self._spectrometer.acquire(exposure_s)
        return Spectrum(
            y=counts,
            x=np.arange(len(counts), dtype=np.float64),
            wavelength_nm=info.wavelength_nm,
            saturated=counts >= 0.97 * info.full_scale,
            saturation_level=info.full_scale,
            exposure_s=exposure_s,
            time=datetime.now().astimezone(),
            serial=info.serial,
        )

    def switch_lamp(self, name: str, on: bool) -> None:
        settings = self._profile.lamps[name]
        lamp = self._build(f"relay of lamp '{name}'", LAMPS, settings.driver, settings)
        if on and name not in self._lamps_on:
            self._lamps_on.append(name)
        lamp.switch(on)
        if not on and name in self._lamps_on:
            self._lamps_on.remove(name)

    def switch_laser(self, on: bool) -> None:
        settings = self._profile.laser
        laser = self._build("laser", LASERS, settings.driver, settings)
        self._laser_on |= on
        laser.switch(on)
        self._laser_on = on

    def make_safe(self) -> list[str]:
        """Switch off all that we switched on. Returns an alarm for each that may still be on."""
        for transport in self._transports.values():
            transport.cancel = Cancellation()
        alarms = []
        if self._laser_on:
            try:
                self.switch_laser(False)
            except DeviceError as error:
                alarms.append(f"THE LASER MAY STILL BE ON. Turn its key off. {error.message}")
        for name in tuple(self._lamps_on):
            try:
                self.switch_lamp(name, False)
            except DeviceError as error:
                alarms.append(f"The lamp '{name}' may still be on. {error.message}")
        for transport in self._transports.values():
            transport.cancel = self._cancel
        return alarms

    def close(self) -> None:
        while self._transports:
            self._transports.popitem()[1].close()

    @cached_property
    def _spectrometer(self) -> Spectrometer:
        settings = self._profile.spectrometer
        if settings is None:
            raise UsageError(
                "There is no spectrometer to measure with.",
                "Give a FILE, or use a profile that has a [spectrometer] table.",
            )
        return self._build("spectrometer", SPECTROMETERS, settings.driver, settings)

    def _build(
        self,
        device: str,
        drivers: Mapping[str, Driver[Settings, Device]],
        name: str,
        settings: Settings,
    ) -> Device:
        if name not in drivers:
            raise StorageError(
                f"The profile names an unknown driver '{name}' for the {device}.",
                suggest(name, drivers),
            )
        if settings.port is None:
            raise StorageError(f"The profile gives no port for the {device}.", "Add `port` to it.")
        if settings.port not in self._transports:
            baud = settings.baud or drivers[name].baud
            self._transports[settings.port] = Transport.open(
                device, settings.port, baud, self._cancel
            )
        return drivers[name].build(self._transports[settings.port], settings)
