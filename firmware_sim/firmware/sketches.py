"""Home-built spectrometers: Arduino sketches that print a line of numbers."""

import numpy as np

from firmware_sim.light import Array
from firmware_sim.link import Uart
from firmware_sim.world import World

STREAMING_EXPOSURE_S = 0.05


class MicrospecFirmware:
    """Open-eio's microspec sketch."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._exposure_s = 0.001
        self._has_read = False

    def run(self, uart: Uart) -> None:
        while True:
            match uart.read_until(b"\n").split():
                case [b"SPEC.READ?"]:
                    uart.sleep(self._exposure_s)
                    uart.write(_numbers(self._read()) + b"\n")
                case [b"SPEC.INTEG", seconds] if seconds.replace(b".", b"", 1).isdigit():
                    self._exposure_s = min(float(seconds), 3600.0)
                case [b"SPEC.TIMING?"]:
                    uart.write(_numbers(np.zeros(10)) + b"\n")
                case _:
                    uart.write(b"### Error: unknown command or missing argument\n")

    def _read(self) -> Array:
        counts = self._world.expose(self._exposure_s)
        if not self._has_read:
            # Charge has gathered since power-up.
            counts = np.full_like(counts, self._world.detector.full_scale)
        self._has_read = True
        return counts


class StreamingFirmware:
    """GroupGets' sketch: it takes no commands, and its exposure is fixed."""

    def __init__(self, world: World) -> None:
        self._world = world

    def run(self, uart: Uart) -> None:
        # However fast the clock runs, it does not flood the machine.
        pause_s = 0.01 * self._world.clock.speed
        while True:
            counts = self._world.expose(STREAMING_EXPOSURE_S)
            uart.sleep(STREAMING_EXPOSURE_S)
            uart.write(_numbers(counts) + b",\n")
            while uart.hears_within(pause_s):
                uart.read(1)


def _numbers(counts: Array) -> bytes:
    return b",".join(b"%d" % count for count in counts)
