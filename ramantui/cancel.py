"""A stop flag that long work looks at between short waits."""

import time

from ramantui.errors import CancelledError

POLL_S = 0.05


class Cancellation:
    """Set from any thread or from a signal handler, so it takes no lock."""

    def __init__(self) -> None:
        self.reason: str | None = None

    def request(self, reason: str = "The run was cancelled.") -> None:
        self.reason = self.reason or reason

    def check(self) -> None:
        if self.reason is not None:
            raise CancelledError(self.reason, "The profile is as it was; start again when ready.")

    def sleep(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.check()
            time.sleep(min(left, POLL_S))
        self.check()
