from ramantui.report.view import View
from ramantui.routines.devices.drive import DriveResult


def view(result: DriveResult) -> View:
    if result.calibrated_at_nm is None:
        return View()
    return View(facts=(("Calibrated at", f"{result.calibrated_at_nm:g} nm"),))
