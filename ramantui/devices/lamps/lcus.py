"""A lamp on one channel of an LCUS-type (CH340) relay board."""

from ramantui.devices.transport import Transport


class LcusRelay:
    """Boards differ in their status reply, so it is not asked: the spectrum confirms the light."""

    def __init__(self, transport: Transport, channel: int) -> None:
        self._transport = transport
        self._channel = channel

    def switch(self, on: bool) -> None:
        command = bytes([0xA0, self._channel, on])
        self._transport.write(command + bytes([sum(command) & 0xFF]))
