"""A Cobolt laser."""

from firmware_sim.world import World


class CoboltFirmware:
    def __init__(self, world: World) -> None:
        self._world = world
        self._pending = b""

    def receive(self, data: bytes) -> bytes:
        *commands, self._pending = (self._pending + data).split(b"\r")
        return b"".join(self._obey(command.strip()) + b"\r\n" for command in commands)

    def _obey(self, command: bytes) -> bytes:
        if command == b"l?":
            return b"1" if self._world.laser_on else b"0"
        if command in (b"@cob1", b"l0"):
            self._world.laser_on = command == b"@cob1"
            return b"OK"
        return b"Syntax error: illegal command."
