"""The command palette: every routine and screen, by name."""

from collections.abc import Iterator
from functools import partial

from textual.app import SystemCommand

from ramantui.tui.home.menu import menu
from ramantui.tui.session import Session


def commands(session: Session) -> Iterator[SystemCommand]:
    plain = session.typesetter.plain
    caution = "Stops this run. " if session.bench.state.busy else ""
    for entries in menu(session).values():
        for entry in entries:
            go = partial(session.app.from_home, entry.open)
            yield SystemCommand(plain(entry.title), plain(caution + entry.summary), go)
