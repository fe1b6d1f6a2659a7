"""Getting a lamp's or a sample's spectrum, from files or from the profile's source.

What comes back is dark-subtracted as far as the source allows.
"""

from collections.abc import Sequence
from pathlib import Path

from ramantui.analysis.frames import are_repeats, combine_repeats
from ramantui.errors import DeviceError, RefusedError
from ramantui.routines import exposure
from ramantui.routines.procedure import Context, Routine
from ramantui.routines.requests import Confirm, ReadFile, Step, SwitchLamp, SwitchLaser, Warn
from ramantui.spectrum import Spectrum

WHITE_LAMP = "white"
_LONG_EXPOSURE_RATIO = 25


def recording_steps(context: Context, files: Sequence[Path]) -> tuple[str, ...]:
    """The steps that the functions below go through, for a routine's plan."""
    return ("Read",) if files else ("Dark", "Expose")


def line_lamps(context: Context) -> list[str]:
    return [name for name in context.profile.lamps if name != WHITE_LAMP]


def read_spectrum(path: Path) -> Routine[Spectrum]:
    """A file's one spectrum, or the mean of its repeats."""
    spectra = (yield from ReadFile(path)).spectra
    if len(spectra) == 1:
        return spectra[0]
    if not are_repeats(spectra):
        raise RefusedError(
            f"{path.name} holds {len(spectra)} different spectra.", "Choose one with --spectrum."
        )
    yield from Warn(f"The {len(spectra)} spectra in {path.name} were averaged.")
    return combine_repeats(spectra)


def read_spectra(files: Sequence[Path]) -> Routine[list[Spectrum]]:
    yield from Step("Read")
    spectra = []
    for path in files:
        spectra.append((yield from read_spectrum(path)))
    return spectra


def lamp_spectra(
    context: Context, files: Sequence[Path], lamp: str, *, long_too: bool = False
) -> Routine[list[Spectrum]]:
    """One spectrum a file; from a device, one unsaturated and, if asked, an overexposed one."""
    if files:
        return (yield from read_spectra(files))
    yield from Step("Dark")
    yield from SwitchLaser(False)
    dark = context.dark = yield from exposure.dark_model(context)
    yield from Step("Expose")
    yield from SwitchLamp(lamp, True)
    frames = [(yield from exposure.well_exposed(context, dark, f"{lamp} lamp"))]
    if not exposure.has_light(dark.subtracted_from(frames[0])):
        raise DeviceError(
            f"The {lamp} lamp did not light: the spectrum is the same with it on and off.",
            "Check the lamp's power, its relay channel, and that its light reaches the slit.",
        )
    assert frames[0].exposure_s is not None
    _, longest_s = yield from exposure.exposure_limits_s(context)
    long_s = min(round(frames[0].exposure_s * _LONG_EXPOSURE_RATIO, 5), longest_s)
    if long_too and long_s > 3 * frames[0].exposure_s:
        frames.append((yield from exposure.clean_frame(long_s, f"{lamp} lamp")))
    yield from SwitchLamp(lamp, False)
    spectra = []
    for frame in frames:
        spectra.append((yield from exposure.less_own_dark(frame)))
    return spectra


def sample_spectra(
    context: Context,
    files: Sequence[Path],
    sample: str,
    *,
    repeats: int = 1,
    keep_laser_on: bool = False,
) -> Routine[list[Spectrum]]:
    """One spectrum a file, or `repeats` from the source. `sample` reads as in "Put … in the beam".

    With `keep_laser_on` the laser stays warm for the next sample, and the dark is a scaled one.
    """
    if files:
        return (yield from read_spectra(files))
    yield from Step("Dark")
    dark = context.dark = context.dark or (yield from exposure.dark_model(context))
    yield from Step("Expose")
    yield from Confirm(f"Put {sample} in the beam.")
    yield from SwitchLaser(True)
    frames = [(yield from exposure.well_exposed(context, dark, sample))]
    assert frames[0].exposure_s is not None
    for _ in range(repeats - 1):
        frames.append((yield from exposure.clean_frame(frames[0].exposure_s, sample)))
    if not keep_laser_on:
        yield from SwitchLaser(False)
        own = yield from exposure.clean_frame(frames[0].exposure_s, "dark")
        dark = dark.of(own, own)
    return [dark.subtracted_from(frame) for frame in frames]
