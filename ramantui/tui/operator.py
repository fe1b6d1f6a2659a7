"""The bridge from the engine's thread to a screen."""

import queue
from dataclasses import dataclass, field

from textual.message import Message
from textual.message_pump import MessagePump

from ramantui.cancel import POLL_S, Cancellation
from ramantui.routines.requests import Enter, Notice, Question


@dataclass
class Noticed(Message):
    notice: Notice


@dataclass
class Asked(Message):
    question: Question | Enter
    answers: "queue.SimpleQueue[bool | str]" = field(default_factory=queue.SimpleQueue)


class ScreenOperator:
    def __init__(self, screen: MessagePump, cancel: Cancellation) -> None:
        self._screen = screen
        self._cancel = cancel

    def notify(self, notice: Notice) -> None:
        self._screen.post_message(Noticed(notice))

    def ask(self, question: Question) -> bool:
        return bool(self._wait(Asked(question)))

    def enter(self, request: Enter) -> str:
        return str(self._wait(Asked(request)))

    def _wait(self, asked: Asked) -> bool | str:
        self._screen.post_message(asked)
        while asked.answers.empty():
            self._cancel.sleep(POLL_S)
        return asked.answers.get()
