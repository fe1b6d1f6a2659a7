"""Cobolt lasers."""

from ramantui.devices.transport import GarbledReplyError, Transport
from ramantui.errors import DeviceError


class Cobolt:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    def is_on(self) -> bool:
        reply = self._ask("l?")
        if reply not in ("0", "1"):
            raise GarbledReplyError(self._transport.device, "its state is neither on nor off")
        return reply == "1"

    def switch(self, on: bool) -> None:
        reply = self._ask("@cob1" if on else "l0")
        if self.is_on() != on:
            raise DeviceError(
                f"The laser did not switch {'on' if on else 'off'}; it answered '{reply}'.",
                "Check its key and interlock." if on else "Turn its key off now.",
            )

    def _ask(self, command: str) -> str:
        self._transport.discard_input()
        self._transport.write(command.encode("ascii") + b"\r")
        return self._transport.read_until(b"\r\n").decode("ascii", "replace").strip()
