"""A program on a pseudo-terminal, with this end playing the terminal. POSIX only."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_ESCAPES = re.compile(rb"\x1b\[[^@-~]*[@-~]")
_CURSOR_QUERY = b"\x1b[6n"


class Terminal:
    def __init__(self, process: "subprocess.Popen[bytes]", line: int, replies: bool) -> None:
        self.process = process
        self.received = bytearray()
        self._line = line
        self._replies = replies
        self._seen = 0

    def send(self, keys: str) -> None:
        self._seen = len(self.received)
        os.write(self._line, keys.encode())

    def wait_for(self, words: str, limit_s: float = 60.0) -> None:
        """Until the words are written, after the last key and the last words waited for."""
        deadline = time.monotonic() + limit_s
        while words.encode() not in (text := _ESCAPES.sub(b"", self.received[self._seen :])):
            if time.monotonic() > deadline:
                raise TimeoutError(f"no '{words}' in: {text[-2000:].decode(errors='replace')}")
            self._read(0.05)
        self._seen = len(self.received)

    def drain(self, seconds: float, bytes_a_second: float | None = None) -> int:
        """Take output for a while, as fast as a link allows. Returns how much came."""
        before, start = len(self.received), time.monotonic()
        while (elapsed := time.monotonic() - start) < seconds:
            if bytes_a_second and len(self.received) - before > elapsed * bytes_a_second:
                time.sleep(0.01)
            else:
                self._read(min(seconds - elapsed, 0.05), 256 if bytes_a_second else 65536)
        return len(self.received) - before

    def wait_for_exit(self, limit_s: float = 30.0) -> int:
        deadline = time.monotonic() + limit_s
        while self.process.poll() is None and time.monotonic() < deadline:
            self._read(0.05)
        return self.process.wait(0)

    def hang_up(self) -> None:
        """As when an SSH link closes."""
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), self._line)

    def _read(self, timeout_s: float, most: int = 65536) -> None:
        if select.select([self._line], [], [], timeout_s)[0]:
            overlap = max(len(self.received) - len(_CURSOR_QUERY) + 1, 0)
            with suppress(OSError):
                self.received += os.read(self._line, most)
                if self._replies and _CURSOR_QUERY in self.received[overlap:]:
                    os.write(self._line, b"\x1b[2;1R")


@contextmanager
def terminal(
    command: Sequence[str], environment: Mapping[str, str] | None = None, *, replies: bool = True
) -> Iterator[Terminal]:
    """80 × 24. With `replies`, it answers a query for the cursor's position as real ones do."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    usual = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}
    process = subprocess.Popen(
        command,
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env={**os.environ, **usual, "COLUMNS": "80", "LINES": "24", **(environment or {})},
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    )
    os.close(theirs)
    try:
        yield Terminal(process, ours, replies)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
