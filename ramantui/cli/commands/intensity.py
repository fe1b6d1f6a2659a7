"""Intensity, temperature and water."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from cyclopts import Parameter

from ramantui.cli.common import DEFAULTS, Common, LaserNm
from ramantui.cli.reading import AS_FOUND, Reading

_Polarization: TypeAlias = Annotated[
    Literal["parallel", "perpendicular", "unpolarized"],
    Parameter(help="What reaches the detector: parallel by default; unpolarized if no analyser."),
]
_Units: TypeAlias = Literal[
    "energy-per-nm", "photons-per-nm", "energy-per-cm-1", "photons-per-cm-1"
]


def calibrate_intensity(
    *files: Path,
    against: str | None = None,
    lamp_file: list[Path] | None = None,
    reference: list[Path] | None = None,
    laser_nm: LaserNm = None,
    temperature_k: float | None = None,
    polarization: _Polarization = "parallel",
    degree: int = 2,
    certificate_units: _Units | None = None,
    certificate_axis: Literal["nm", "cm-1", "angstrom", "um"] | None = None,
    reading: Reading = AS_FOUND,
    common: Common = DEFAULTS,
) -> int:
    """Find the response of each pixel, by which spectra are corrected.

    For example:
      ramantui calibrate intensity
      ramantui calibrate intensity glass.txt --against srm2241 --profile lab
      ramantui calibrate intensity led.txt --against certificate.csv
      ramantui calibrate intensity gas.txt --against hydrogen --lamp-file w.txt
      ramantui calibrate intensity w.txt g.txt --against any-lamp --reference g.csv

    Parameters
    ----------
    files
        Dark-subtracted spectra, or tables of band areas. With none, the profile's source is used.
    against
        srm2241, srm2242a, srm2244, srm2245, srm2246a, a certificate's file, hydrogen, any-lamp,
        liquid or blackbody. Leave it out for help in choosing.
    lamp_file
        A white lamp's spectrum, for hydrogen, liquid or any-lamp. Repeatable.
    reference
        A material's true spectrum, a table of its true band areas, or a liquid's name. Repeatable.
    temperature_k
        The filament's or the gas's temperature. Fitted if left out.
    degree
        Of the smooth curve fitted to the bands; 2 by default.
    certificate_units
        What the certificate's values are, if it does not say.
    certificate_axis
        What its axis is in, if it does not say.
    """
    from ramantui.cli.running import run
    from ramantui.routines.intensity.calibrate import CALIBRATE_INTENSITY
    from ramantui.routines.intensity.route import IntensityOptions

    options = IntensityOptions(
        files=files,
        against=against,
        lamp_files=tuple(lamp_file or ()),
        references=tuple(reference or ()),
        laser_nm=laser_nm,
        temperature_k=temperature_k,
        polarization=polarization,
        degree=degree,
        certificate_units=certificate_units,
        certificate_axis=certificate_axis,
    )
    return run(
        CALIBRATE_INTENSITY, options, common, reading, from_files=bool(files), calibrating=True
    )


def temperature(
    *files: Path,
    laser_nm: LaserNm = None,
    polarization: _Polarization = "parallel",
    corrected: bool = False,
    reading: Reading = AS_FOUND,
    common: Common = DEFAULTS,
) -> int:
    """Measure a temperature from anti-Stokes bands or hydrogen's lines.

    For example:
      ramantui temperature sulfur.txt --profile lab
      ramantui temperature areas.csv --laser-nm 532

    Parameters
    ----------
    files
        Spectra of one sample, or tables of band areas. With none, the profile's source is used.
    corrected
        The files are already corrected for the instrument's response, to photons per cm-1.
    """
    from ramantui.cli.running import run
    from ramantui.routines.intensity.temperature import TEMPERATURE, TemperatureOptions

    options = TemperatureOptions(
        files=files, laser_nm=laser_nm, polarization=polarization, corrected=corrected
    )
    return run(TEMPERATURE, options, common, reading, from_files=bool(files))


def compare(
    a: Path,
    b: Path,
    /,
    *,
    range_cm1: tuple[float, float] | None = None,
    laser_nm: LaserNm = None,
    reading: Reading = AS_FOUND,
    common: Common = DEFAULTS,
) -> int:
    """Overlay two instruments' spectra of one material.

    For example:
      ramantui compare lab.csv field.csv
      ramantui compare lab.csv field.csv --range-cm1 400 1800

    Parameters
    ----------
    a
        A spectrum with a shift axis of its own, as `apply` writes it.
    b
        The same material on the other instrument.
    range_cm1
        Compare only from this shift to that.
    """
    from ramantui.cli.running import run
    from ramantui.routines.intensity.compare import COMPARE, CompareOptions

    options = CompareOptions(a=a, b=b, range_cm1=range_cm1, laser_nm=laser_nm)
    return run(COMPARE, options, common, reading, from_files=True)


def water(
    file: Path,
    /,
    *,
    excitation: float = 350.0,
    sample: Path | None = None,
    output: Annotated[Path | None, Parameter(alias="-o")] = None,
    divide_by: Literal["area", "fixed", "371-428"] = "area",
    force: bool = False,
    half_width_cm1: float = 1800.0,
    run_length: int = 8,
    tolerance: float | None = None,
    smoothing_nm: float | None = None,
    reading: Reading = AS_FOUND,
    common: Common = DEFAULTS,
) -> int:
    """Measure a fluorimeter's water Raman area.

    For example:
      ramantui water blank.csv
      ramantui water blank.csv --sample river.csv -o river-ru.csv

    Parameters
    ----------
    file
        An emission scan of pure water, or an excitation-emission matrix.
    excitation
        In nm; 350 by default. Of a matrix, the nearest scan is used.
    sample
        A sample's matrix, to rewrite in Raman units.
    output
        Where to write it.
    divide_by
        The area to divide it by: the empirical one by default; 371-428 is eemR's.
    force
        Overwrite the output.
    half_width_cm1
        The fixed limits either side of the peak; 1800 by default.
    run_length
        How many sloping points in a row make a flank; 8 by default.
    tolerance
        The share of the steepest slope that counts as level: 0.01, or 0.05 with smoothing.
    smoothing_nm
        Smoothing for finding the bounds: none, or 2 for a noisy scan.
    """
    from ramantui.analysis.water import Recipe
    from ramantui.cli.running import run
    from ramantui.routines.intensity.water import WATER, WaterOptions

    options = WaterOptions(
        file=file,
        excitation_nm=excitation,
        sample=sample,
        output=output,
        divide_by=divide_by,
        force=force,
        recipe=Recipe(
            half_width_cm1=half_width_cm1,
            run_length=run_length,
            tolerance=tolerance,
            smoothing_nm=smoothing_nm,
        ),
    )
    return run(WATER, options, common, reading, from_files=True)


COMMANDS: dict[str, Callable[..., int]] = {
    "calibrate intensity": calibrate_intensity,
    "temperature": temperature,
    "compare": compare,
    "water": water,
}
