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
from revcomp.support.jit import bare_kernel, helper, kernel, popcount, scramble, top_bit

MOST_SIGNALS, FIRST_SIGNAL = 60, 2
_NONE, _TARGET, _SPARE_ROWS, _MOST_TO_HALVE = -1, 62, 24, 32
_STRIDE = 389
"""Rows are visited in this step, so that a contradiction comes early."""


class Decision(NamedTuple):
    test: int
    low: Tree
    high: Tree


Tree: TypeAlias = Decision | int


def decisions(tree: Tree) -> int:
    return 1 + decisions(tree.low) + decisions(tree.high) if isinstance(tree, Decision) else 0


def grow(rows: Array, tests: Array, most: int, chance: random.Random, tries: int = 2) -> Tree | None:
    """A tree of at most `most` decisions, each one of the `tests`."""
    whole, sides, sizes = _parities(rows, tests, most)
    if whole != _NONE or not most:
        return None if whole == _NONE else whole
    solves_both, *others = _promising(sides, sizes, most, chance.getrandbits(62))
    if solves_both != _NONE:
        return Decision(int(tests[solves_both]), *sides[solves_both].tolist())
    best: Decision | None = None
    for test in [int(tests[i]) for i in others[:2] if i != _NONE] if most > 2 and tries > 1 else ():
        low = grow(_where(rows, test, 0), tests, most - 2, chance, 1) if most > 2 else None
        high = None if low is None else grow(_where(rows, test, 1), tests, most - 1 - decisions(low), chance, 1)
        if low is not None and high is not None:
            most = decisions(best := Decision(test, low, high)) - 1
    for i in others[2 : 2 + tries]:
        if most < 2 or i == _NONE:
            break
        test, known = int(tests[i]), int(sides[i, 1] != _NONE)
        if (rest := grow(_where(rows, test, 1 - known), tests, most - 1, chance, 1)) is not None:
            leaf = int(sides[i, known])
            best = Decision(test, rest, leaf) if known else Decision(test, leaf, rest)
            most = decisions(best) - 1
    return best


@bare_kernel
def _promising(sides: Array, sizes: Array, most: int, chance: int) -> tuple[int, int, int, int, int]:
    """Of the tests: one that solves both sides, two that halve the rows, and the two that solve the most on one side.

    Chance decides among those that are nearly as good.
    """
    both, shortest, halving, halving_too, first, second, largest, next_largest = (
        _NONE,
        1 << 30,
        _NONE,
        _NONE,
        _NONE,
        _NONE,
        0,
        0,
    )
    for i in range(len(sides)):
        chance = scramble(chance)
        low, high, luck, rows = sides[i, 0], sides[i, 1], chance >> 20 & 255, sizes[i, 0] + sizes[i, 1]
        if low != _NONE and high != _NONE:
            length = 16 * (popcount(low ^ high) + min(popcount(low), popcount(high))) + luck
            if length < shortest:
                both, shortest = i, length
        if rows and sizes[i, 0] == sizes[i, 1] and halving_too == _NONE:
            halving, halving_too = (i, _NONE) if halving == _NONE else (halving, i)
        covered = max(sizes[i, 0] * (low != _NONE), sizes[i, 1] * (high != _NONE)) * (850 + luck)
        if covered > next_largest and 4 * most * covered >= 850 * rows:
            second, next_largest = i, covered
            if covered > largest:
                first, second, largest, next_largest = i, first, covered, largest
    return both, halving, halving_too, first, second


@kernel
def _where(rows: Array, test: int, side: int) -> Array:
    kept, count = np.empty(len(rows), np.int64), 0
    for row in rows:
        kept[count] = row
        count += popcount(row & test) & 1 == side
    return kept[:count]


@helper
def _turn_over(square: Array) -> None:
    """Transposes 64 words, by exchanging ever smaller blocks of bits."""
    half, mask = 32, 0xFFFFFFFF
    while half:
        for first in range(0, 64, 2 * half):
            for i in range(first, first + half):
                moved = (square[i] >> half ^ square[i + half]) & mask
                square[i] ^= moved << half
                square[i + half] ^= moved
        half >>= 1
        mask ^= mask << half


@kernel
def rows_of(tables: Array, target: int, signals: Array, count: int) -> Array:
    """Those of the first `count` rows that matter, which table 0 says. `target` and `signals` number other tables."""
    turned = np.empty(64 * tables.shape[1], np.int64)
    for word in range(tables.shape[1]):
        square = turned[64 * word : 64 * word + 64]
        square[0], square[1] = tables[target, word], -1
        for j in range(64 - FIRST_SIGNAL):
            square[FIRST_SIGNAL + j] = tables[signals[j], word] if j < len(signals) else 0
        _turn_over(square)
    rows, size = np.empty(count, np.int64), 0
    for step in range(count):
        at = step * _STRIDE & count - 1
        rows[size] = turned[at]
        size += tables[0, at >> 6] >> (at & 63) & 1
    return rows[:size]


@helper
def _vanishing(rows: Array, test: int, side: int, used: int, space: Array) -> int:
    """Fills `space` with parities of the `used` bits that are zero on the rows where the test gives `side`.

    The first is the only one that may have f in it. Returns how many there are, or 0 if that one cannot be zero.
    """
    size = 1
    space[0] = used & 1
    for j in range(1, MOST_SIGNALS + FIRST_SIGNAL):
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
                return 0
    return size


@helper
def _parity(rows: Array, test: int, side: int, used: int, space: Array, zeros: Array) -> int:
    """A short parity that is f on the rows where the test gives `side`. The `zeros` are parities that are always 0."""
    size = _vanishing(rows, test, side, used, space)
    if not size:
        return _NONE
    for _ in range(3):
        for i in range(1, size + len(zeros)):
            shorter = space[0] ^ (space[i] if i < size else zeros[i - size])
            if popcount(shorter >> FIRST_SIGNAL) < popcount(space[0] >> FIRST_SIGNAL):
                space[0] = shorter
    return int(space[0] ^ 1)


@helper
def _is_contradicted(rows: Array, test: int, side: int, pivots: Array) -> bool:
    """Whether the first rows of that side already show that f is no parity. Most tests end here, and this is quick."""
    spare = _SPARE_ROWS
    for i in range(len(pivots)):
        pivots[i] = 0
    for row in rows:
        if popcount(row & test) & 1 == side:
            rest = row >> 1 | (row & 1) << _TARGET
            while rest != 0 and pivots[popcount((rest & -rest) - 1)] != 0:
                rest ^= pivots[popcount((rest & -rest) - 1)]
            if rest == 1 << _TARGET:
                return True
            if rest:
                pivots[popcount((rest & -rest) - 1)] = rest
            else:
                spare -= 1
            if not spare:
                break
    return False


@kernel
def _parities(rows: Array, tests: Array, decisions: int) -> tuple[int, Array, Array]:
    """The parity that is f on all the rows, then for each side of each test its parity and its number of rows.

    The rows are counted only where `grow` may ask. A signal that is a parity of earlier ones is set aside at first.
    """
    room, used, halving = np.empty((2, 64), np.int64), 3, 0
    sides, sizes = np.full((len(tests), 2), _NONE), np.zeros((len(tests), 2), np.int64)
    for row in rows:
        used |= row
    space, zeros = room[0], room[1, 1 : _vanishing(rows, 0, 0, used ^ 1, room[1])]
    for zero in zeros:
        used ^= top_bit(zero)
    whole = _parity(rows, 0, 0, used, space, zeros)
    for i in range(len(tests) if decisions and whole == _NONE else 0):
        for side in range(2):
            if not _is_contradicted(rows, tests[i], side, space):
                sides[i, side] = _parity(rows, tests[i], side, used, space, zeros)
            if sides[i, side] == _NONE and decisions == 1:
                break
        if max(sides[i, 0], sides[i, 1]) != _NONE or (decisions > 2 and halving < 2 and i < _MOST_TO_HALVE):
            for row in rows:
                sizes[i, 1] += popcount(row & tests[i]) & 1
            sizes[i, 0] = len(rows) - sizes[i, 1]
            halving += sizes[i, 0] == sizes[i, 1]
    return whole, sides, sizes
