"""The Ocean QE Pro, over the Ocean Binary Protocol."""

import struct
import time

import numpy as np

from ramantui.devices.capabilities import SpectrometerInfo
from ramantui.devices.transport import REPLY_S, GarbledReplyError, Transport
from ramantui.errors import DeviceError
from ramantui.spectrum import FloatArray

_START, _END = b"\xc1\xc0", b"\xc5\xc4\xc3\xc2"
# version, flags, error, message type, regarding, checksum type, immediate data, bytes remaining
_HEADER = struct.Struct("<HHHII6xBB16sI")
_ACK_REQUESTED, _NACK, _EXCEPTION = 0x04, 0x08, 0x10
_LONGEST_FRAME = 8192

_SERIAL = 0x00000100
_SET_EXPOSURE_US = 0x00110010
_ABORT, _CLEAR_BUFFER, _START_ACQUIRING = 0x00100000, 0x00100830, 0x00100902
_BUFFERED_COUNT, _BUFFERED_SPECTRUM = 0x00100900, 0x00100928
_COEFFICIENT_COUNT, _COEFFICIENT = 0x00180100, 0x00180101

_METADATA_BYTES, _PIXELS, _ACTIVE = 32, 1044, slice(10, 1034)
_FULL_SCALE = 0x3FFFF


class OceanObp:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._regarding = 0

    def describe(self) -> SpectrometerInfo:
        serial = self._ask(_SERIAL).split(b"\0")[0].decode("ascii", "replace")
        count = int.from_bytes(self._ask(_COEFFICIENT_COUNT)[:1])
        terms = [struct.unpack("<f", self._ask(_COEFFICIENT, bytes([k])))[0] for k in range(count)]
        # The polynomial counts the dummy pixels too.
        wavelength_nm = np.polyval(terms[::-1], np.arange(_PIXELS, dtype=np.float64))[_ACTIVE]
        return SpectrometerInfo(
            model="QE Pro",
            serial=serial,
            pixels=len(wavelength_nm),
            full_scale=_FULL_SCALE,
            min_exposure_s=0.01,
            max_exposure_s=1600.0,
            wavelength_nm=wavelength_nm if np.all(wavelength_nm > 0) else None,
        )

    def acquire(self, exposure_s: float) -> FloatArray:
        exposure_us = round(exposure_s * 1e6)
        # The buffer may hold a spectrum from before the lamp or the exposure changed.
        self._ask(_ABORT, flags=_ACK_REQUESTED)
        self._ask(_SET_EXPOSURE_US, struct.pack("<I", exposure_us), _ACK_REQUESTED)
        self._ask(_CLEAR_BUFFER, flags=_ACK_REQUESTED)
        self._ask(_START_ACQUIRING, flags=_ACK_REQUESTED)
        # A read blocks the device until the exposure ends, so poll while much of it is left.
        nearly_done = time.monotonic() + exposure_s - 0.25
        while time.monotonic() < nearly_done and not any(self._ask(_BUFFERED_COUNT)):
            self._transport.cancel.sleep(0.02)
        payload = self._ask(_BUFFERED_SPECTRUM, wait_s=REPLY_S + exposure_s)
        if len(payload) != _METADATA_BYTES + 4 * _PIXELS:
            raise GarbledReplyError(self._transport.device, "the spectrum has the wrong length")
        if struct.unpack_from("<I", payload, 12)[0] != exposure_us:
            raise GarbledReplyError(self._transport.device, "the spectrum has another exposure")
        counts = np.frombuffer(payload, "<u4", offset=_METADATA_BYTES) & _FULL_SCALE
        return np.asarray(counts[_ACTIVE], dtype=np.float64)

    def _ask(
        self, message: int, data: bytes = b"", flags: int = 0, wait_s: float = REPLY_S
    ) -> bytes:
        transport = self._transport
        self._regarding += 1
        header = _HEADER.pack(0x1100, flags, 0, message, self._regarding, 0, len(data), data, 20)
        transport.discard_input()
        transport.write(_START + header + bytes(16) + _END)
        transport.read_until(_START, wait_s, limit=_LONGEST_FRAME)
        _, flags, error, echoed, regarding, _, length, immediate, remaining = _HEADER.unpack(
            transport.read(_HEADER.size)
        )
        if not 20 <= remaining <= _LONGEST_FRAME:
            raise GarbledReplyError(transport.device, "its length is impossible")
        rest = transport.read(remaining)
        if not rest.endswith(_END) or (echoed, regarding) != (message, self._regarding):
            raise GarbledReplyError(transport.device, "it does not belong to the question")
        if flags & (_NACK | _EXCEPTION):
            raise DeviceError(
                f"The {transport.device} refused message {message:#010x} with error {error}.",
                "Check that it is a QE Pro, and switch it off and on again.",
            )
        return bytes(immediate[:length]) or rest[:-20]
