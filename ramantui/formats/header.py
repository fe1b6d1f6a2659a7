"""The settings that a file states in lines of "name: value" around its numbers."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from ramantui.formats.dialect import Dialect

_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<![\d:])(\d\d?)[:h_](\d\d)(?:[:_ ](\d\d?)(?:[.,](\d{1,6}))?(?![\d]))? ?([ap]m)?", re.I
)
_IN_A_SECOND = {"": 1.0, "m": 1e3, "u": 1e6, "µ": 1e6, "μ": 1e6}


class Header:
    """Names are regular expressions, matched at the start of a line in any letter case."""

    def __init__(self, lines: Sequence[str], dialect: Dialect | None = None) -> None:
        self._text = "\n".join(line[:20_000] for line in lines[:2000])
        self._dialect = Dialect(dialect.separator if dialect else "\t")

    def __contains__(self, pattern: str) -> bool:
        return bool(self.search(pattern))

    def search(self, pattern: str) -> re.Match[str] | None:
        return re.search(pattern, self._text, re.IGNORECASE | re.MULTILINE)

    def text(self, name: str) -> str | None:
        """All that follows the name on its line."""
        found = self.search(rf'^[#" \t,;]{{0,20}}(?:{name})(?: *"? *[:=;,\t]|  )(?P<value>.*)')
        return (found and found["value"].lstrip(":=;,\t ").rstrip(";,\t ")) or None

    def cells(self, name: str) -> list[str]:
        """The values on the name's line, where it has one for each spectrum."""
        text = (self.text(name) or "").removeprefix('"' + self._dialect.separator)
        if self._dialect.separator == " ":
            return [text] if text else []
        return [cell for cell in self._dialect.cells(text) if cell]

    def word(self, name: str) -> str | None:
        return next((cell.strip('" ') for cell in self.cells(name)), None) or None

    def number(self, name: str) -> float | None:
        return first_number(self.word(name))

    def seconds(self, name: str, unit: str = "") -> float | None:
        """A duration. `unit` ("m" for ms) holds unless one follows the name or the number."""
        name += r"(?: ?[(\[][^)\]]*[)\]])?"
        line = self.search(rf"{name}.*")
        value = self.number(name)
        if not line or not value or not 0 < value < 1e12:
            return None
        stated = re.search(r"[(\[\d ]([muµμ]?)s(ecs?)?\b", line[0].lower())
        return value / _IN_A_SECOND[stated[1] if stated else unit]


def first_number(text: str | None) -> float | None:
    found = _NUMBER.search(text or "")
    return float(found[0].replace(",", ".")) if found else None


def plausible_laser(nm: float | None) -> float | None:
    """Software writes 0 or -1 where no laser was set."""
    return nm if nm and 150 <= nm <= 2000 else None


def parse_time(text: str | None, order: Literal["dmy", "mdy"] | None = None) -> datetime | None:
    """A date with its time of day, as local time. None if 01/02/2024 leaves the month open."""
    text = (text or "")[:200].strip('" ')
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\dT\S+", text):
            stated = datetime.fromisoformat(text)
            return stated if stated.tzinfo else stated.astimezone()
        clock = _CLOCK.search(text)
        day = clock and _date(text.replace(clock[0], " "), order)
        if not (clock and day):
            return None
        hour = int(clock[1])
        if clock[5]:
            hour = hour % 12 + 12 * (clock[5].lower() == "pm")
        microsecond = int((clock[4] or "").ljust(6, "0"))
        return local_time(*day, hour, int(clock[2]), int(clock[3] or 0), microsecond)
    except (ValueError, OverflowError, OSError):
        return None


def local_time(
    year: int, month: int, day: int, hour: int, minute: int, second: int = 0, microsecond: int = 0
) -> datetime | None:
    try:
        time = datetime(year, month, day, hour, minute, second, microsecond)
        return time.astimezone() if 1971 <= year < 2200 else None
    except (ValueError, OverflowError, OSError):
        return None


def _date(text: str, order: Literal["dmy", "mdy"] | None) -> tuple[int, int, int] | None:
    if found := re.search(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
        return int(found[1]), int(found[2]), int(found[3])
    if found := re.search(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", text):
        first, second, year = int(found[1]), int(found[3]), full_year(int(found[4]))
        if first > 12 or first == second or (second <= 12 and (order == "dmy" or found[2] == ".")):
            return year, second, first
        return (year, first, second) if second > 12 or order == "mdy" else None
    month = re.search("|".join(rf"\b{name}" for name in _MONTHS), text.lower())
    day, named_year = re.search(r"\b\d\d?\b", text), re.search(r"\b\d{4}\b", text)
    if month and day and named_year:
        return int(named_year[0]), _MONTHS.index(month[0]) + 1, int(day[0])
    return None


def full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)
