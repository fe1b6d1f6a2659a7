"""The one reader that every command shares. Formats are recognised by content."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from ramantui.errors import RefusedError
from ramantui.formats.decoding import decode, naming, read_bytes
from ramantui.formats.limits import MAX_INFORMATION_BYTES, tamed
from ramantui.formats.model import ReadOptions, SpectrumFile
from ramantui.spectrum import Spectrum

# Each module is imported only when a file needs it. The first signature that matches wins.
_BINARY_FORMATS = (
    ("vendors.wdf", rb"WDF1"),
    # Text in UTF-16 can start the same way, with every other byte zero.
    ("spc", rb"(?s)(?!(\0[^\0]){8}).[KLM].{0,30}\0"),
)
_TEXT_FORMATS = (
    ("json_files", r'(?m)\A\s*(\{|\[\s*[-\d\[{])|^[^#\n]*"\w+": ?\['),
    ("jcamp", r"(?m)^ *## ?(jcamp.?dx|xydata|xypoints)"),
    ("own_csv", r"program: ramantui"),
    ("vendors.bwspec", r"file version\W+bw|intigration times"),
    ("vendors.enlighten_rows", r"dash output"),
    ("vendors.enlighten", r"enlighten version|wpspeccal version|ccd c0"),
    ("vendors.labspec", r"#acq\. time|#axistype\["),
    ("vendors.wire", r"#wave\W+#intensity"),
    ("vendors.witec", r"//exported ascii-file|excitation wavelength \[nm\]|system id:"),
    ("vendors.ocean", r">>>begin |spectrasuite data|ooibase32|xaxis mode"),
    ("vendors.andor", r"exposure time \(secs\)"),
    ("vendors.avantes", r"data measured with spectrometer"),
    ("vendors.lightnovo", r"laserwavelength_nm\W+[\d.,]+\W+exposure_ms"),
    ("vendors.neegala", r"integ_unit"),
    ("vendors.thorlabs", r"#thorlabs|\[spectrumheader\]"),
)
_SIGNATURE_REACH = 3000
_BARE = "0123456789+-.,;e \t\n"
_FEWEST_POINTS = 3


def read_file(path: Path, options: ReadOptions | None = None) -> SpectrumFile:
    """Every spectrum in the file, or the one that `options` choose, with rows in file order."""
    options = options or ReadOptions()
    with naming(path):
        file = _read(read_bytes(path), path, options)
        is_bare = file.format in ("witec-txt", "plain-columns")
        beside = _information_beside(path) if is_bare else []
        if options.info or beside:
            from ramantui.formats.vendors.witec import with_information

            file = with_information(file, options.info, beside)
        spectra = [
            _finished(spectrum, path, number if len(file.spectra) > 1 else None)
            for number, spectrum in _chosen(file.spectra, options.spectrum)
        ]
        if all(np.isfinite(one.y).sum() < _FEWEST_POINTS for one in spectra):
            raise RefusedError(
                f"It holds fewer than {_FEWEST_POINTS} points, which make no spectrum.",
                "Check that it is the right file, and that all of it was saved.",
            )
    warnings = tuple(f"{path.name}: {warning}" for warning in file.warnings)
    return replace(file, spectra=tuple(spectra), warnings=warnings)


def _read(content: bytes, path: Path, options: ReadOptions) -> SpectrumFile:
    if binary := next((name for name, mark in _BINARY_FORMATS if re.match(mark, content)), None):
        return _reader(binary)(content, path, options)
    text, encoding = decode(content, options.encoding)
    ends = f"{text[:_SIGNATURE_REACH]}\n{text[-_SIGNATURE_REACH:]}".lower()
    # Bare numbers bear no mark, and are spared the compiling of every signature.
    marks = _TEXT_FORMATS if ends.strip(_BARE) else ()
    name = next((name for name, mark in marks if re.search(mark, ends)), "plain")
    file = _reader(name)(text, options)
    return replace(file, found=(("Encoding", encoding), *file.found))


def _reader(module: str) -> Callable[..., SpectrumFile]:
    read: Callable[..., SpectrumFile] = import_module(f"ramantui.formats.{module}").read
    return read


def _information_beside(path: Path) -> list[Path]:
    """Where WITec's information file is usually put. The folder is not listed: it may be large."""
    stems = dict.fromkeys([path.stem, re.sub(r"[-_ ]*Spec\.Data.*", "", path.stem)])
    endings = (" Information", "--Information", "_Information", "_information", "_info", " (1)")
    names = [f"{stem}{ending}.txt" for stem in stems for ending in endings]
    found = []
    for name in (*names, f"../Metadata/{path.stem}.txt"):
        with suppress(OSError):
            if (path.parent / name).stat().st_size <= MAX_INFORMATION_BYTES:
                found.append(path.parent / name)
    return found


def _chosen(spectra: tuple[Spectrum, ...], number: int | None) -> list[tuple[int, Spectrum]]:
    if number is None:
        return list(enumerate(spectra, 1))
    if not 1 <= number <= len(spectra):
        raise RefusedError(
            f"It has no spectrum {number}.", f"Give --spectrum a number from 1 to {len(spectra)}."
        )
    return [(number, spectra[number - 1])]


def _finished(spectrum: Spectrum, path: Path, number: int | None) -> Spectrum:
    label = f" #{number} ({spectrum.name[:60]})".removesuffix(" ()") if number else ""
    return replace(spectrum, y=tamed(spectrum.y), name=path.name + label, path=str(path))
