from ramantui.report.view import View
from ramantui.routines.devices.doctor import DoctorResult


def view(result: DoctorResult) -> View:
    return View(
        facts=tuple(
            (one.device, f"OK. {one.message}" if one.ok else f"FAULT. {one.message} {one.remedy}")
            for one in result.devices
        )
    )
