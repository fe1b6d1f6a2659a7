"""Printing a result that needed no run."""

from typing import TYPE_CHECKING

from ramantui.cli.common import Common

if TYPE_CHECKING:
    from ramantui.routines.procedure import Result


def show(result: "Result", common: Common, in_short: str | None = None) -> int:
    """`in_short` takes the place of its view. Returns the exit status."""
    from ramantui.cli.output import Output

    output = Output(json=common.json, ascii_only=common.ascii)
    if common.json:
        output.object(result)
    elif in_short:
        output.say(in_short)
    else:
        output.result(result)
    return 0
