"""From a table of the profile to a driver on an open port."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from ramantui.calibration.profile import Profile
from ramantui.cancel import Cancellation
from ramantui.devices.drivers import HANDSHAKE_LINES, OCEAN_LAMP_LINE, Driver
from ramantui.devices.trace import Trace
from ramantui.devices.transport import Line, Transport
from ramantui.errors import StorageError, suggest
from ramantui.settings.devices import FOLDER, MANUAL, LampSettings, PortSettings

Settings = TypeVar("Settings", bound=PortSettings)
Device = TypeVar("Device")


def driver_for(
    device: str, drivers: Mapping[str, Driver[Settings, Device]], settings: Settings
) -> Driver[Settings, Device]:
    if settings.driver not in drivers:
        raise StorageError(
            f"The profile names an unknown driver '{settings.driver}' for the {device}.",
            suggest(settings.driver, drivers),
        )
    driver = drivers[settings.driver]
    for key in driver.needs:
        if not getattr(settings, key):
            raise StorageError(
                f"The profile gives no `{key}` for the {device}.",
                f"Add it: the driver '{settings.driver}' needs one.",
            )
    return driver


class Connections:
    """The open ports. Lamps on one board share theirs."""

    def __init__(self, profile: Profile, cancel: Cancellation, trace: Trace | None) -> None:
        self._profile = profile
        self._cancel = cancel
        self._trace = trace
        self._open: dict[str, Transport] = {}

    def line(self, device: str, driver: Driver[Settings, Device], settings: Settings) -> Line:
        assert settings.port is not None and driver.baud is not None
        self._refuse_sharing(settings.port)
        level = True
        if isinstance(settings, LampSettings) and settings.driver in HANDSHAKE_LINES:
            level = settings.inverted
        baud = settings.baud or driver.baud
        return Line(device, settings.port, baud, settings.timeout_s, self._trace, level)

    def build(self, device: str, driver: Driver[Settings, Device], settings: Settings) -> Device:
        assert driver.build is not None and settings.port is not None
        if settings.port not in self._open:
            line = self.line(device, driver, settings)
            self._open[line.address] = Transport.open(line, self._cancel)
        return driver.build(self._open[settings.port], settings)

    def is_open(self, address: str | None) -> bool:
        return address in self._open

    def probe(self, only: set[str | None] | None = None) -> None:
        """Raises if an open port, or one of `only`, has gone."""
        for address, transport in self._open.items():
            if only is None or address in only:
                transport.probe()

    def drop(self, address: str | None) -> None:
        if address in self._open:
            self._open.pop(address).close()

    def close(self) -> None:
        for address in tuple(self._open):
            self.drop(address)

    def _refuse_sharing(self, address: str) -> None:
        """One device's commands may mean anything to another."""
        profile = self._profile
        tables = (profile.spectrometer, profile.laser, profile.drive, *profile.lamps.values())
        drivers = {
            table.driver
            for table in tables
            if table and table.port and table.driver not in (MANUAL, FOLDER, OCEAN_LAMP_LINE)
            if table.port == address or _same_file(table.port, address)
        }
        if len(drivers) > 1 and not drivers <= set(HANDSHAKE_LINES):
            raise StorageError(
                f"The profile gives the port {address} to both {' and '.join(sorted(drivers))}.",
                "Give each device its own `port`; `ramantui ports` lists them.",
            )


def _same_file(one: str, other: str) -> bool:
    try:
        return Path(one).samefile(other)
    except (OSError, ValueError):
        return False
