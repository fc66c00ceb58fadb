"""Linear maps of a register, each under its own control, in few Toffolis.

A transvection x ↦ x + w·a(x) under a control is one Toffoli, and a map with no fixed vector is a product of as many
transvections as it has bits. Where one map ends and the next begins with the same transvection, the two are one Toffoli
under the XOR of their controls. So four maps of four bits take about 11 Toffolis, not 16.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import combinations

from revcomp.algebra import linear
from revcomp.support.arrays import ones

Matrix = tuple[int, ...]
"""The images of the unit vectors."""
Transvection = tuple[int, int]
"""The direction w and the parity a."""

_SAMPLES, _PATIENCE = 24, 32


def chain(maps: Sequence[tuple[int, Matrix]], tries: int, chance: random.Random) -> list[tuple[Transvection, int]]:
    """Transvections and their controls, for commuting maps that each follow the mask of its control."""
    return min((_chain(chance.sample(maps, len(maps)), chance) for _ in range(tries)), key=len)


def _chain(maps: Sequence[tuple[int, Matrix]], chance: random.Random) -> list[tuple[Transvection, int]]:
    steps: list[Transvection] = []
    controls: list[int] = []
    for i, (control, matrix) in enumerate(maps):
        shared, rest = _overlap(steps, matrix)
        options = [found for _ in range(_SAMPLES) if (found := _factors(rest, chance)) is not None]
        while not options:
            shared, options = 0, [found for found in [_factors(matrix, chance)] if found is not None]
        own = max(options, key=lambda found: _overlap(found, maps[i + 1][1])[0]) if i + 1 < len(maps) else options[0]
        controls[len(steps) - shared :] = [old ^ control for old in controls[len(steps) - shared :]] + [control] * len(
            own
        )
        steps += own
    return [pair for pair in zip(steps, controls, strict=True) if pair[1]]


def _image(matrix: Matrix, vector: int) -> int:
    image = 0
    for i in ones(vector):
        image ^= matrix[i]
    return image


def _after(matrix: Matrix, step: Transvection) -> Matrix:
    """What is left of the map once the transvection has gone first."""
    moved = _image(matrix, step[0])
    return tuple(column ^ moved * (step[1] >> i & 1) for i, column in enumerate(matrix))


def _rank(matrix: Matrix) -> int:
    """That of the matrix plus the identity."""
    return len(linear.factor([column ^ 1 << i for i, column in enumerate(matrix)])[0])


def _overlap(steps: Sequence[Transvection], matrix: Matrix) -> tuple[int, Matrix]:
    """How many of the last steps can also start the map, and what is then left of it."""
    shared, full = 0, _rank(matrix)
    while shared < len(steps):
        tail, rest = steps[-shared - 1 :], _after(matrix, steps[-shared - 1])
        commute = not any(((w & b).bit_count() | (v & a).bit_count()) & 1 for (w, a), (v, b) in combinations(tail, 2))
        if not commute or _rank(rest) != full - len(tail):
            break
        shared, matrix = shared + 1, rest
    return shared, matrix


def _factors(matrix: Matrix, chance: random.Random) -> list[Transvection] | None:
    """A random shortest product, in time order. Each factor makes the rest fix one more vector."""
    steps, size = [], len(matrix)
    while any(moves := [column ^ 1 << i for i, column in enumerate(matrix)]):
        for _ in range(_PATIENCE):
            vector, form = chance.getrandbits(size), chance.getrandbits(size)
            w, a = (
                _image(tuple(moves), vector),
                sum(((form & move).bit_count() & 1) << i for i, move in enumerate(moves)),
            )
            if (a & vector).bit_count() & 1 and not (a & w).bit_count() & 1:
                break
        else:
            return None
        steps.append((w, a))
        matrix = _after(matrix, (w, a))
    return steps
