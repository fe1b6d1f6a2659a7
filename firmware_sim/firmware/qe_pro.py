"""An Ocean QE Pro, speaking the Ocean Binary Protocol."""

import struct

import numpy as np

from firmware_sim.world import World

_UNKNOWN_TYPE, _INVALID_DATA, _NOT_READY = 2, 6, 7
_EDGE_PIXELS = 10


class _RefusalError(Exception):
    pass


class QeProFirmware:
    def __init__(self, world: World) -> None:
        self._world = world
        self._pending = b""
        self._exposure_us = 100_000
        self._started_s: float | None = None
        self._buffer = [self._spectrum()]
        pixel = np.arange(world.optics.pixels, dtype=np.float64)
        factory_nm = world.factory_optics.wavelength_at(pixel)
        self._coefficients = np.polyfit(pixel + _EDGE_PIXELS, factory_nm, 3)[::-1]

    def receive(self, data: bytes) -> bytes:
        self._pending += data
        replies = b""
        while (start := self._pending.find(b"\xc1\xc0")) >= 0 and len(self._pending) >= start + 64:
            size = 44 + int.from_bytes(self._pending[start + 40 : start + 44], "little")
            if len(self._pending) < start + size:
                break
            replies += self._reply(self._pending[start : start + size])
            self._pending = self._pending[start + size :]
        return replies

    def _reply(self, frame: bytes) -> bytes:
        wants_ack = frame[4] & 0x04
        data = frame[24 : 24 + frame[23]] or frame[44:-20]
        flags, error = 0x03 if wants_ack else 0x01, 0
        try:
            answer = self._obey(int.from_bytes(frame[8:12], "little"), data)
        except _RefusalError as refusal:
            answer, flags, error = b"", 0x09, refusal.args[0]
        if answer is None and not wants_ack:
            return b""
        answer = answer or b""
        immediate, payload = (answer, b"") if len(answer) <= 16 else (b"", answer)
        head = b"\xc1\xc0\x00\x11" + struct.pack("<HH", flags, error) + frame[8:16] + bytes(7)
        head += bytes([len(immediate)]) + immediate.ljust(16, b"\0")
        return (
            head + struct.pack("<I", len(payload) + 20) + payload + bytes(16) + b"\xc5\xc4\xc3\xc2"
        )

    def _obey(self, message: int, data: bytes) -> bytes | None:
        clock = self._world.clock
        match message:
            case 0x00000100:
                return b"QEP01234"
            case 0x00180100:
                return bytes([len(self._coefficients)])
            case 0x00180101:
                return struct.pack("<f", self._coefficients[data[0]])
            case 0x00110010:
                if not 8000 <= int.from_bytes(data, "little") <= 1_600_000_000:
                    raise _RefusalError(_INVALID_DATA)
                self._exposure_us = int.from_bytes(data, "little")
            case 0x00100000:
                self._started_s = None
            case 0x00100830:
                self._buffer.clear()
            case 0x00100902:
                self._started_s = clock.now_s()
            case 0x00100900:
                return struct.pack("<I", len(self._buffer) + (self._left_s() <= 0))
            case 0x00100928:
                if self._buffer:
                    return self._buffer.pop()
                if self._started_s is None:
                    raise _RefusalError(_NOT_READY)
                clock.sleep(self._left_s())
                self._started_s = clock.now_s()
                return self._spectrum()
            case _:
                raise _RefusalError(_UNKNOWN_TYPE)
        return None

    def _left_s(self) -> float:
        if self._started_s is None:
            return np.inf
        return self._started_s + self._exposure_us / 1e6 - self._world.clock.now_s()

    def _spectrum(self) -> bytes:
        counts = self._world.expose(self._exposure_us / 1e6)
        counts = np.pad(counts, _EDGE_PIXELS, constant_values=self._world.detector.bias)
        metadata = struct.pack("<IQI16x", 1, 0, self._exposure_us)
        return metadata + counts.astype("<u4").tobytes()
