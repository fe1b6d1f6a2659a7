from ramantui.report.view import View
from ramantui.routines.devices.ports import PortsResult


def view(result: PortsResult) -> View:
    # Not a table: stable names are long, and must stay whole to be copied.
    return View(
        notes=tuple(
            f"{port.path}\n    {port.description or 'no description'}"
            + (f", now {port.device}" if port.device != port.path else "")
            for port in result.ports
        )
    )
