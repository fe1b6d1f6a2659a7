"""The serial ports of this computer, by names that survive replugging. None is opened."""

import os
from collections import Counter
from pathlib import Path

import msgspec

_LINKS = Path("/dev/serial")


class PortInfo(msgspec.Struct, frozen=True, kw_only=True):
    path: str
    """The name to put in a profile."""
    device: str
    description: str
    accessible: bool = True


def list_ports(links: Path = _LINKS) -> list[PortInfo]:
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, port.device))
    by_id, by_path = (_names(links / kind) for kind in ("by-id", "by-path"))
    twins = Counter((port.vid, port.pid, port.serial_number) for port in found)
    ports = []
    for port in found:
        # Adapters with no serial number of their own are told apart only by their socket.
        unique = port.serial_number and twins[port.vid, port.pid, port.serial_number] == 1
        names = by_path | by_id if unique else by_id | by_path
        ports.append(
            PortInfo(
                path=names.get(port.device, port.device),
                device=port.device,
                description="" if port.description == "n/a" else port.description,
                accessible=os.name == "nt" or os.access(port.device, os.R_OK | os.W_OK),
            )
        )
    return ports


def _names(folder: Path) -> dict[str, str]:
    return {str(link.resolve()): str(link) for link in sorted(folder.glob("*"), reverse=True)}
