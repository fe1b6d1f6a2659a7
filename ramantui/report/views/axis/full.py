"""The view of a full calibration: its closing check."""

from ramantui.report.view import View
from ramantui.report.views.axis import check
from ramantui.routines.axis.full import FullResult


def view(result: FullResult) -> View:
    return check.view(result.check)
