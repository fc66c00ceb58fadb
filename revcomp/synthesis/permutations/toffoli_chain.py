"""The fewest Toffolis for an even permutation of four bits, with NOT and CNOT free.

Up to affine maps a Toffoli is x ↦ x + w·a(x)·b(x), where the parities a and b ignore the direction w. There are
105 of them. A permutation matters only through the span of its output bits, so we meet in the middle: a table
holds the 298,096 spans within three Toffolis of the identity, and a search from the permutation goes to meet it.
"""

from __future__ import annotations

import functools
from itertools import combinations

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel
from revcomp.support.storage import cached_table

_RADIUS = 3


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
    layers = [np.array([pack(np.arange(16))])]
    layers[0] = _neighbours(layers[0], np.zeros((1, 3), np.int64))
    for _ in range(_RADIUS):
        layers.append(np.setdiff1d(_neighbours(layers[-1], toffolis(4)), np.concatenate(layers)))
    spans, distances = np.concatenate(layers), np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    return np.ascontiguousarray(np.stack([spans, distances])[:, np.argsort(spans)])


def shortest_chains(images: Array, most: int, longest: int = 7) -> Array | None:
    """Up to `most` shortest rows of indices into `toffolis(4)` that make the even permutation affine when applied to
    its outputs. None if that takes more than `longest`."""
    for length in range(longest + 1):
        chains = _chains(pack(images), toffolis(4), _toffoli_distances(), length, most)
        if len(chains):
            return chains
    return None


@helper
def _spread(mask: int) -> int:
    return (mask & 1) | (mask & 2) << 15 | (mask & 4) << 30 | (mask & 8) << 45


@helper
def _apply(columns: int, w: int, a: int, b: int) -> int:
    first, second = columns & _spread(a) * 0xFFFF, columns & _spread(b) * 0xFFFF
    first, second = first ^ first >> 32, second ^ second >> 32
    return columns ^ ((first ^ first >> 16) & (second ^ second >> 16) & 0xFFFF) * _spread(w)


@helper
def _span(columns: int) -> int:
    """The reduced row echelon form of the columns, ignoring constants."""
    columns ^= (columns & _spread(15)) * 0xFFFF
    for i in range(0, 64, 16):
        column = columns >> i & 0xFFFF
        holders = (columns & (column & -column) * _spread(15)) & ~(0xFFFF << i)
        for j in range(0, 64, 16):
            columns ^= column << j if holders >> j & 0xFFFF else 0
    a, b, c, d = columns & 0xFFFF, columns >> 16 & 0xFFFF, columns >> 32 & 0xFFFF, columns >> 48 & 0xFFFF
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
    return a | min(b, c) << 16 | max(b, c) << 32 | d << 48


@kernel
def _neighbours(spans: Array, gates: Array) -> Array:
    found = np.empty(len(spans) * len(gates), np.int64)
    for i in range(len(spans)):
        for g in range(len(gates)):
            found[i * len(gates) + g] = _span(_apply(spans[i], gates[g, 0], gates[g, 1], gates[g, 2]))
    return found


@kernel
def _chains(columns: int, gates: Array, table: Array, length: int, most: int) -> Array:
    chains, found = np.empty((most, length), np.int64), 0
    states, tried = np.full(length + 1, columns), np.zeros(length + 1, np.int64)
    depth = 0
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
    return chains[:found]
