"""A function of some signals as a decision tree whose leaves are parities. Each decision is one AND:

    f = low ⊕ d·(low ⊕ high)

Whether f is a parity of the signals on some rows is a linear system, so one elimination tests them all. A row is a
word: bit 0 holds f, bit 1 the constant 1, and each higher bit a signal. A parity is a mask of those bits.
"""

from __future__ import annotations

import random
from typing import NamedTuple, TypeAlias

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel, popcount

MOST_SIGNALS, FIRST_SIGNAL = 60, 2
_NONE = -1
_STRIDE = 389
"""Rows are visited in this step, so that a contradiction comes early."""


class Decision(NamedTuple):
    test: int
    low: Tree
    high: Tree


Tree: TypeAlias = Decision | int


def decisions(tree: Tree) -> int:
    return 1 + decisions(tree.low) + decisions(tree.high) if isinstance(tree, Decision) else 0


def rows_of(care: int, target: int, signals: list[int], variables: int) -> Array:
    """The rows that matter, from truth tables."""
    size = max(8, 1 << variables >> 3)
    tables = b"".join([table.to_bytes(size, "little") for table in (care, target, care, *signals)])
    return _transposed(np.frombuffer(tables, np.int64).reshape(len(signals) + 3, -1), 1 << variables)


def grow(rows: Array, tests: Array, most: int, chance: random.Random, tries: int = 2) -> Tree | None:
    """A tree of at most `most` decisions, each one of the `tests`."""
    whole, sides, sizes = _parities(rows, tests, most > 0)
    if whole != _NONE or not most:
        return None if whole == _NONE else int(whole)
    solved = sides != _NONE
    if len(both := np.flatnonzero(solved[:, 0] & solved[:, 1])):
        weights = np.bitwise_count(sides[both, 0] ^ sides[both, 1]) + np.bitwise_count(sides[both]).min(axis=1)
        pick = min((chance.randrange(len(both)) for _ in range(4)), key=weights.__getitem__)
        return Decision(int(tests[both[pick]]), *sides[both[pick]].tolist())
    if most == 1:
        return None
    best: Decision | None = None
    for i in np.flatnonzero(sizes[:, 0] == sizes[:, 1])[:tries].tolist() if most > 2 and tries > 1 else ():
        high = np.bitwise_count(rows & tests[i]) & 1 == 1
        low = grow(rows[~high], tests, most - 2, chance, 1) if most > 2 else None
        if low is not None and (other := grow(rows[high], tests, most - 1 - decisions(low), chance, 1)) is not None:
            most = decisions(best := Decision(int(tests[i]), low, other)) - 1
    covered = (sizes * solved).max(axis=1) * (1 + 0.3 * np.frombuffer(chance.randbytes(len(tests)), np.uint8) / 256)
    for i in np.argsort(-covered, kind="stable")[:tries].tolist():
        if most < 2 or covered[i] * 4 * most < len(rows):
            break
        test, known = int(tests[i]), int(solved[i, 1])
        if (rest := grow(rows[np.bitwise_count(rows & test) & 1 != known], tests, most - 1, chance, 1)) is not None:
            most = decisions(best := Decision(test, *[rest, int(sides[i, known])][:: 1 if known else -1])) - 1
    return best


@kernel
def _transposed(tables: Array, count: int) -> Array:
    rows, size = np.empty(count, np.int64), 0
    for step in range(count):
        at, row = step * _STRIDE & count - 1, 0
        if tables[0, at >> 6] >> (at & 63) & 1:
            for j in range(1, len(tables)):
                row |= (tables[j, at >> 6] >> (at & 63) & 1) << j - 1
            rows[size], size = row, size + 1
    return rows[:size]


@helper
def _parity(rows: Array, test: int, side: int, used: int, space: Array) -> int:
    """A short parity that is f on the rows where the test gives `side`.

    `space` holds the parities that are zero on the rows so far. The first is the only one with f in it.
    """
    size = 0
    for j in range(MOST_SIGNALS + FIRST_SIGNAL):
        if used >> j & 1:
            space[size], size = 1 << j, size + 1
    for row in rows:
        if popcount(row & test) & 1 == side:
            pivot = 1
            while pivot < size and not popcount(row & space[pivot]) & 1:
                pivot += 1
            if pivot < size:
                vector, size = space[pivot], size - 1
                space[0] ^= vector & -(popcount(row & space[0]) & 1)
                for i in range(pivot, size):
                    space[i] = space[i + 1] ^ vector & -(popcount(row & space[i + 1]) & 1)
            elif popcount(row & space[0]) & 1:
                return _NONE
    for _ in range(3):
        for i in range(1, size):
            if popcount((space[0] ^ space[i]) >> FIRST_SIGNAL) < popcount(space[0] >> FIRST_SIGNAL):
                space[0] ^= space[i]
    return int(space[0] ^ 1)


@kernel
def _parities(rows: Array, tests: Array, split: bool) -> tuple[int, Array, Array]:
    """The parity that is f on all the rows, then for each side of each test its parity and its number of rows."""
    space, used = np.empty(64, np.int64), 3
    sides, sizes = np.full((len(tests), 2), _NONE), np.zeros((len(tests), 2), np.int64)
    for row in rows:
        used |= row
    whole = _parity(rows, 0, 0, used, space)
    for i in range(len(tests) if split and whole == _NONE else 0):
        for row in rows:
            sizes[i, 1] += popcount(row & tests[i]) & 1
        sizes[i, 0] = len(rows) - sizes[i, 1]
        for side in range(2 if sizes[i, 0] and sizes[i, 1] else 0):
            sides[i, side] = _parity(rows, tests[i], side, used, space)
    return whole, sides, sizes
