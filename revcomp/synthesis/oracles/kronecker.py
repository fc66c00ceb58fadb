"""A first exclusive sum of products for any truth table: the best pseudo-Kronecker expansion (Sasao, 1993).

With f0 and f1 the cofactors on a variable x, and f2 = f0 ⊕ f1,

    f = ¬x·f0 ⊕ x·f1 = f0 ⊕ x·f2 = f1 ⊕ ¬x·f2,

so each step may leave out the dearest of the three. The last four variables get an exact minimum from a table.
All 3^(n-4) subfunctions are handled as whole arrays of 16-bit words.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from revcomp.support.arrays import Array, width_of
from revcomp.support.storage import cached_table

_LEAF = 4
_WIDEST = 19
"""Wider tables are first split in two, to bound the memory."""

_CUBES = np.array([(c, v) for c, v in product(range(16), repeat=2) if c & v == v])
_TRUTH = np.array([sum(1 << x for x in range(16) if x & c == v) for c, v in _CUBES.tolist()], np.uint16)
CUBE_WEIGHT = 64
"""A cube's weight in `smallest_sums`. Each literal adds 1."""


@cached_table
def smallest_sums() -> Array:
    """For each function of four variables, the weight of its smallest sum, and one cube of that sum."""
    weights, last = np.full(1 << 16, 1 << 14, np.int32), np.zeros(1 << 16, np.int32)
    weights[0] = 0
    functions = np.arange(1 << 16)
    for cube, truth in enumerate(_TRUTH):
        offer = weights[functions ^ truth] + CUBE_WEIGHT + int(_CUBES[cube, 0]).bit_count()
        last[offer < weights] = cube
        weights = np.minimum(weights, offer)
    return np.stack([weights, last])


def expand(truth: Array) -> tuple[Array, Array]:
    """The cubes `(cares, values)` whose XOR is the function with these 0 and 1 entries."""
    width = width_of(truth)
    if width > _WIDEST:
        top = 1 << width - 1
        low, high = expand(truth[:top]), expand(truth[:top] ^ truth[top:])
        return np.concatenate([low[0], high[0] | top]), np.concatenate([low[1], high[1] | top])
    words = np.packbits(np.resize(truth, max(len(truth), 16)).astype(np.uint8), bitorder="little").view("<u2")
    levels = max(0, width - _LEAF)
    for level in range(levels):  # Each variable's digit is 0, 1 or 2, for f0, f1 or f2. The last is the slowest.
        halves = words.reshape(-1, 2, 3**level)
        words = np.concatenate([halves, halves[:, :1] ^ halves[:, 1:]], axis=1).ravel()
    weights, last = smallest_sums()
    costs = [weights[words]]
    for _ in range(levels):
        a, b, c = costs[-1].reshape(-1, 3).T
        costs.append(a + b + c - np.maximum(np.maximum(a, b), c))

    nodes, cares, values = (np.zeros(1, np.int64) for _ in range(3))
    for level in reversed(range(levels)):
        children = costs[level].reshape(-1, 3)[nodes]
        left_out = np.where(children[:, 2] > children[:, :2].max(axis=1), 2, children[:, 1] >= children[:, 0])
        parent, digit = np.nonzero((np.arange(3) != left_out[:, None]) & (children > 0))
        left_out = left_out[parent]
        literal = (left_out == 2) | (digit == 2)
        positive = literal & np.where(digit == 2, left_out == 1, digit == 1)
        nodes = nodes[parent] * 3 + digit
        cares, values = cares[parent] | literal << _LEAF + level, values[parent] | positive << _LEAF + level

    rest, owners, cubes = words[nodes], [nodes[:0]], [nodes[:0]]
    while len(unfinished := np.flatnonzero(rest)):
        owners.append(unfinished)
        cubes.append(last[rest[unfinished]])
        rest[unfinished] ^= _TRUTH[cubes[-1]]
    order = np.argsort(np.concatenate(owners), kind="stable")
    owner, cube = np.concatenate(owners)[order], _CUBES[np.concatenate(cubes)[order]]
    return cares[owner] | cube[:, 0], values[owner] | cube[:, 1]
