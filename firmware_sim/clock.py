"""The bench's time, which can run faster than ours."""

import time


class Clock:
    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._start = time.monotonic()

    def now_s(self) -> float:
        return (time.monotonic() - self._start) * self.speed
