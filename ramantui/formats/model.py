"""What a reader is told, and what it returns."""

from dataclasses import dataclass

from ramantui.spectrum import Spectrum, XUnit


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's word on what a file leaves open."""

    unit: XUnit | None = None


@dataclass(frozen=True)
class SpectrumFile:
    format: str
    spectra: tuple[Spectrum, ...]
    assumed: tuple[str, ...] = ()
    """Sentences that say what the reader had to guess."""
