"""The view of a recovery."""

from ramantui.report.view import View
from ramantui.routines.records.recover import RecoveryResult


def view(result: RecoveryResult) -> View:
    return View(facts=(("Damaged file", result.damaged_file),) if result.damaged_file else ())
