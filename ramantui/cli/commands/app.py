"""Opening the app, and the demonstration."""

import sys
from collections.abc import Callable

from ramantui.cli.common import DEFAULTS, Common
from ramantui.errors import UsageError


def open_app(*, common: Common = DEFAULTS) -> int:
    if not _has_terminal():
        raise UsageError(
            "The app needs a terminal.", "Run a command instead: see `ramantui --help`."
        )
    from ramantui.cli.running import open_context
    from ramantui.tui.app import run_app

    return run_app(open_context(common), ascii_only=common.ascii)


def demo(*, common: Common = DEFAULTS) -> int:
    """Try it on a simulated bench. Nothing is kept.

    With no terminal, the results are printed beside the simulator's truth.
    """
    from ramantui.routines.simulation import demo_bench

    with demo_bench() as (context, simulator):
        if _has_terminal():
            from ramantui.tui.app import run_app

            return run_app(context, ascii_only=common.ascii)
        from ramantui.cli.printed_demo import print_demo

        return print_demo(context, simulator, common)


def _has_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


COMMANDS: dict[str, Callable[..., int]] = {"demo": demo}
