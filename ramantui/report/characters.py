"""Keeping text harmless in a terminal, and ASCII where it must be."""

import os
import re
import sys
import unicodedata

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SPELLED = str.maketrans(
    {"±": "+/-", "⁻": "-", "−": "-", "–": "-", "—": "-", "×": "x", "°": "", "µ": "u", "…": "..."}
    | {"σ": "s", "ν": "nu", "Δ": "Delta", "λ": "lambda", "ρ": "rho", "≥": ">=", "≤": "<="}
    | {"→": "->", "·": ".", "─": "-", "│": "|", "’": "'"}
)


def harmless(text: str) -> str:
    """Escape codes and other control characters made visible."""
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


def to_ascii(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_SPELLED))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return plain.encode("ascii", "replace").decode()


def terminal_needs_ascii() -> bool:
    # Python writes UTF-8 under the C locale, so the stream's encoding alone does not tell.
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "UTF-8")
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    return (
        "utf" not in locale.lower()
        or "utf" not in encoding.lower()
        or os.environ.get("TERM") in ("dumb", "linux", "vt100", "vt220")
    )
