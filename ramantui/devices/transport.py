"""A serial port with deadlines and cancellation, whose failures come out as clear errors."""

import errno
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

import serial

from ramantui.cancel import POLL_S, Cancellation
from ramantui.errors import DeviceError

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)

REPLY_S = 1.0
"""How long a device may take to begin a reply that needs no work."""


class GarbledReplyError(DeviceError):
    """A reply came, but damaged or cut off. Asking again may help."""

    def __init__(self, device: str, detail: str) -> None:
        super().__init__(
            f"The {device} sent a damaged reply: {detail}.",
            "Check the cable, and the baud rate in the profile.",
        )


class Port(Protocol):
    """The part of pyserial that is used."""

    def read(self, size: int = 1) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def reset_input_buffer(self) -> None: ...
    def close(self) -> None: ...


class Transport:
    def __init__(
        self, port: Port, device: str, address: str, baud: int, cancel: Cancellation
    ) -> None:
        self.device = device
        self.address = address
        self.baud = baud
        self.cancel = cancel
        self._port = port

    @classmethod
    def open(cls, device: str, address: str, baud: int, cancel: Cancellation) -> "Transport":
        try:
            port = serial.serial_for_url(address, baudrate=baud, timeout=POLL_S, exclusive=True)
        except (*_PORT_ERRORS, ValueError) as error:
            raise _open_failure(device, address, error) from error
        return cls(port, device, address, baud, cancel)

    def write(self, data: bytes) -> None:
        with self._watching():
            self._port.write(data)

    def read(self, count: int, wait_s: float = REPLY_S) -> bytes:
        """Exactly `count` bytes, within `wait_s` plus their time on the wire."""
        deadline = time.monotonic() + wait_s + 1.2 * count * 10 / self.baud
        data = b""
        while len(data) < count:
            self.cancel.check()
            with self._watching():
                data += self._port.read(count - len(data))
            if len(data) < count and time.monotonic() > deadline:
                if data:
                    raise GarbledReplyError(self.device, f"{len(data)} of {count} bytes came")
                raise DeviceError(
                    f"The {self.device} on {self.address} does not answer.",
                    f"Check its power and cable, that this is its port, and that it is set to "
                    f"{self.baud} baud.",
                )
        return data

    def read_until(self, end: bytes, wait_s: float = REPLY_S, limit: int = 256) -> bytes:
        data = b""
        while not data.endswith(end):
            if len(data) >= limit:
                raise GarbledReplyError(self.device, "it makes no sense")
            data += self.read(1, wait_s)
        return data

    def discard_input(self) -> None:
        with self._watching():
            self._port.reset_input_buffer()

    def close(self) -> None:
        with suppress(*_PORT_ERRORS):
            self._port.close()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except _PORT_ERRORS as error:
            raise DeviceError(
                f"The {self.device} on {self.address} is gone.", "Plug it back in and try again."
            ) from error


def _open_failure(device: str, address: str, error: Exception) -> DeviceError:
    cause, remedy = {
        errno.ENOENT: ("there is no such port", "Plug it in, or mend `port` in the profile."),
        errno.EACCES: (
            "permission is denied",
            "Run `sudo usermod -aG dialout $USER`, then log in again.",
        ),
        errno.EAGAIN: ("another program is using it", "Close that program."),
    }.get(getattr(error, "errno", 0), (str(error), "Check `port` and `baud` in the profile."))
    return DeviceError(f"Cannot open {address} for the {device}: {cause}.", remedy)
