"""The command palette: every routine and screen, by name."""

from collections.abc import Iterator
from functools import partial

from textual.app import SystemCommand

from ramantui.tui.home.menu import menu
from ramantui.tui.session import Session


def commands(session: Session) -> Iterator[SystemCommand]:
    plain = session.typesetter.plain
    for entries in menu(session).values():
        for entry in entries:
            yield SystemCommand(
                plain(entry.title), plain(entry.summary), partial(session.app.from_home, entry.open)
            )
