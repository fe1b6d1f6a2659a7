"""Remedies are written for the command line. This says them in the app's own words."""

import re
from typing import Any

from ramantui.routines.procedure import Procedure

# One word alone between backticks is a key of the profile.
_COMMAND = re.compile(r"`(?:ramantui |(?=calibrate ))([a-z][a-z ]*[a-z])(?: ([\d.]+))?`")
_FLAG = re.compile(
    r"(?:\b(?P<verb>[Aa]dd|Repeat) |(?<![^\s(]))"
    r"(?P<flag>--[a-z][a-z\d]*(?:-[a-z\d]+)*|-o)(?![\w-]|\.\w)"
    r"(?: (?:FILE|ROW NM))?(?: (?P<next>[a-z][\w-]*))?"
)
_PHRASES = {
    r"\badd --no-profile": "work with no profile (p, then w, from Home)",
    r"\bAdd --no-profile": "Work with no profile (p, then w, from Home)",
    r"(with|with the same) --profile(?! PATH)": "under Profiles",
    r"Add --no-intensity": "Set 'Correct intensity' to no",
    r"`ramantui off`": "The x key",
    r"`ramantui history`": "History",
    r"`ramantui profile (new|use)`": "'Profiles'",
    r"^Wrong usage: ": "",
    r"such as -o ": "such as ",
    r"For example: ramantui .*": "",
}
# The words that follow a flag in a sentence, without being its value.
_NOT_VALUES = {
    *("a", "and", "chooses", "first", "for", "go", "if", "in", "is", "near", "on", "or", "out"),
    *("the", "to", "turns", "was", "with", "would"),
}
_FIELD_NAMES = {
    "o": "output",
    "lamp_file": "lamp_files",
    "reference": "references",
    "name_line": "by_hand",
    "excitation": "excitation_nm",
}


def reworded(words: str, procedure: Procedure[Any, Any] | None = None) -> str:
    """Commands become their titles, and flags the labels of their fields in the routine's form.

    What the app has no word for is left as it is.
    """
    for pattern, phrase in _PHRASES.items():
        words = re.sub(pattern, phrase, words)
    words = _COMMAND.sub(_title, words)
    return _FLAG.sub(lambda flag: _label(flag, procedure), words) if procedure else words


def named_command(words: str) -> str | None:
    """The first routine that a remedy says to run."""
    return next((one[1] for one in _COMMAND.finditer(words) if one[1] in _procedures()), None)


def _title(command: re.Match[str]) -> str:
    if (procedure := _procedures().get(command[1])) is None:
        return command[0]
    return f"'{procedure.title}'" + (f" to {command[2]}" if command[2] else "")


def _label(flag: re.Match[str], procedure: Procedure[Any, Any]) -> str:
    from ramantui.tui.forms.options import all_asks

    name = flag["flag"].lstrip("-").replace("-", "_")
    asks = all_asks(procedure)
    if (ask := asks.get(name) or asks.get(_FIELD_NAMES.get(name, ""))) is None:
        return flag[0]
    verb = {None: "", "add": "set "}.get(flag["verb"], "Set ")
    value = flag["next"] and flag["next"] not in _NOT_VALUES
    rest = f"{' =' if value else ''} {flag['next']}" if flag["next"] else ""
    return f"{verb}'{ask.label}'{rest}"


def _procedures() -> dict[str, Procedure[Any, Any]]:
    from ramantui.routines.catalogue import PROCEDURES

    return PROCEDURES
