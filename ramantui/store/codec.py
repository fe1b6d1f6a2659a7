"""Results and spectra as JSON, with arrays as lists and gaps as null."""

from pathlib import PurePath
from typing import Any, TypeVar, get_args

import msgspec
import numpy as np

T = TypeVar("T")


def to_json(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=_encode)


def from_json(content: bytes, kind: type[T]) -> T:
    return msgspec.json.decode(content, type=kind, dec_hook=_decode)


def _encode(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, PurePath):
        return str(value)
    raise NotImplementedError(type(value))


def _decode(kind: Any, value: object) -> object:
    scalar = get_args(kind)[-1]
    return np.array(value, dtype=(get_args(scalar) or (scalar,))[0])
