"""Changing values in TOML text while the user's comments and layout stay."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import msgspec
import tomlkit

_NUMBERS_A_LINE = 4


def edited(text: str, changes: Mapping[tuple[str, ...], object]) -> str:
    document = tomlkit.parse(text)
    for (*parents, key), value in changes.items():
        table: Any = document
        for parent in parents:
            if parent not in table and value is not None:
                table[parent] = tomlkit.table()
            table = table.get(parent, {})
        if value is None:
            table.pop(key, None)
        else:
            table[key] = _item(msgspec.to_builtins(value, builtin_types=[datetime]))
    return document.as_string()


def _item(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _item(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, tuple | list) and len(value) > _NUMBERS_A_LINE:
        array = tomlkit.array()
        for start in range(0, len(value), _NUMBERS_A_LINE):
            array.add_line(*value[start : start + _NUMBERS_A_LINE])
        array.add_line(indent="")
        return array
    return value
