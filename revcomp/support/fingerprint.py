"""Equality by content for values that are large, or that share their parts.

A value's key is a 128-bit BLAKE2 digest of its fields, in which each part stands as its own key. So comparing two
expressions takes constant time, however many paths lead to their shared parts.
"""

from __future__ import annotations

import dataclasses
import hashlib
import marshal
from collections.abc import Mapping
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

_LONG = 16
_CANONICAL = 2
"""The last version of marshal's format that never refers back to an earlier object."""


class Valued:
    """A frozen dataclass, declared with `eq=False`, that is equal to any other with the same fields."""

    @cached_property
    def key(self) -> bytes:
        return fingerprint(type(self).__name__, *_fields(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Valued) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


def fingerprint(*values: Any) -> bytes:
    return hashlib.blake2b(marshal.dumps([_plain(value) for value in values], _CANONICAL), digest_size=16).digest()


def _fields(value: Any) -> list[Any]:
    return [getattr(value, name) for name, field in value.__dataclass_fields__.items() if field.compare]


def _plain(value: Any) -> Any:
    if isinstance(value, Valued):
        return value.key
    if value is None or isinstance(value, int | str | bytes):
        return value
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, tuple) and len(value) > _LONG and {*map(type, value)} == {int}:
        return value
    if isinstance(value, tuple | list):
        return tuple([item if type(item) is int else _plain(item) for item in value])
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return _plain(value.tolist())
        return value.dtype.str, value.shape, hashlib.blake2b(np.ascontiguousarray(value).data).digest()
    if isinstance(value, Mapping):
        return _plain(list(value.items()))
    if dataclasses.is_dataclass(value):
        return type(value).__name__, _plain(_fields(value))
    return int(value.numerator), int(value.denominator)  # A fraction, or one of numpy's integers.
