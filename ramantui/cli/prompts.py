"""The operator at a command line: flags answer first, then a person, if there is one."""

import queue
import sys
import threading
from contextlib import suppress

from ramantui.cancel import POLL_S, Cancellation
from ramantui.cli.common import Common
from ramantui.cli.output import Output
from ramantui.errors import CancelledError, RamantuiError, UsageError
from ramantui.routines import requests as rq

_BAR, _BAR_LINE = 40, 64


class ConsoleOperator:
    def __init__(
        self, output: Output, common: Common, cancel: Cancellation, *, from_files: bool
    ) -> None:
        self._output = output
        self._common = common
        self._cancel = cancel
        self._from_files = from_files
        self._draws_bars = sys.stderr is not None and sys.stderr.isatty()
        self._interactive = sys.stdin is not None and sys.stdin.isatty()
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._reader: threading.Thread | None = None
        self._bar_shown = False

    def notify(self, notice: rq.Notice) -> None:
        output = self._output
        if self._bar_shown and not isinstance(notice, rq.Elapsed | rq.Progress):
            self.clear_bar()
        match notice:
            case rq.Say(text):
                output.progress(f"  {text}")
            case rq.Progress(done, total):
                self._bar(done / max(total, 1), f"{done}/{total}")
            case rq.Elapsed(done_s, total_s):
                self._bar(done_s / total_s, f"{done_s:.0f} of {total_s:.3g} s")
            case rq.Foreseen(question):
                self._require_answer(question)
            case rq.Switched(lamps_on, laser_on):
                lamps = f"Lamp {', '.join(lamps_on)} on." if lamps_on else "Lamps off."
                output.progress(f"{lamps} {'LASER ON.' if laser_on else 'Laser off.'}")
            case rq.Alarm(text):
                output.progress(f"!!! {text}")
            case rq.Finished(result) if not output.json or self._will_ask():
                output.result(result)

    def ask(self, question: rq.Question) -> bool:
        match question:
            case rq.LaserConsent() if self._common.laser_on:
                return True
            case rq.LaserConsent(text):
                if self._interactive:
                    _discard_typed_ahead()
                return self._yes_or_no(text, "--laser-on", default=False)
            case rq.Confirm(text) if self._common.yes or self._from_files:
                self._output.progress(text)
                return True
            case rq.Confirm(text):
                return self._yes_or_no(f"{text} Ready?", "--yes", default=True)
            case rq.Accept(text):
                unasked = self._common.yes or self._from_files
                return unasked or self._yes_or_no(text, "--yes", default=True)
            case rq.OfferRetry(error) if self._will_ask():
                return self._yes_or_no(f"{error}\nTry again?", "--yes", default=False)
        return False

    def enter(self, request: rq.Enter) -> str:
        choices = f" ({', '.join(request.choices)})" if request.choices else ""
        if self._from_files:
            raise UsageError(
                f"An answer is needed: {request.text}{choices}", f"Add {request.flag}."
            )
        while True:
            answer = self._read_line(f"{request.text}{choices}", request.flag)
            if answer and (not request.choices or answer in request.choices):
                return answer

    def clear_bar(self) -> None:
        if self._bar_shown:
            self._bar_shown = False
            self._output.progress(f"{'':{_BAR_LINE}}", end="\r")

    def _bar(self, fraction: float, words: str) -> None:
        if fraction >= 1:
            self.clear_bar()
        elif self._draws_bars:
            self._bar_shown = True
            line = f"  [{'#' * int(_BAR * fraction):{_BAR}}] {words}"
            self._output.progress(f"{line:{_BAR_LINE}}", end="\r")

    def _require_answer(self, question: rq.Question) -> None:
        common = self._common
        if self._interactive:
            return
        if isinstance(question, rq.LaserConsent) and not common.laser_on:
            raise UsageError(
                "This needs the laser, and there is no terminal to ask whether it may emit.",
                "Add --laser-on." if common.yes else "Add --laser-on, and --yes for the prompts.",
            )
        if isinstance(question, rq.Accept) and not (common.yes or self._from_files):
            raise UsageError(
                "There is no terminal to ask whether to save the result.",
                "Add --yes."
                if common.laser_on
                else "Add --yes, and --laser-on if it needs the laser.",
            )

    def _will_ask(self) -> bool:
        return self._interactive and not (self._common.yes or self._from_files)

    def _yes_or_no(self, text: str, flag: str, *, default: bool) -> bool:
        while True:
            answer = self._read_line(text, flag, " [Y/n]" if default else " [y/N]").lower()
            if answer in ("", "y", "yes", "n", "no"):
                return answer.startswith("y") if answer else default

    def _read_line(self, text: str, flag: str, keys: str = "") -> str:
        if not self._interactive:
            raise UsageError(f"There is no terminal to ask: {text}", f"Add {flag}.")
        self.clear_bar()
        self._output.progress(f"{text}{keys} ", end="")
        if self._reader is None or not self._reader.is_alive():
            # What was typed for a question that broke off is no answer to this one.
            self._lines = queue.SimpleQueue()
            self._reader = threading.Thread(
                target=self._read_into, args=(self._lines,), daemon=True
            )
            self._reader.start()
        try:
            while self._lines.empty():
                self._cancel.sleep(POLL_S)
        except RamantuiError:
            self._output.progress("")
            raise
        self._reader = None
        if not (line := self._lines.get()):
            raise CancelledError("The input ended.", "The profile is as it was.")
        return line.decode(errors="replace").strip()

    @staticmethod
    def _read_into(lines: "queue.SimpleQueue[bytes]") -> None:
        """On a thread, so that a signal or a time-out is noticed."""
        try:
            # Unbuffered, so that a thread still waiting at exit holds no lock.
            with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as stdin:
                lines.put(stdin.readline())
        except OSError:
            lines.put(b"")


def _discard_typed_ahead() -> None:
    """Keys pressed before a question was shown are no consent."""
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        # A terminal that has gone away will give no answer either.
        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
