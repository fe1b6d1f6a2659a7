"""Reading and changing a profile's TOML file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import msgspec
import msgspec.inspect
import tomli

from ramantui.calibration.profile import PROFILE_FORMAT, Profile
from ramantui.errors import StorageError, suggest
from ramantui.store.atomic import write_atomically

Changes: TypeAlias = Mapping[tuple[str, ...], object]
"""New values by key path, such as ("laser", "nominal_nm"). None removes the key."""

NEW_PROFILE = f"format = {PROFILE_FORMAT}\n"


def load_profile(path: Path) -> Profile:
    return parse_profile(_read(path), str(path))


def update_profile(path: Path, changes: Changes) -> Profile:
    """Apply changes to the file as it is now, keeping its comments. Creates it if it is new."""
    from ramantui.store.toml_edit import edited

    text = _read(path) if path.exists() else NEW_PROFILE
    parse_profile(text, str(path))
    text = edited(text, changes)
    profile = parse_profile(text, str(path))
    write_atomically(path, text.encode("utf-8"))
    return profile


def with_changes(profile: Profile, changes: Changes) -> Profile:
    """The profile as it would be, without touching its file."""
    tables = msgspec.to_builtins(profile)
    for (*parents, key), value in changes.items():
        table = tables
        for parent in parents:
            table[parent] = table = table.get(parent) or {}
        if value is None:
            table.pop(key, None)
        else:
            table[key] = msgspec.to_builtins(value)
    return msgspec.convert(tables, Profile)


def parse_profile(text: str, name: str) -> Profile:
    try:
        tables = tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        raise StorageError(
            f"The profile {name} is not valid TOML: {error}.", "Mend that line in a text editor."
        ) from error
    found = tables.get("format", PROFILE_FORMAT)
    if isinstance(found, int) and found > PROFILE_FORMAT:
        raise StorageError(
            f"The profile {name} has format {found}; this release reads up to {PROFILE_FORMAT}.",
            "Upgrade ramantui.",
        )
    try:
        return msgspec.convert(tables, Profile)
    except msgspec.ValidationError as error:
        raise _explain(str(error), name) from error


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise StorageError(
            f"Cannot read the profile {path}: {error}.", "Check the path and its permissions."
        ) from error


def _explain(complaint: str, name: str) -> StorageError:
    problem, _, where = complaint.partition(" - at `$.")
    where = where.rstrip("`")
    place = f" in [{where.replace('[...]', '.*')}]" if where else ""
    if unknown := re.search(r"unknown field `(.*)`", problem):
        return StorageError(
            f"The profile {name} has an unknown key '{unknown[1]}'{place}.",
            suggest(unknown[1], _keys_at(where)),
        )
    return StorageError(
        f"The profile {name} has a wrong value{place}: {problem}.", "Mend it in a text editor."
    )


def _keys_at(where: str) -> list[str]:
    node: Any = msgspec.inspect.type_info(Profile)
    for step in re.findall(r"\w+", where):
        node = next((field.type for field in node.fields if field.name == step), node)
        while not isinstance(node, msgspec.inspect.StructType):
            inner = getattr(node, "value_type", None) or getattr(node, "item_type", None)
            node = inner or node.types[0]
    return [field.name for field in node.fields]
