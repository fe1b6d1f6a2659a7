"""Relay boards. They are powered by their cable, so their relays drop when it is pulled."""

from firmware_sim.link import Uart
from firmware_sim.world import World


class _RelayFirmware:
    def __init__(self, world: World) -> None:
        self._world = world

    def run(self, uart: Uart) -> None:
        try:
            while True:
                self._serve_one(uart)
        finally:
            for index in range(len(self._world.lamps_on)):
                self._world.switch_lamp(index, False)

    def _serve_one(self, uart: Uart) -> None:
        raise NotImplementedError


class LcusFirmware(_RelayFirmware):
    def _serve_one(self, uart: Uart) -> None:
        start = uart.read(1)
        if start == b"\xff":
            states = enumerate(self._world.lamps_on.values(), 1)
            uart.write(
                b"".join(b"CH%d: %s\r\n" % (n, b"ON " if on else b"OFF") for n, on in states)
            )
        elif start == b"\xa0":
            channel, state, checksum = uart.read(3)
            if checksum == (0xA0 + channel + state) % 256:
                self._world.switch_lamp(channel - 1, state == 1)


class NumatoFirmware(_RelayFirmware):
    _RELAYS = b"01234567"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._closed: set[bytes] = set()

    def _serve_one(self, uart: Uart) -> None:
        command = uart.read_until(b"\r").strip()
        answer = b""
        match command.split():
            case [b"ver"]:
                answer = b"00000008\n\r"
            case [b"relay", b"read", relay]:
                answer = b"on\n\r" if relay in self._closed else b"off\n\r"
            case [b"relay", b"on" | b"off" as state, relay] if (
                len(relay) == 1 and relay in self._RELAYS
            ):
                (self._closed.add if state == b"on" else self._closed.discard)(relay)
                self._world.switch_lamp(int(relay), state == b"on")
        uart.write(command + b"\n\r" + answer + b">")
