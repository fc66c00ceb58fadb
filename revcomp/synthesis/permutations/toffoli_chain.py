"""The fewest Toffolis for an even permutation of four bits, with NOT and CNOT free.

Up to affine maps a Toffoli is x ↦ x + w·a(x)·b(x), where the parities a and b ignore the direction w. There are
105 of them. A permutation matters only through the span of its output bits, so we meet in the middle: a table
holds the 298,096 spans within three Toffolis of the identity, and a search from the permutation goes to meet it.
"""

from __future__ import annotations

import functools
from itertools import combinations
from typing import Any

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import bare_kernel, helper
from revcomp.support.storage import cached_table

_RADIUS = 3
_LOWEST = 0x0001_0001_0001_0001
"""The first bit of each of the four columns."""


@functools.cache
def toffolis(width: int) -> Array:
    """Every Toffoli up to affine maps, as rows (w, a, b) of masks."""
    planes = [(a, b) for a, b in combinations(range(1, 1 << width), 2) if a ^ b > b]
    return np.array(
        [
            (w, a, b)
            for a, b in planes
            for w in range(1, 1 << width)
            if not ((a & w).bit_count() | (b & w).bit_count()) & 1
        ]
    )


def pack(images: Array) -> int:
    """The four truth tables of the output bits in one signed word."""
    bits = (images >> np.arange(4)[:, None] & 1).astype(np.uint8)
    return int(np.packbits(bits, bitorder="little").view("<i8")[0])


@cached_table
def _toffoli_distances() -> Array:
    """Two rows: the spans near the identity in ascending order, and their distances from it."""
    layers = [np.asarray(_span(np.array([pack(np.arange(16))])))]
    for _ in range(_RADIUS):
        reached = np.sort(np.concatenate([_span(_apply(layers[-1], *gate)) for gate in _spread_toffolis()]))
        distinct = reached[np.diff(reached, prepend=~reached[0]) != 0]
        layers.append(distinct[~np.isin(distinct, np.concatenate(layers), assume_unique=True)])
    spans, distances = np.concatenate(layers), np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    return np.ascontiguousarray(np.stack([spans, distances])[:, np.argsort(spans)])


def shortest_chains(images: Array, most: int, longest: int = 7) -> Array | None:
    """Up to `most` shortest rows of indices into `toffolis(4)` that make the even permutation affine when applied to
    its outputs. None if that takes more than `longest`."""
    states, tried = np.full(longest + 1, pack(images)), np.zeros(longest + 1, np.int64)
    for length in range(longest + 1):
        chains = np.empty((most, length), np.int64)
        if found := _chains(states, tried, _spread_toffolis(), _toffoli_distances(), chains):
            return chains[:found]
    return None


@functools.cache
def _spread_toffolis() -> Array:
    """`toffolis(4)` with each bit of a mask on the first bit of its column."""
    return np.asarray(sum((toffolis(4) >> i & 1) << 16 * i for i in range(4)))


@helper
def _apply(columns: Any, w: int, a: int, b: int) -> Any:
    """This and `_span` take one word, or in plain Python an array of them."""
    first, second = columns & (a << 16) - a, columns & (b << 16) - b
    first, second = first ^ first >> 32, second ^ second >> 32
    return columns ^ ((first ^ first >> 16) & (second ^ second >> 16) & 0xFFFF) * w


@helper
def _ordered(a: Any, b: Any) -> tuple[Any, Any]:
    change = (a ^ b) * (a > b)
    return a ^ change, b ^ change


@helper
def _span(columns: Any) -> Any:
    """The reduced row echelon form of the columns, ignoring constants."""
    columns = columns ^ (columns & _LOWEST) * 0xFFFF
    for i in (0, 16, 32, 48):
        column = columns >> i & 0xFFFF
        held = columns & (column & -column) * _LOWEST
        for shift in (8, 4, 2, 1):
            held = held | held >> shift
        columns = columns ^ (held & _LOWEST & ~(1 << i)) * column
    a, b = _ordered(columns & 0xFFFF, columns >> 16 & 0xFFFF)
    c, d = _ordered(columns >> 32 & 0xFFFF, columns >> 48 & 0xFFFF)
    (a, c), (b, d) = _ordered(a, c), _ordered(b, d)
    b, c = _ordered(b, c)
    return a | b << 16 | c << 32 | d << 48


@bare_kernel
def _chains(states: Array, tried: Array, gates: Array, table: Array, chains: Array) -> int:
    """Fills rows of `chains` by a depth-first search from `states[0]`, and returns how many."""
    most, length = chains.shape
    depth = found = tried[0] = 0
    while depth >= 0 and found < most:
        left = length - depth
        if tried[depth] == 0 and left <= _RADIUS:
            span, low, size = _span(states[depth]), 0, table.shape[1]
            while size > 1:
                low += size // 2 if table[0, low + size // 2] <= span else 0
                size -= size // 2
            if table[0, low] != span or table[1, low] != left:
                tried[depth] = len(gates)
            elif left == 0:
                for i in range(length):
                    chains[found, i] = tried[i] - 1
                found, tried[depth] = found + 1, len(gates)
        if tried[depth] == len(gates):
            depth -= 1
            continue
        g = tried[depth]
        tried[depth], tried[depth + 1] = g + 1, 0
        states[depth + 1] = _apply(states[depth], gates[g, 0], gates[g, 1], gates[g, 2])
        depth += 1
    return found
