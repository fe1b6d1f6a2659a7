"""The view of a corrected batch."""

from ramantui.report.view import View
from ramantui.report.views.files.provenance import facts
from ramantui.routines.files.apply import ApplyResult

_MOST_FAILURES = 10


def view(result: ApplyResult) -> View:
    notes = []
    for failure in result.failed[:_MOST_FAILURES]:
        name = "" if failure.file in failure.message else f"{failure.file}: "
        notes.append(f"Refused: {name}{failure.message} {failure.remedy}")
    if (more := len(result.failed) - _MOST_FAILURES) > 0:
        notes.append(f"{more} more were refused; --json lists them all.")
    return View(facts=facts(result.provenance), notes=tuple(notes))
