"""CNOT circuits for wide matrices over GF(2), by elimination.

`in_order` suits a triangular or banded matrix. `by_pivots` works from both sides, and always takes the pivot that can
fill the fewest places (Markowitz, 1957; second hand). Before that it cancels rows or columns that are nearly equal,
which uncovers a matrix that is the identity plus one of low rank, such as Keccak's θ.

`by_prefixes` is for a dense matrix, and takes under 2n²/log2(n) gates (GreedyGE of de Brugière et al., "Gaussian
elimination versus greedy methods", 2021; second hand).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from revcomp.support.arrays import ones

Cnots: TypeAlias = list[tuple[int, int]]
"""Pairs of control and target."""

_ROWS, _COLUMNS = 0, 1
_LEAST_GAIN = 3
"""A cancellation that clears fewer places only spoils the pattern."""
_MOST_PASSES = 3


def in_order(matrix: Sequence[int], downward: bool, most: int) -> Cnots | None:
    """Gauss-Jordan elimination, quick at any width for a sparse matrix. It gives up past `most` gates."""
    rows = list(matrix)
    holders: list[set[int]] = [set() for _ in rows]
    for i, row in enumerate(rows):
        for j in ones(row):
            holders[j].add(i)
    steps = []

    def add(control: int, target: int) -> None:
        steps.append((control, target))
        rows[target] ^= rows[control]
        for j in ones(rows[control]):
            holders[j] ^= {target}

    order = sorted(range(len(rows)), reverse=downward)
    for j in order:
        later = sorted((i for i in holders[j] if (i < j if downward else i > j)), key=lambda i: rows[i].bit_count())
        if len(steps) + len(later) > most:
            return None
        if j not in holders[j]:
            add(later[0], j)
        for i in later:
            add(j, i)
    for j in reversed(order):
        for i in sorted(holders[j] - {j}):
            add(j, i)
        if len(steps) > most:
            return None
    return steps[::-1]


def by_prefixes(matrix: Sequence[int]) -> Cnots:
    """Makes the matrix triangular by adding rows, and then the identity by adding columns."""
    rows = list(matrix)
    row_steps = _triangular(rows)
    digits = [f"{row:0{len(rows)}b}"[::-1] for row in reversed(rows)]
    columns = [int("".join(column), 2) for column in zip(*digits, strict=True)]
    return [(target, source) for source, target in _triangular(columns)] + row_steps[::-1]


def _triangular(rows: list[int]) -> Cnots:
    """Adds rows to lower ones until bit i is the highest of row i. Two rows that start alike cancel many bits."""
    steps: Cnots = []

    def add(source: int, target: int) -> None:
        steps.append((source, target))
        rows[target] ^= rows[source]

    for top in reversed(range(len(rows))):
        if not rows[top] >> top:
            add(next(i for i in range(top) if rows[i] >> top), top)
        holders = sorted((i for i in range(top + 1) if rows[i] >> top), key=rows.__getitem__)
        kept: list[int] = []
        for following in [*holders, None]:
            while len(kept) > 1 and (
                following is None or rows[kept[-2]] ^ rows[kept[-1]] < rows[kept[-1]] ^ rows[following]
            ):
                kept[-2:] = sorted(kept[-2:], reverse=True)
                add(kept[-2], kept.pop())
            if following is not None:
                kept.append(following)
    return steps


def by_pivots(rows: Sequence[int], thinned: bool) -> Cnots:
    matrix, waiting = _Matrix(rows), np.ones(len(rows), bool)
    for _ in range(_MOST_PASSES if thinned else 0):
        if not matrix.thin(_ROWS) + matrix.thin(_COLUMNS):
            break
    for _ in rows:
        across, down = matrix.weights
        fill = np.where(matrix.diagonal, (across - 1) * (down - 1), across * down + 2)
        waiting[pivot := int(np.where(waiting, fill, fill.max() + 1).argmin())] = False
        matrix.clear(pivot)
    return [(target, source) for source, target in matrix.steps[_COLUMNS]] + matrix.steps[_ROWS][::-1]


class _Matrix:
    """A matrix as its rows and as its columns, with the additions made so far on either side."""

    def __init__(self, rows: Sequence[int]) -> None:
        self.lines = [list(rows), [0] * len(rows)]
        for i, row in enumerate(rows):
            for j in ones(row):
                self.lines[_COLUMNS][j] |= 1 << i
        self.weights = np.array([[line.bit_count() for line in side] for side in self.lines])
        self.diagonal = np.array([row >> i & 1 for i, row in enumerate(rows)], bool)
        self.steps: list[Cnots] = [[], []]

    def _change(self, side: int, index: int, mask: int) -> None:
        line = self.lines[side][index] = self.lines[side][index] ^ mask
        self.weights[side, index], self.diagonal[index] = line.bit_count(), line >> index & 1

    def add(self, side: int, source: int, target: int) -> None:
        self.steps[side].append((source, target))
        self._change(side, target, line := self.lines[side][source])
        for crossing in ones(line):
            self._change(1 - side, crossing, 1 << target)

    def thin(self, side: int) -> int:
        """Adds to each line the one that is nearest to it, if that gains enough. Returns how many gained."""
        lines, before = self.lines[side], len(self.steps[side])
        size = 8 * -(-len(lines) // 64)
        packed = np.array([np.frombuffer(line.to_bytes(size, "little"), np.uint64) for line in lines])
        for target in np.argsort(-self.weights[side], kind="stable").tolist():
            if self.weights[side, target] <= _LEAST_GAIN:
                break
            distances = np.bitwise_count(packed ^ packed[target]).sum(axis=1)
            distances[target] = len(lines)
            if distances[source := int(distances.argmin())] + _LEAST_GAIN <= self.weights[side, target]:
                packed[target] ^= packed[source]
                self.add(side, source, target)
        return len(self.steps[side]) - before

    def clear(self, pivot: int) -> None:
        """Leaves only the diagonal in this row and this column."""
        rows, columns = self.lines
        if not self.diagonal[pivot]:
            self.add(_ROWS, min(ones(columns[pivot]), key=lambda i: (rows[i] ^ rows[pivot]).bit_count()), pivot)
        crossing = rows[pivot], columns[pivot]
        for side in (_ROWS, _COLUMNS):
            for target in ones(crossing[1 - side] ^ 1 << pivot):
                self.steps[side].append((pivot, target))
                self._change(side, target, crossing[side])
        rows[pivot] = columns[pivot] = 1 << pivot
