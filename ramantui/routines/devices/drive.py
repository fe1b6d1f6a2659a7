"""Read or move the grating drive."""

from dataclasses import dataclass
from typing import Annotated

from ramantui.routines.procedure import Ask, Context, Procedure, Result, Routine
from ramantui.routines.requests import MoveDrive, ReadDrive, Say


@dataclass(frozen=True, kw_only=True)
class DriveOptions:
    wavelength_nm: Annotated[float | None, Ask("Move to, nm", "empty: only read")] = None


class DriveResult(Result, frozen=True, kw_only=True):
    drive_nm: float
    calibrated_at_nm: float | None = None
    """Where it stood for the axis in force."""

    def verdict(self) -> str:
        return f"The drive stands at {self.drive_nm:g} nm."


def drive(context: Context, options: DriveOptions) -> Routine[DriveResult]:
    drive_nm = yield from ReadDrive()
    if options.wavelength_nm is not None:
        yield from Say(f"Moving the drive from {drive_nm:g} to {options.wavelength_nm:g} nm")
        drive_nm = yield from MoveDrive(options.wavelength_nm)
    axis = context.profile.calibration.shift or context.profile.calibration.wavelength
    return DriveResult(drive_nm=drive_nm, calibrated_at_nm=axis.detector.drive_nm if axis else None)


DRIVE = Procedure(
    name="drive",
    title="Move the grating",
    summary="Read the grating drive's position, or move it.",
    options=DriveOptions,
    result=DriveResult,
    routine=drive,
    logged=False,
)
