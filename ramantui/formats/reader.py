"""The one reader that every command shares. Formats are recognised by content."""

from dataclasses import replace
from pathlib import Path

from ramantui.errors import RefusedError
from ramantui.formats import bwspec, enlighten, plain
from ramantui.formats.model import ReadOptions, SpectrumFile

_FORMATS = (bwspec, enlighten, plain)


def read_file(path: Path, options: ReadOptions | None = None) -> SpectrumFile:
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines() or [""]
    except OSError as error:
        raise RefusedError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from error
    reader = next(reader for reader in _FORMATS if reader.recognises(lines))
    try:
        file: SpectrumFile = reader.read(lines, options or ReadOptions())
    except RefusedError as error:
        raise RefusedError(f"Cannot read {path}. {error.message}", error.remedy) from error
    spectra = tuple(replace(one, name=path.name, path=str(path)) for one in file.spectra)
    return replace(file, spectra=spectra)
