"""Calibrating and checking the axis."""

from collections.abc import Callable
from pathlib import Path

from ramantui.cli.common import DEFAULTS, Common, LaserNm
from ramantui.cli.reading import AS_FOUND, Reading


def calibrate_wavelength(
    *files: Path,
    lamp: str | None = None,
    range_nm: tuple[float, float] | None = None,
    laser_nm: LaserNm = None,
    reading: Reading = AS_FOUND,
    common: Common = DEFAULTS,
) -> int:
    """Find the wavelength axis from a lamp's lines.

    Examples:
      ramantui calibrate wavelength --yes
      ramantui calibrate wavelength short.txt long.txt --profile lab

    Parameters
    ----------
    files
        Exposures of one lamp. With none, the profile's source is used.
    lamp
        The lamp's elements, such as ne or hg,ar. Found from the lines if left out.
    range_nm
        The shortest and longest wavelength in view; rough.
    """
    from ramantui.cli.running import run
    from ramantui.routines.axis.wavelength import CALIBRATE_WAVELENGTH, WavelengthOptions

    options = WavelengthOptions(files=files, lamp=lamp, range_nm=range_nm, laser_nm=laser_nm)
    return run(
        CALIBRATE_WAVELENGTH, options, common, reading, from_files=bool(files), calibrating=True
    )


COMMANDS: dict[str, Callable[..., int]] = {"calibrate wavelength": calibrate_wavelength}
