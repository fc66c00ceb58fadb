"""Equality by content for values that are large, or that share their parts.

A value's key is a 128-bit BLAKE2 digest of its fields, in which each part stands as its own key. So comparing two
expressions takes constant time, however many paths lead to their shared parts.
"""

from __future__ import annotations

import dataclasses
import hashlib
import marshal
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from functools import cache, cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.runs import LONG, Run, recognised

_PLAIN = frozenset([int, bool, str, bytes, type(None)])
_FEW_CONTROLS = 2
"""A statement's wires are often so many, and then a run."""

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
    return hashlib.blake2b(marshal.dumps(_items(values), _CANONICAL), digest_size=16).digest()


def _fields(value: Any) -> list[Any]:
    kind: type = type(value)
    return [getattr(value, name) for name in _compared(kind)]


@cache
def _compared(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if field.compare]


def _items(values: Iterable[Any]) -> tuple[Any, ...]:
    """The values in types that marshal writes."""
    return tuple([value if type(value) in _PLAIN else _writer(value.__class__)(value) for value in values])


@cache
def _writer(kind: type) -> Callable[[Any], Any]:
    if issubclass(kind, Valued):
        return attrgetter("key")
    if issubclass(kind, Enum):
        return attrgetter("value")
    if issubclass(kind, tuple | list):
        return _sequence
    if issubclass(kind, np.ndarray):
        return _array
    if issubclass(kind, Mapping):
        return lambda mapping: _items(mapping.items())
    if dataclasses.is_dataclass(kind):
        return lambda value: (kind.__name__, _items(_fields(value)))
    if issubclass(kind, str):
        return str
    return lambda number: (int(number.numerator), int(number.denominator))  # A fraction, or one of numpy's integers.


def _sequence(values: Sequence[Any]) -> Any:
    if len(values) > LONG and type(values[0]) is int:
        if isinstance(values, Run):
            return {values[0]: len(values)}  # Only runs are written as dicts, or in lists.
        values = tuple(values)
        for controls in range(_FEW_CONTROLS + 1):
            if isinstance(rest := recognised(values[controls:]), Run):
                return [*_items(values[:controls]), _sequence(rest)] if controls else _sequence(rest)
        if {*map(type, values)} == {int}:
            return values
    return _items(values)


def _array(array: Array) -> Any:
    if array.dtype == object:
        return _sequence(array.tolist())
    return array.dtype.str, array.shape, hashlib.blake2b(np.ascontiguousarray(array).data).digest()
