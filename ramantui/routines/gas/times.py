"""When a measurement was made: as given, by its header, by its file's date, or now."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path

from ramantui.analysis.gas.measurement import TimeSource, Window
from ramantui.errors import RefusedError, UsageError
from ramantui.formats import header
from ramantui.routines.gas.options import TimeOptions

_YEARS = range(1971, 2200)
_TIME_ALONE = re.compile(r"(?i)\d\d?:\d\d(:\d\d(\.\d+)?)?\s*([ap]m)?")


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
    """A time of day, with its date if that is not `day`."""
    dated = f"{day} {text}" if _TIME_ALONE.fullmatch(text.strip()) else text
    if (moment := header.parse_time(dated)) is None or moment.year not in _YEARS:
        raise RefusedError(
            f"'{text}' is not a time, or leaves open which number is the month.",
            "Write 14:05 or 2024-03-18T14:05.",
        )
    return moment


def parse_day(text: str) -> date:
    if (noon := header.parse_time(f"{text} 12:00")) is None:
        raise UsageError(f"'{text}' is not a date.", "Write it as 2024-03-18.")
    return noon.date()
