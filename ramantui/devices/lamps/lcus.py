"""A lamp on one channel of an LCUS-type (CH340) relay board."""

from ramantui.devices.transport import Transport
from ramantui.settings.devices import LampSettings

_COMMAND_GAP_S = 0.01


class LcusRelay:
    """Boards differ in their status reply, so it is not asked: the spectrum confirms the light."""

    def __init__(self, transport: Transport, settings: LampSettings) -> None:
        self._transport = transport
        self._channel = 1 if settings.channel is None else settings.channel

    def switch(self, on: bool) -> None:
        command = bytes([0xA0, self._channel, on])
        self._transport.send(command + bytes([sum(command) & 0xFF]))
        # There is no reply to wait for, and the command takes 4 ms to arrive.
        self._transport.cancel.sleep(_COMMAND_GAP_S)
