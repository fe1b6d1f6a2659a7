"""A serial line, as a pseudo-terminal, with a firmware at its far end."""

import os
import threading
import tty
from typing import Protocol

from firmware_sim.clock import Clock

FAULTS = ("none", "silent")


class Firmware(Protocol):
    def receive(self, data: bytes) -> bytes:
        """Take the bytes that came, and return the reply to any command that they complete."""
        ...


class Link:
    def __init__(self, firmware: Firmware, baud: int, clock: Clock) -> None:
        self._firmware = firmware
        self._baud = baud
        self._clock = clock
        self._fault = "none"
        # The slave end stays open here, or reads would fail whenever no client has it.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        threading.Thread(target=self._serve, daemon=True).start()

    def set_fault(self, fault: str) -> None:
        if fault not in FAULTS:
            raise ValueError(f"no fault '{fault}'; there are: {', '.join(FAULTS)}")
        self._fault = fault

    def _serve(self) -> None:
        while data := os.read(self._master, 4096):
            if self._fault != "silent":
                reply = self._firmware.receive(data)
                self._clock.sleep(len(reply) * 10 / self._baud)
                while reply:
                    reply = reply[os.write(self._master, reply) :]
