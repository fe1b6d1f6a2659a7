"""Leave a bad measurement out of the day, or take it back in. Nothing is erased."""

from dataclasses import dataclass
from typing import Annotated

from ramantui.errors import UsageError
from ramantui.routines.gas.entries import entry_of, set_excluded
from ramantui.routines.gas.table import OutputOptions, TableResult, table_of
from ramantui.routines.procedure import Ask, Context, Procedure, Routine
from ramantui.routines.requests import Enter, Warn


@dataclass(frozen=True, kw_only=True)
class ExcludeOptions:
    id: Annotated[int | None, Ask("Id", "from the day's table")] = None
    reason: Annotated[str, Ask("Reason")] = ""
    undo: Annotated[bool, Ask("Take it back in")] = False


def exclude(context: Context, options: ExcludeOptions) -> Routine[TableResult]:
    asked = str(options.id) if options.id is not None else (yield from Enter("Its id:", "the ID"))
    if not asked.isdecimal() or (entry := entry_of(context, int(asked))) is None:
        raise UsageError(
            f"There is no gas standard, sample or lamp with the id {asked} in this profile.",
            "`ramantui gas table` shows the ids.",
        )
    if context.dry_run:
        yield from Warn("A dry run: the table is as it was.")
    else:
        set_excluded(context, entry, None if options.undo else options.reason or "no reason given")
    return (yield from table_of(context, [entry.day], OutputOptions()))


GAS_EXCLUDE = Procedure(
    name="gas exclude",
    title="Exclude a gas measurement",
    summary="Leave a bad standard, sample or lamp out of the day's table.",
    options=ExcludeOptions,
    result=TableResult,
    routine=exclude,
    logged=False,
)
