"""A form's fields: made from a dataclass's type hints, shown as text, and read back."""

import dataclasses
import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from ramantui.errors import UsageError
from ramantui.routines.procedure import Ask, Context

PATHS = tuple[Path, ...]
_PAIR = tuple[float, float]
_PATH_SEPARATOR = "; "
LASER_LIMITS_NM = (150.0, 2000.0)


@dataclass(frozen=True, kw_only=True)
class Field:
    name: str
    label: str
    kind: Any
    value: Any = None
    hint: str = ""
    optional: bool = True
    """Empty means None."""
    needed: bool = False
    """A file that is browsed for if the form is sent without it."""
    choices: tuple[Any, ...] = ()
    """The only values that it can take."""
    suggestions: tuple[str, ...] = ()
    limits: tuple[float, float] = (-1e15, 1e15)

    @property
    def takes_paths(self) -> bool:
        return self.kind in (Path, PATHS)

    def shown(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple):
            return (_PATH_SEPARATOR if self.kind == PATHS else " ").join(map(self.shown, value))
        if isinstance(value, float):
            return f"{value:.15g}"
        return "" if value is None else str(value)

    def read(self, text: str) -> Any:
        text = text.strip()
        if self.kind == PATHS:
            return tuple(path for part in _path_texts(text) for path in _matches(part))
        if not text and self.optional:
            return None
        if not text and self.value is not None and self.kind in (str, tuple[str, ...]):
            return self.value[:0]
        if not text:
            raise UsageError(f"{self.label} is empty.", "Fill it in.")
        if self.kind is Path:
            return _path(text)
        if get_origin(self.kind) is tuple:
            return self._several(text)
        return self._number(text, self.kind) if self.kind in (int, float) else text

    def _several(self, text: str) -> tuple[Any, ...]:
        inner = get_args(self.kind)[0]
        words = re.split(r"[,;]?\s+|;", text)
        if self.kind == _PAIR and len(words) != 2:
            raise UsageError(f"{self.label} needs two numbers.", "Put a space between them.")
        return tuple(word if inner is str else self._number(word, inner) for word in words)

    def _number(self, text: str, kind: type[float]) -> float:
        try:
            number = kind(text)
        except ValueError:
            what = "a whole number" if kind is int else "a number"
            raise UsageError(
                f"{self.label}: '{text}' is not {what}.", "Type digits, with a point for decimals."
            ) from None
        low, high = self.limits
        if not low <= number <= high:
            raise UsageError(f"{self.label}: {text} is out of range.", f"Give {low:g} to {high:g}.")
        return number


def field_for(name: str, hint: Any, value: Any, ask: Ask, context: Context) -> Field:
    members = list(_members(hint))
    kind = next(member for member in members if member is not NoneType)
    optional = NoneType in members
    choices: tuple[Any, ...] = get_args(kind) if get_origin(kind) is Literal else ()
    choices = (False, True) if kind is bool else choices
    field = Field(
        name=name,
        label=ask.label,
        hint=ask.hint.replace("empty:", "automatic:") if choices else ask.hint,
        kind=kind,
        value=value,
        optional=optional,
        choices=(None, *choices) if choices and optional else choices,
        suggestions=tuple(ask.choices(context)) if ask.choices else (),
    )
    return dataclasses.replace(field, limits=LASER_LIMITS_NM) if name == "laser_nm" else field


def hints_of(options: Any) -> Iterator[tuple[str, Any, Ask | None]]:
    """Each field of a dataclass: its name, its type, and how to ask for it, if it says."""
    hints = get_type_hints(type(options), include_extras=True)
    for field in dataclasses.fields(options):
        extras = getattr(hints[field.name], "__metadata__", ())
        ask = next((extra for extra in extras if isinstance(extra, Ask)), None)
        yield field.name, hints[field.name], ask


def _members(hint: Any) -> Iterator[Any]:
    if get_origin(hint) is Annotated:
        yield from _members(get_args(hint)[0])
    elif get_origin(hint) in (Union, UnionType):
        for member in get_args(hint):
            yield from _members(member)
    else:
        yield hint


def _path(text: str) -> Path:
    """Without the quotes that a terminal puts round a dropped file."""
    path = Path(text[1:-1] if len(text) > 2 and text[0] == text[-1] in "'\"" else text)
    try:
        return path.expanduser()
    except RuntimeError:
        return path


def _path_texts(text: str) -> list[str]:
    return [part.strip() for part in text.split(_PATH_SEPARATOR) if part.strip()]


def _matches(text: str) -> list[Path]:
    """The files that a pattern with * or ? stands for; any other path as it is."""
    path = _path(text)
    found = sorted(glob.glob(str(path))) if re.search(r"[*?]", text) else []  # noqa: PTH207
    return [*map(Path, found)] or [path]
