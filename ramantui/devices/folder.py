"""A folder that the instrument's own software saves into. It is polled, so shares work too."""

import os
import signal
import stat
import sys
import time
from pathlib import Path
from typing import NamedTuple

from ramantui.cancel import Cancellation
from ramantui.devices.connections import driver_for
from ramantui.devices.drivers import SPECTROMETERS
from ramantui.errors import DeviceError, StorageError
from ramantui.settings.devices import SpectrometerSettings

if sys.platform == "linux":
    import fcntl

_POLL_S = 0.25
_UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".crdownload", ".filepart", ".lock", "~")
_MID_LINE_PATIENCE = 3
"""A text file that ends in the middle of a line is waited for this many times as long."""


class _Mark(NamedTuple):
    """Only ever compared for equality: a share's clock need not agree with ours."""

    size: int
    modified_ns: int


class WatchedFolder:
    """Gives the files that appear, or are saved again, after it was made."""

    def __init__(self, settings: SpectrometerSettings, base: Path, cancel: Cancellation) -> None:
        """A relative `path` starts from `base`."""
        driver_for("watched folder", SPECTROMETERS, settings)
        self.path = base / os.path.expanduser(settings.path or "")  # noqa: PTH111
        self._settings = settings
        self._cancel = cancel
        self._taken = self._look()
        self._changing: dict[Path, tuple[_Mark, float]] = {}

    def next_file(self) -> Path:
        """The first of them to be completely written."""
        settings = self._settings
        seen_at = began_at = time.monotonic()
        while time.monotonic() - began_at < settings.wait_s:
            try:
                self._note_changes(self._look())
                seen_at = time.monotonic()
            except DeviceError:
                if time.monotonic() - seen_at > settings.reconnect_s:
                    raise
            else:
                if path := self._take_settled():
                    return path
            self._cancel.sleep(min(_POLL_S, settings.settle_s / 2))
        raise DeviceError(
            f"No spectrum was saved in {self.path} within {settings.wait_s:g} s.",
            "Check that the instrument's software saves there, and `pattern` in the profile.",
        )

    def has_changed(self, path: Path) -> bool:
        """Whether a file was written to after it was given out. If so, it will be given again."""
        return _mark(path) != self._taken[path]

    def _note_changes(self, marks: dict[Path, _Mark]) -> None:
        now, before = time.monotonic(), self._changing
        fresh = sorted((m.modified_ns, p) for p, m in marks.items() if m != self._taken.get(p))
        self._changing = {
            path: before[path]
            if path in before and before[path][0] == marks[path]
            else (marks[path], now)
            for _, path in fresh
        }

    def _take_settled(self) -> Path | None:
        for path, (mark, since) in self._changing.items():
            quiet = (time.monotonic() - since) / self._settings.settle_s
            if mark.size and quiet >= 1 and _looks_finished(path, quiet >= _MID_LINE_PATIENCE):
                self._taken[path] = mark
                return path
        return None

    def _look(self) -> dict[Path, _Mark]:
        try:
            # `glob` would take a folder that it cannot read for an empty one.
            os.scandir(self.path).close()
            paths = list(self.path.glob(self._settings.pattern))
        except OSError as error:
            raise DeviceError(
                f"Cannot watch the folder {self.path}: {error.strerror}.",
                "Create or mount it, or mend `path` in the profile.",
            ) from error
        except (ValueError, NotImplementedError) as error:
            raise StorageError(
                f"The profile's `path` or `pattern` for the folder cannot be used: {error}.",
                'Give a pattern such as "*.txt", or "**/*.txt" to look in subfolders too.',
            ) from error
        return {
            path: mark
            for path in paths
            if not path.name.startswith((".", "~")) and not path.name.lower().endswith(_UNFINISHED)
            if (mark := _mark(path))
        }


def _mark(path: Path) -> _Mark | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return _Mark(status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


def _looks_finished(path: Path, waited_long: bool) -> bool:
    try:
        with path.open("rb") as file:
            if _is_open_for_writing(file.fileno()):
                return False
            file.seek(max(file.seek(0, os.SEEK_END) - 16, 0))
            tail = file.read()
    except OSError:
        # On Windows, the writer's lock. If it lasts, reading the file will say what is wrong.
        return waited_long
    return waited_long or not (tail.isascii() and tail[-1:] in b"0123456789.,;-+eE \t")


def _is_open_for_writing(descriptor: int) -> bool:
    """Linux grants a read lease only on a file that no local program is writing."""
    if sys.platform == "linux":
        try:
            # A writer that comes during the lease signals us: by default with the fatal SIGIO.
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False
