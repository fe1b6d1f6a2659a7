"""List the serial ports."""

from dataclasses import dataclass

from ramantui.devices.faults import JOIN_DIALOUT
from ramantui.devices.ports import PortInfo, list_ports
from ramantui.routines.procedure import Context, Procedure, Result, Routine
from ramantui.routines.requests import Warn


@dataclass(frozen=True)
class PortsOptions:
    pass


class PortsResult(Result, frozen=True, kw_only=True):
    ports: tuple[PortInfo, ...]

    def verdict(self) -> str:
        if not self.ports:
            return "No serial port was found. Plug the device in, and look again."
        return "To tell which port is which, unplug one device and look again."


def ports(context: Context, options: PortsOptions) -> Routine[PortsResult]:
    found = tuple(list_ports())
    if closed := [port.device for port in found if not port.accessible]:
        yield from Warn(f"You may not open {', '.join(closed)}. {JOIN_DIALOUT}")
    return PortsResult(ports=found)


PORTS = Procedure(
    name="ports",
    title="List serial ports",
    summary="Show the serial ports by their stable names. None is opened.",
    options=PortsOptions,
    result=PortsResult,
    routine=ports,
    logged=False,
)
