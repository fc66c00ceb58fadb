"""Up to three Feistel or MISTY rounds on two halves, whatever their round functions.

The first round makes a key u ⊕ f(v), and the last hides it as t = key ⊕ h(r), or as a permutation of it. Each row then
gives an equation between one entry of f and one of h, so a walk through the rows finds both. What is left between them
must be one round too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from revcomp.ir.expression import Bits, Lookup
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.permutations import Shuffle, Table
from revcomp.ir.steps.updates import Xor
from revcomp.ir.tables import collision
from revcomp.logic.facts import as_affine
from revcomp.support.arrays import Array, inverse_of, width_of

Round = tuple[Array | None, Array | None]
"""One half goes through a permutation, and is then XORed with a table of the other. Either may be missing."""


def as_rounds(images: Array) -> tuple[str, Block] | None:
    half, states = width_of(images) // 2, np.arange(len(images))
    size, wires = 1 << half, (range(half), range(half, 2 * half))
    for first, last in product(range(2), repeat=2) if size * size == len(images) else ():
        v, u = states >> half * first & size - 1, states >> half * (1 - first) & size - 1
        t, r = images >> half * last & size - 1, images >> half * (1 - last) & size - 1
        for f, closing in _outer_rounds(u, v, t, r, size):
            key, identity = u ^ f[v], np.arange(size)
            openings = [(v, 1 - first, (None, f)), *([(u, first, (f, identity))] if not collision(f) else [])]
            for other, side, opening in openings:
                grid = np.zeros((size, size), np.int64)
                grid[key, other] = r
                if not np.ptp(grid ^ grid[0], axis=1).any():
                    rounds = [opening, (grid[0], grid[:, 0] ^ grid[0, 0]), closing]
                    parts = [
                        p
                        for i, each in enumerate(rounds)
                        for p in _parts(each, wires[(side + i) % 2], wires[(side + i + 1) % 2])
                    ]
                    if side != last:
                        parts.append(PlacedStep(Shuffle((*wires[1], *wires[0])), tuple(range(2 * half))))
                    count = sum(any(table is not None and not as_affine(table) for table in each) for each in rounds)
                    return (f"{count} rounds on two halves", Block(2 * half, tuple(parts))) if count > 1 else None
    return None


def _outer_rounds(u: Array, v: Array, t: Array, r: Array, size: int) -> Iterator[tuple[Array, Round]]:
    f, h = np.full(size, -1), np.full(size, -1)
    while (f < 0).any():
        f[np.argmin(f)], known = 0, 0
        while known < (known := int(np.count_nonzero(f >= 0))):
            rows = f[v] >= 0
            h[r[rows]] = (t ^ u ^ f[v])[rows]
            rows = (h[r] >= 0) & ~rows
            f[v[rows]] = (t ^ u ^ h[r])[rows]
    if np.array_equal(t ^ u, f[v] ^ h[r]):
        yield f, (None, h)
    for h in (np.zeros(size, np.int64), np.arange(size)):
        hidden = t ^ h[r]
        if not collision(box := hidden[v == 0]):
            added = inverse_of(box)[hidden] ^ u
            if np.array_equal(added, added[u == 0][v]):
                yield added[u == 0], (box, h)


def _parts(step: Round, own: Sequence[int], other: Sequence[int]) -> Iterator[PlacedStep]:
    box, added = step
    if box is not None and not np.array_equal(box, np.arange(len(box))):
        yield PlacedStep(Table(box), tuple(own))
    if added is not None and added.any():
        yield updating(Xor, own, Lookup(added, Bits(tuple(other))))
