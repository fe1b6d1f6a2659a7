"""The view of a report that was written."""

from ramantui.report.view import View
from ramantui.routines.records.dossier import ReportResult


def view(result: ReportResult) -> View:
    return View(facts=(("Runs in full", ", ".join(map(str, result.runs)) or "none"),))
