"""The view of a restored calibration."""

from ramantui.report.view import View
from ramantui.report.views.records.profiles import calibration_table
from ramantui.routines.records.restore import RestoreResult


def view(result: RestoreResult) -> View:
    return View(tables=(calibration_table(result.calibration),))
