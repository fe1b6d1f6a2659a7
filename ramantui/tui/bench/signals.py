"""Ending on a signal. Left to itself, Textual would die with no clean-up at all."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_GRACE_S = 3.0


@contextmanager
def ending_on_signals(
    make_safe: Callable[[str], None], leave: Callable[[], object]
) -> Iterator[None]:
    """The work is done off the event loop, which a dead terminal may have blocked for good."""

    def end(number: int) -> None:
        name = signal.Signals(number).name
        make_safe("The terminal went away." if name == "SIGHUP" else f"The app was sent {name}.")
        leave()
        time.sleep(_GRACE_S)
        os._exit(128 + number)

    def on_signal(number: int, _: object) -> None:
        threading.Thread(target=end, args=(number,), daemon=True).start()

    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    before = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
