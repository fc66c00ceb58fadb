"""Integers as bits, and the array type that annotations use."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from revcomp.support.runs import Run, recognised

Array: TypeAlias = np.ndarray[Any, Any]

WORD = 62
"""Integers of up to this many bits are held as int64; wider ones as Python objects."""

_MANY, _FEW_BITS = 48, 1 << 14


def ones(mask: int) -> list[int]:
    """The positions of the set bits, lowest first."""
    if mask.bit_count() > _MANY:
        return list(_many_ones(mask))
    if mask.bit_length() > 64 * (1 + mask.bit_count()):
        return [found.start() for found in re.finditer("1", bin(mask)[::-1])]
    return [i for i, digit in enumerate(reversed(bin(mask))) if digit == "1"]


@lru_cache(maxsize=1 << 8)
def _many_ones(mask: int) -> tuple[int, ...]:
    raw = np.frombuffer(mask.to_bytes((mask.bit_length() + 7) // 8, "little"), np.uint8)
    return tuple(np.flatnonzero(np.unpackbits(raw, bitorder="little")).tolist())


def mask_of(positions: Iterable[int]) -> int:
    if isinstance(positions, range) and positions.step == 1:
        return (1 << len(positions)) - 1 << positions.start
    listed = positions if isinstance(positions, Run) else recognised(tuple(positions))
    if isinstance(listed, Run):
        return (1 << len(listed)) - 1 << listed[0]
    if len(listed) > _MANY:
        return _mask_of_many(listed)
    mask = 0
    for position in listed:
        mask |= 1 << int(position)
    return mask


@lru_cache(maxsize=1 << 8)
def _mask_of_many(positions: tuple[int, ...]) -> int:
    digits = np.zeros(max(positions) + 1, np.uint8)
    digits[np.fromiter(positions, np.int64, len(positions))] = 1
    return int.from_bytes(np.packbits(digits, bitorder="little").tobytes(), "little")


def integers(values: Iterable[int], width: int) -> Array:
    """An array that holds integers of `width` bits exactly."""
    return np.array(list(values), dtype=np.int64 if width <= WORD else object)


def to_bits(values: Array, width: int) -> Array:
    """The low bits of each value, in two's complement: row i holds bit i of them all."""
    if values.dtype != object and len(values) * width <= _FEW_BITS:
        return np.asarray(values.astype(np.int64) >> np.minimum(np.arange(width), 63)[:, None] & 1, np.uint8)
    if values.dtype != object:
        bits = np.empty((width, len(values)), np.uint8)
        for i in range(width):
            bits[i] = values >> min(i, 63) & 1
        return bits
    size, mask = (width + 7) // 8, (1 << width) - 1
    raw = np.frombuffer(b"".join((int(v) & mask).to_bytes(size, "little") for v in values), np.uint8)
    return np.unpackbits(raw.reshape(len(values), size), axis=1, count=width, bitorder="little").T.copy()


def from_bits(bits: Array) -> Array:
    """The inverse of `to_bits`."""
    if len(bits) > WORD:
        rows = np.packbits(np.ascontiguousarray(bits.T), axis=1, bitorder="little")
        return integers((int.from_bytes(row.tobytes(), "little") for row in rows), len(bits))
    if bits.size <= _FEW_BITS:
        return np.asarray((1 << np.arange(len(bits), dtype=np.int64)) @ bits.astype(np.int64))
    values = np.zeros(bits.shape[1], np.int64)
    for i, row in enumerate(bits):
        values |= row.astype(np.int64) << i
    return values


def all_inputs(width: int) -> Array:
    """Every state of `width` wires, as `to_bits` lays them out."""
    return to_bits(np.arange(1 << width), width)


def gather(values: Array, positions: Iterable[int]) -> Array:
    """The integers whose bit i is bit `positions[i]` of each value."""
    gathered = np.zeros_like(values)
    for i, position in enumerate(positions):
        gathered |= (values >> position & 1) << i
    return gathered


def scatter(values: Array, positions: Iterable[int]) -> Array:
    """The inverse of `gather`."""
    scattered = np.zeros_like(values)
    for i, position in enumerate(positions):
        scattered |= (values >> i & 1) << position
    return scattered


def inverse_of(table: Array) -> Array:
    inverse = np.empty_like(table)
    inverse[table] = np.arange(len(table))
    return inverse


def width_of(table: Array) -> int:
    return len(table).bit_length() - 1
