"""A lamp that a serial port's DTR or RTS line switches."""

from typing import Literal

from ramantui.devices.faults import GoneError
from ramantui.devices.transport import Transport
from ramantui.errors import DeviceError


class HandshakeLine:
    def __init__(self, transport: Transport, pin: Literal["dtr", "rts"]) -> None:
        self._transport = transport
        self._pin = pin

    def switch(self, on: bool) -> None:
        try:
            self._transport.set_handshake(self._pin, on)
        except GoneError as error:
            self._transport.probe()
            raise DeviceError(
                f"The port {error.address} has no {self._pin.upper()} line.",
                "Use a real serial adapter, or another `driver` for the lamp.",
            ) from error
