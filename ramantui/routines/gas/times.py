"""When a measurement was made: as given, by its header, by its file's date, or now."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from pathlib import Path

from ramantui.analysis.gas.measurement import TimeSource, Window
from ramantui.errors import RefusedError, UsageError
from ramantui.routines.gas.options import TimeOptions

_YEARS = range(1980, 2200)
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})[T ,]*")
_TIME = re.compile(r"(?i)(\d{1,2})(:\d\d\S*?)\s*([ap]m)?")


def now() -> datetime:
    return datetime.now().astimezone()


def time_of(
    options: TimeOptions, files: Sequence[Path], window: Window
) -> tuple[datetime, TimeSource]:
    """A time given without a date falls on the day that the spectrum would have had anyway."""
    own = own_time(files[0], window) if files else (now(), "clock")
    if options.time is None:
        return own
    try:
        return parse_time(options.time, own[0].date()), options.time_source
    except RefusedError as error:
        raise UsageError(error.message, error.remedy) from None


def own_time(path: Path, window: Window) -> tuple[datetime, TimeSource]:
    if window.time:
        return window.time, "header"
    return datetime.fromtimestamp(path.stat().st_mtime).astimezone(), "file date"


def parse_time(text: str, day: date) -> datetime:
    """A time of day, after its date if that is not `day`."""
    rest = text.strip()
    if dated := _DATE.match(rest):
        day, rest = parse_day(dated[0].rstrip("T ,")), rest[dated.end() :]
    try:
        if not (clock := _TIME.fullmatch(rest)):
            raise ValueError(text)
        hour, half = int(clock[1]), (clock[3] or "").lower()
        hour = hour % 12 + 12 * (half == "pm") if half else hour
        moment = datetime.combine(day, time.fromisoformat(f"{hour:02}{clock[2]}"))
    except ValueError:
        raise RefusedError(f"'{text}' is not a time.", "Write 14:05 or 2024-03-18T14:05.") from None
    return moment if moment.tzinfo else moment.astimezone()


def parse_day(text: str) -> date:
    """Year first, or last where the day and the month cannot be mistaken for each other."""
    remedy = "Write it as 2024-03-18."
    try:
        if not (found := _DATE.fullmatch(text.strip())):
            raise ValueError(text)
        first, second, third = int(found[1]), int(found[3]), int(found[4])
        if len(found[1]) == 4:
            day = date(first, second, third)
        elif found[2] == "." or first > 12 or first == second:
            day = date(third, second, first)
        elif second > 12:
            day = date(third, first, second)
        else:
            raise RefusedError(f"In '{text}', either number could be the month.", remedy)
        if day.year not in _YEARS:
            raise ValueError(text)
    except ValueError:
        raise RefusedError(f"'{text}' is not a date.", remedy) from None
    return day
