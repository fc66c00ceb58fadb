"""Short CNOT circuits for invertible matrices over GF(2). Synthesis and the optimiser both use them.

A greedy descent takes whichever row or column operation brings the matrix and its inverse nearest the identity
(de Brugière et al., "Gaussian elimination versus greedy methods", 2021). Elimination finishes where that stalls.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revcomp.circuit.elimination import Cnots, by_pivots, by_prefixes, in_order
from revcomp.circuit.gate import FRAME, Gate, around, flip, with_role
from revcomp.support.arrays import Array, ones
from revcomp.support.jit import bare_kernel, helper, popcount, scramble, widened

GREEDY_WIDTH, _WIDEST_THINNED, _WIDEST_PIVOTED = 62, 2048, 4096
_DENSE_ROW = 6


def cnots(rows: Sequence[int], tries: int = 4) -> list[Gate]:
    """Gates after which wire i holds the parity of the wires in `rows[i]`."""
    circuits = _eliminations(rows) if len(rows) > 16 else []
    if circuits and len(rows) <= min(map(len, circuits)) and len(rows) <= _WIDEST_PIVOTED:
        inverse = [1 << i for i in range(len(rows))]  # A dense matrix may have a sparse inverse, as a running sum does.
        for control, target in reversed(circuits[0]):
            inverse[target] ^= inverse[control]
        if 2 * sum(map(int.bit_count, inverse)) < sum(map(int.bit_count, rows)):
            circuits += [found[::-1] for found in _eliminations(inverse)]
    if len(rows) <= GREEDY_WIDTH:
        circuits.append(shortest(np.array(rows, np.int64), tries).tolist())
    return [flip(target, control) for control, target in min(circuits, key=len)]


def parity_toffoli(w: int, a: int, b: int) -> list[Gate]:
    """x ↦ x + w·a(x)·b(x) as one Toffoli between CNOTs. The parities a and b ignore the direction w."""
    target = ones(w)[0]
    frame = [flip(wire, target) for wire in ones(w)[1:]]
    a, b = a & ~(1 << target), b & ~(1 << target)
    first = ones(a & ~b or a)[0]
    frame += [flip(first, wire) for wire in ones(a) if wire != first]
    b ^= a & ~(1 << first) if b >> first & 1 else 0
    second = ones(b & ~(1 << first))[0]
    frame += [flip(second, wire) for wire in ones(b) if wire != second]
    return around(with_role(FRAME, frame), [flip(target, first, second)])


def _eliminations(rows: Sequence[int]) -> list[Cnots]:
    ways = ((False, _WIDEST_PIVOTED), (True, _WIDEST_THINNED))
    pivoted = [by_pivots(rows, thinned) for thinned, widest in ways if len(rows) <= widest]
    if len(rows) <= _WIDEST_PIVOTED and sum(map(int.bit_count, rows)) > _DENSE_ROW * len(rows):
        pivoted.append(by_prefixes(rows))
    most = min(map(len, pivoted), default=2 * len(rows) ** 2)
    return [found for downward in (False, True) if (found := in_order(rows, downward, most)) is not None] + pivoted


@helper
def _add_row(views: Array, side: int, control: int, target: int) -> None:
    """`views` holds the rows of M, its columns, the columns of its inverse and the rows of its inverse."""
    rows, columns, dual_rows, dual_columns = views[side], views[1 - side], views[2 + side], views[3 - side]
    rows[target] ^= rows[control]
    dual_rows[control] ^= dual_rows[target]
    for j in range(len(rows)):
        columns[j] ^= (columns[j] >> control & 1) << target
        dual_columns[j] ^= (dual_columns[j] >> target & 1) << control


@helper
def _clear(views: Array, steps: Array, count: int) -> int:
    """Finishes by elimination."""
    rows = views[0]
    for j in range(len(rows)):
        source = j
        while not rows[source] >> j & 1:
            source += 1
        for i in range(-1, len(rows)):
            if source != j if i < 0 else i != j and rows[i] >> j & 1:
                control, target = (source, j) if i < 0 else (j, i)
                _add_row(views, widened(0), control, target)
                steps[count, 0], steps[count, 1], steps[count, 2] = control, target, 0
                count += 1
    return count


def shortest(matrix: Array, tries: int) -> Array:
    """The best of several descents, as rows of (control, target). The first try is elimination alone."""
    n = len(matrix)
    steps, best = np.empty((3 * n * n + n, 3), np.int64), np.empty((n * n + n + 1, 2), np.int64)
    return best[: _descend(matrix, tries, np.empty((4, n), np.int64), np.empty((4, n), np.int64), steps, best)]


@bare_kernel
def _descend(matrix: Array, tries: int, start: Array, views: Array, steps: Array, best: Array) -> int:
    """Fills `best`, and returns how many of its rows count."""
    n = len(matrix)
    for i in range(n):
        views[0, i] = matrix[i]
        start[0, i] = start[1, i] = start[2, i] = start[3, i] = 1 << i
    count = _clear(views, steps, widened(0))
    for s in range(count - 1, -1, -1):  # Rebuilding the matrix from the identity yields its other three views.
        _add_row(start, widened(0), steps[s, 0], steps[s, 1])
    fewest, chance = count + 1, widened(1)
    for attempt in range(tries + 1):
        if attempt:
            count = 0
            for i in range(4 * n):
                views[i & 3, i >> 2] = start[i & 3, i >> 2]
            while count < 2 * n * n:
                least, move = 0, (0, 0, 0)
                for side in range(2):
                    rows, duals = views[side], views[2 + side]
                    for c in range(n):
                        for t in range(n):
                            change = popcount(rows[t] ^ rows[c] ^ 1 << t) - popcount(rows[t] ^ 1 << t)
                            change += popcount(duals[c] ^ duals[t] ^ 1 << c) - popcount(duals[c] ^ 1 << c)
                            if change < 0 and c != t:
                                chance = scramble(chance)
                                score = 256 * change - (chance >> 20) % (200 * attempt)
                                if score < least:
                                    least, move = score, (c, t, side)
                if not least:
                    break
                _add_row(views, move[2], move[0], move[1])
                steps[count, 0], steps[count, 1], steps[count, 2] = move
                count += 1
            count = _clear(views, steps, count)
        if count < fewest:
            fewest, front, back = count, 0, count
            for s in range(count):  # Column operations act first, in order; row operations last, in reverse.
                if steps[s, 2]:
                    best[front, 0], best[front, 1], front = steps[s, 1], steps[s, 0], front + 1
                else:
                    back -= 1
                    best[back, 0], best[back, 1] = steps[s, 0], steps[s, 1]
    return fewest
