"""The app's frame."""

import asyncio
import signal
import sys

from textual.app import App

from ramantui.report.characters import terminal_needs_ascii
from ramantui.report.terminal import Typesetter
from ramantui.routines.procedure import Context
from ramantui.tui.home_screen import HomeScreen


class RamanApp(App[None]):
    CSS_PATH = "app.tcss"

    def __init__(self, context: Context, *, ascii_only: bool = False) -> None:
        super().__init__()
        self._run_context = context
        self._typesetter = Typesetter(ascii_only)

    def on_mount(self) -> None:
        # Textual would otherwise die on these with no clean-up at all.
        if sys.platform != "win32" and not self.is_headless:
            for number in (signal.SIGTERM, signal.SIGHUP):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)
        self.push_screen(HomeScreen(self._run_context, self._typesetter))


def run_app(context: Context, *, ascii_only: bool) -> int:
    app = RamanApp(context, ascii_only=ascii_only or terminal_needs_ascii())
    app.run()
    return app.return_code or 0
