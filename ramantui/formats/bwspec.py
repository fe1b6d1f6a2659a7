"""B&W Tek BWSpec text."""

from ramantui.formats.model import ReadOptions, SpectrumFile
from ramantui.formats.text import number, settings_and_columns
from ramantui.spectrum import Spectrum

_FULL_SCALE = 65535.0


def recognises(lines: list[str]) -> bool:
    return lines[0].startswith("File Version;BW")


def read(lines: list[str], options: ReadOptions) -> SpectrumFile:
    settings, columns = settings_and_columns(lines)
    raw = columns["Raw data #1"]
    spectrum = Spectrum(
        x=columns["Pixel"],
        y=columns.get("Dark Subtracted #1", raw),
        wavelength_nm=columns.get("Wavelength"),
        shift_cm1=columns.get("Raman Shift"),
        saturated=raw >= _FULL_SCALE,
        saturation_level=_FULL_SCALE,
        laser_nm=number(settings.get("laser_wavelength", "0")) or None,
        serial=settings.get("c code"),
    )
    return SpectrumFile("bwspec-txt", (spectrum,))
