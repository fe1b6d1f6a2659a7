"""The Ocean QE Pro and STS, over the Ocean Binary Protocol."""

import hashlib
import struct
import time

import numpy as np

from ramantui.devices.capabilities import SpectrometerInfo
from ramantui.devices.transport import Transport
from ramantui.errors import DeviceError
from ramantui.spectrum import FloatArray

_START, _END = b"\xc1\xc0", b"\xc5\xc4\xc3\xc2"
# version, flags, error, message type, regarding, checksum type, immediate data, bytes remaining
_HEADER = struct.Struct("<HHHII6xBB16sI")
_VERSION, _MD5, _TRAILER_BYTES = 0x1100, 1, 20
_ACK_REQUESTED, _NACK, _EXCEPTION = 0x04, 0x08, 0x10
_UNKNOWN_TYPE, _BAD_CHECKSUM = 2, 3
_ERRORS = {2: "it does not know it", 6: "the value is invalid", 7: "it is not ready"}
_LONGEST_FRAME = 8192

_SERIAL = 0x00000100
_SET_EXPOSURE_US, _SET_TRIGGER, _SET_LAMP = 0x00110010, 0x00110110, 0x00110410
_ABORT, _CLEAR_BUFFER, _START_ACQUIRING = 0x00100000, 0x00100830, 0x00100902
_BUFFERED_COUNT, _BUFFERED_SPECTRUM = 0x00100900, 0x00100928
_RAW_SPECTRUM = 0x00101100
_COEFFICIENT_COUNT, _COEFFICIENT = 0x00180100, 0x00180101

_PIXELS = 1024
_QE_METADATA_BYTES, _QE_EDGE_PIXELS, _QE_FULL_SCALE = 32, 10, 0x3FFFF
_STS_FULL_SCALE = 16383
_POLL_S, _NEARLY_DONE_S = 0.02, 0.25


class _RefusalError(DeviceError):
    def __init__(self, device: str, message: int, number: int) -> None:
        super().__init__(
            f"The {device} refused message {message:#010x}: "
            f"{_ERRORS.get(number, f'error {number}')}.",
            "Check that it is a QE Pro or an STS, and switch it off and on again.",
        )
        self.number = number


class OceanObp:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._regarding = 0
        self._is_qe_pro = False
        self._exposure_us: int | None = None

    def describe(self) -> SpectrometerInfo:
        serial = self._transport.greeting(lambda: self._ask(_SERIAL))
        qe_pro = self._is_qe_pro = self._has_buffer()
        if qe_pro:
            self._order(_ABORT)
        self._order(_SET_TRIGGER, b"\0")
        return SpectrometerInfo(
            model="QE Pro" if qe_pro else "STS",
            serial=serial.split(b"\0")[0].decode("ascii", "replace"),
            pixels=_PIXELS,
            full_scale=_QE_FULL_SCALE if qe_pro else _STS_FULL_SCALE,
            min_exposure_s=0.01 if qe_pro else 1e-5,
            max_exposure_s=1600.0 if qe_pro else 85.0,
            wavelength_nm=self._stored_axis_nm(),
        )

    def acquire(self, exposure_s: float) -> FloatArray:
        record = self._qe_pro_spectrum if self._is_qe_pro else self._sts_spectrum
        return self._transport.retrying(lambda: record(round(exposure_s * 1e6)))

    def ping(self) -> None:
        self._ask(_SERIAL)

    def switch(self, on: bool) -> None:
        """The lamp line."""
        self._order(_SET_LAMP, bytes([on]))

    def _has_buffer(self) -> bool:
        try:
            self._ask(_BUFFERED_COUNT)
        except _RefusalError as refusal:
            if refusal.number != _UNKNOWN_TYPE:
                raise
            return False
        return True

    def _stored_axis_nm(self) -> FloatArray | None:
        count = min(int.from_bytes(self._ask(_COEFFICIENT_COUNT)[:1]), 8)
        stored = b"".join(self._ask(_COEFFICIENT, bytes([k])) for k in range(count))
        if not stored or len(stored) != 4 * count:
            return None
        terms = struct.unpack(f"<{count}f", stored)
        # The polynomial counts the dummy pixels too.
        pixel = np.arange(_PIXELS, dtype=np.float64) + _QE_EDGE_PIXELS * self._is_qe_pro
        return np.polyval(terms[::-1], pixel) if np.isfinite(terms).all() else None

    def _sts_spectrum(self, exposure_us: int) -> FloatArray:
        self._set_exposure(exposure_us)
        payload = self._exchange(_RAW_SPECTRUM, busy_s=exposure_us / 1e6)
        if len(payload) != 2 * _PIXELS:
            raise self._transport.garbled("the spectrum has the wrong length")
        return np.frombuffer(payload, "<u2").astype(np.float64)

    def _qe_pro_spectrum(self, exposure_us: int) -> FloatArray:
        # The buffer may hold a spectrum from before the lamp or the exposure changed.
        self._order(_ABORT)
        self._set_exposure(exposure_us)
        self._order(_CLEAR_BUFFER)
        self._order(_START_ACQUIRING)
        # A read blocks the device until the exposure ends, so poll while much of it is left.
        done_at = time.monotonic() + exposure_us / 1e6
        while time.monotonic() < done_at - _NEARLY_DONE_S and not any(self._ask(_BUFFERED_COUNT)):
            self._transport.cancel.sleep(_POLL_S)
        payload = self._exchange(_BUFFERED_SPECTRUM, busy_s=_NEARLY_DONE_S)
        if len(payload) != _QE_METADATA_BYTES + 4 * (_PIXELS + 2 * _QE_EDGE_PIXELS):
            raise self._transport.garbled("the spectrum has the wrong length")
        if struct.unpack_from("<I", payload, 12)[0] != exposure_us:
            self._exposure_us = None
            raise self._transport.garbled("the spectrum has another exposure")
        counts = np.frombuffer(payload, "<u4", _PIXELS, _QE_METADATA_BYTES + 4 * _QE_EDGE_PIXELS)
        return np.asarray(counts & _QE_FULL_SCALE, dtype=np.float64)

    def _set_exposure(self, exposure_us: int) -> None:
        if exposure_us != self._exposure_us:
            self._order(_SET_EXPOSURE_US, struct.pack("<I", exposure_us))
            self._exposure_us = exposure_us

    def _order(self, message: int, data: bytes = b"") -> None:
        self._ask(message, data, _ACK_REQUESTED)

    def _ask(self, message: int, data: bytes = b"", flags: int = 0) -> bytes:
        return self._transport.retrying(lambda: self._exchange(message, data, flags))

    def _exchange(
        self, message: int, data: bytes = b"", flags: int = 0, busy_s: float = 0.0
    ) -> bytes:
        transport = self._transport
        self._regarding = (self._regarding + 1) % 2**32
        question = _START + _HEADER.pack(
            _VERSION, flags, 0, message, self._regarding, _MD5, len(data), data, _TRAILER_BYTES
        )
        transport.send(question + _digest(question) + _END)
        transport.read_until(_START, busy_s, _LONGEST_FRAME)
        header = transport.read(_HEADER.size)
        _, flags, error, echoed, regarding, checked, length, immediate, remaining = _HEADER.unpack(
            header
        )
        if not _TRAILER_BYTES <= remaining <= _LONGEST_FRAME or length > 16 or checked > _MD5:
            raise transport.garbled("its header is impossible")
        payload, trailer = (
            transport.read(remaining - _TRAILER_BYTES),
            transport.read(_TRAILER_BYTES),
        )
        if not trailer.endswith(_END) or (echoed, regarding) != (message, self._regarding):
            raise transport.garbled("it does not belong to the question")
        if error == _BAD_CHECKSUM or (checked and trailer[:16] != _digest(_START, header, payload)):
            raise transport.garbled("its checksum is wrong")
        if flags & (_NACK | _EXCEPTION):
            raise _RefusalError(transport.device, message, error)
        return bytes(immediate[:length]) or payload


def _digest(*parts: bytes) -> bytes:
    return hashlib.md5(b"".join(parts), usedforsecurity=False).digest()
