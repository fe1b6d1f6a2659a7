"""An LCUS-type relay board."""

from firmware_sim.world import World


class LcusFirmware:
    def __init__(self, world: World) -> None:
        self._world = world
        self._pending = bytearray()

    def receive(self, data: bytes) -> bytes:
        lamps = self._world.lamps_on
        reply = b""
        for byte in data:
            if self._pending or byte == 0xA0:
                self._pending.append(byte)
            elif byte == 0xFF:
                for channel, on in enumerate(lamps.values(), 1):
                    reply += f"CH{channel}: {'ON ' if on else 'OFF'}\r\n".encode()
            if len(self._pending) == 4:
                start, channel, state, checksum = self._pending
                self._pending.clear()
                if checksum == (start + channel + state) % 256 and 1 <= channel <= len(lamps):
                    lamps[list(lamps)[channel - 1]] = state == 1
        return reply
