"""The operator at a command line: flags answer first, then a person, if there is one."""

import queue
import sys
import threading

from ramantui.cancel import POLL_S, Cancellation
from ramantui.cli.common import Common
from ramantui.cli.output import Output
from ramantui.errors import CancelledError, UsageError
from ramantui.routines import requests as rq


class ConsoleOperator:
    def __init__(
        self, output: Output, common: Common, cancel: Cancellation, *, from_files: bool
    ) -> None:
        self._output = output
        self._common = common
        self._cancel = cancel
        self._from_files = from_files
        self._interactive = sys.stdin is not None and sys.stdin.isatty()
        self._switched = rq.Switched()

    def notify(self, notice: rq.Notice) -> None:
        output = self._output
        match notice:
            case rq.Say(text):
                output.progress(f"  {text}")
            case rq.Progress(done, total) if sys.stderr.isatty():
                bar = "#" * (40 * done // max(total, 1))
                print(f"\r[{bar:40}] {done}/{total}", end="\n" * (done == total), file=sys.stderr)
            case rq.Switched(lamps_on, laser_on) if notice != self._switched:
                self._switched = notice
                lamps = f"Lamp {', '.join(lamps_on)} on." if lamps_on else "Lamps off."
                output.progress(f"{lamps} {'LASER ON.' if laser_on else 'Laser off.'}")
            case rq.Alarm(text):
                output.progress(f"!!! {text}")
            case rq.Finished(result) if not output.json or self._will_ask():
                output.result(result)

    def ask(self, question: rq.Question) -> bool:
        match question:
            case rq.LaserConsent(text):
                return self._common.laser_on or self._yes_or_no(text, "--laser-on", default=False)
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
        self._output.progress(f"{text}{keys} ", end="")
        lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # On a thread, so that a signal or a time-out is noticed; unbuffered, so that a thread
        # still waiting at exit holds no lock.
        stdin = open(sys.stdin.fileno(), "rb", buffering=0, closefd=False)  # noqa: SIM115
        threading.Thread(target=lambda: lines.put(stdin.readline()), daemon=True).start()
        while lines.empty():
            self._cancel.sleep(POLL_S)
        if not (line := lines.get()):
            raise CancelledError("The input ended.", "The profile is as it was.")
        return line.decode(errors="replace").strip()
