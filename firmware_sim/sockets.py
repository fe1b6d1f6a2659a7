"""Where a client plugs in: a pseudo-terminal, or a TCP port on systems that have none.

Either keeps its address when it is closed and opened again, like a name in /dev/serial/by-id.
"""

import os
import select
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Protocol


class Socket(Protocol):
    address: str

    def open(self) -> None: ...

    def close(self) -> None: ...

    def receive(self, timeout_s: float) -> bytes: ...

    def send(self, data: bytes) -> None:
        """What nobody reads is lost, as on a real line."""
        ...

    def is_set_to(self, baud: int) -> bool:
        """Whether the client's rate is this one."""
        ...


if sys.platform != "win32":
    import termios
    import tty

    class PtySocket:
        def __init__(self, name: Path) -> None:
            self.address = str(name)
            self._name = name

        def open(self) -> None:
            # The slave end stays open here, or reads would fail whenever no client has it.
            self._master, self._slave = os.openpty()
            tty.setraw(self._slave)
            os.set_blocking(self._master, False)
            self._name.symlink_to(os.ttyname(self._slave))

        def close(self) -> None:
            self._name.unlink()
            os.close(self._master)
            os.close(self._slave)

        def receive(self, timeout_s: float) -> bytes:
            if select.select([self._master], [], [], timeout_s)[0]:
                with suppress(BlockingIOError):
                    return os.read(self._master, 4096)
            return b""

        def send(self, data: bytes) -> None:
            while data and select.select([], [self._master], [], 0.2)[1]:
                with suppress(BlockingIOError):
                    data = data[os.write(self._master, data) :]

        def is_set_to(self, baud: int) -> bool:
            return bool(termios.tcgetattr(self._slave)[5] == getattr(termios, f"B{baud}", None))


class TcpSocket:
    def __init__(self) -> None:
        self.address = ""
        self._port = 0
        self._client: socket.socket | None = None

    def open(self) -> None:
        self._server = socket.create_server(("127.0.0.1", self._port))
        self._port = self._server.getsockname()[1]
        self.address = f"socket://127.0.0.1:{self._port}"

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def receive(self, timeout_s: float) -> bytes:
        if not select.select([self._client or self._server], [], [], timeout_s)[0]:
            return b""
        if self._client is None:
            self._client = self._server.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client.settimeout(0.2)
            return b""
        with suppress(OSError):
            if data := self._client.recv(4096):
                return data
        self._hang_up()
        return b""

    def send(self, data: bytes) -> None:
        if self._client is not None:
            with suppress(OSError):
                self._client.sendall(data)

    def is_set_to(self, baud: int) -> bool:
        return True

    def _hang_up(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None


def new_socket(name: Path, *, tcp: bool) -> Socket:
    if sys.platform != "win32" and not tcp:
        return PtySocket(name)
    return TcpSocket()
