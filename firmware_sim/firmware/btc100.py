"""A B&W Tek BTC100. Its reply to a bad command is not known; here it is an echo with no ACK."""

from firmware_sim.link import Uart
from firmware_sim.world import World

_BAUDS = (115200, 38400, 19200, 9600, 4800, 2400, 1200, 600)
_ACK = b"ACK\r\n"


class Btc100Firmware:
    def __init__(self, world: World) -> None:
        self._world = world
        self._restore_defaults()

    def _restore_defaults(self) -> None:
        self._exposure_ms = 100
        self._averages = 1
        self._binary = False

    def run(self, uart: Uart) -> None:
        while True:
            command = uart.read_until(b"\n")
            echo, letter = command + b"\r\n", command[:1]
            number = int(command[1:]) if command[1:].isdigit() and len(command) < 9 else -1
            if command == b"S":
                uart.write(echo + _ACK)
                uart.sleep(self._averages * self._exposure_ms / 1e3)
                uart.write(self._scan())
            elif letter == b"K" and 0 <= number < len(_BAUDS):
                # The rate changes under the ACK's last byte.
                uart.write(echo + _ACK[:-1])
                uart.baud = _BAUDS[number]
            else:
                uart.write(echo + _ACK if self._set(command, letter, number) else echo)

    def _set(self, command: bytes, letter: bytes, number: int) -> bool:
        if command in (b"a", b"b"):
            self._binary = command == b"b"
        elif command == b"Q":
            self._restore_defaults()
        elif letter == b"I" and 50 <= number <= 65000:
            self._exposure_ms = number
        elif letter == b"A" and 1 <= number <= 1000:
            self._averages = number
        else:
            return False
        return True

    def _scan(self) -> bytes:
        mean = self._world.expose(self._exposure_ms / 1e3, self._averages)
        counts: list[int] = mean.astype(int).tolist()
        if not self._binary:
            return b"".join(b"%05d\r\n" % count for count in counts) + b"\0"
        # A binary scan holds one value more than there are pixels.
        stream, last = b"", -1000
        for count in (counts[0], *counts):
            if abs(count - last) <= 127:
                stream += (count - last).to_bytes(1, signed=True)
            else:
                stream += b"\x80" + count.to_bytes(2)
            last = count
        return stream
