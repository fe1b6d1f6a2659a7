"""Wasatch ENLIGHTEN CSV."""

from ramantui.formats.model import ReadOptions, SpectrumFile
from ramantui.formats.text import number, settings_and_columns
from ramantui.spectrum import Spectrum


def recognises(lines: list[str]) -> bool:
    return lines[0].startswith("ENLIGHTEN Version")


def read(lines: list[str], options: ReadOptions) -> SpectrumFile:
    settings, columns = settings_and_columns(lines)
    spectrum = Spectrum(
        x=columns["Pixel"],
        y=columns["Processed"],
        wavelength_nm=columns.get("Wavelength"),
        shift_cm1=columns.get("Wavenumber"),
        laser_nm=number(settings.get("Laser Wavelength", "0")) or None,
        serial=settings.get("Serial Number"),
    )
    return SpectrumFile("enlighten-csv", (spectrum,))
