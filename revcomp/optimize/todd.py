"""Fewer parities that take a T, for the same phase up to Clifford gates: TOHPE and FastTODD (Vandaele,
arXiv:2407.08695; second hand).

Only the sum of a ⊗ a ⊗ a over the parities a matters, and two equal parities cancel. Adding z to an even set y of them
keeps that sum if their squares a ⊗ a add up to zero modulo z. One elimination of the squares serves every z, and we
take the z and y that make the most parities meet.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from revcomp.support.arrays import ones

_TRIES = 4
"""Orders of the pairs that are tried for each z."""


def fewer_parities(parities: Sequence[int], patience: int, chance: random.Random) -> list[int]:
    """Each step takes the best of the first `patience` moves that gain."""
    columns = _cancelled(parities)
    while True:
        best, found = columns, 0
        for option in _options(columns, chance):
            best, found = min(best, option, key=len), found + 1
            if found == patience:
                break
        if not found:
            return columns
        columns = best


def _cancelled(parities: Sequence[int]) -> list[int]:
    odd: set[int] = set()
    for parity in parities:
        odd ^= {parity}
    return sorted(odd - {0})


def _reduced(vector: int, basis: dict[int, int], floor: int) -> int:
    """The vector less what the basis can take off its top. The bits below `floor` only record what was taken."""
    while (top := vector.bit_length()) > floor and top in basis:
        vector ^= basis[top]
    return vector


def _options(columns: list[int], chance: random.Random) -> Iterator[list[int]]:
    """Shorter lists of parities, those from the commonest differences first."""
    count, width = len(columns), max(columns, default=0).bit_length()
    position = {pair: count + k for k, pair in enumerate((i, j) for j in range(width) for i in range(j + 1))}
    basis, free = dict[int, int](), list[int]()
    for k, column in enumerate(columns):
        square = sum(column % (2 << j) << position[0, j] for j in ones(column))
        vector = _reduced(square | 1 << k, basis, count)
        basis.update({vector.bit_length(): vector}) if vector >> count else free.append(vector)

    # What each entry of a square leaves once the basis is taken off. That is linear, so it sums to any z ⊗ w.
    rest: dict[tuple[int, int], int] = {}
    by_bit: dict[int, int] = {}
    for (i, j), bit in position.items():
        vector = basis.get(bit + 1, 0) ^ 1 << bit
        for lower in ones(vector >> count) if bit + 1 in basis else ():
            vector ^= by_bit[lower + count] ^ 1 << lower + count
        rest[i, j] = rest[j, i] = by_bit[bit] = vector
    padded, pairs = [*columns, 0], defaultdict[int, list[tuple[int, int]]](list)
    crossed = [[_sum(rest[i, j] for j in ones(column) if j != i) for i in range(width)] for column in padded]
    for a, b in combinations(range(count + 1), 2):
        pairs[padded[a] ^ padded[b]].append((a, b))

    for z in sorted(pairs, key=lambda z: chance.random() - len(pairs[z])):
        (a, b), sets, own = pairs[z][0], list(free), dict[int, int]()
        for left, right in zip(crossed[a], crossed[b], strict=True):
            if (vector := _reduced(left ^ right, own, count)) >> count:
                own[vector.bit_length()] = vector
            elif vector:
                sets.append(vector)
        # Moving both ends of a pair only exchanges them. That set is the solution for z ⊗ z, so none is lost.
        sets = [y | y.bit_count() % 2 << count for y in sets]
        if any((y >> a ^ y >> b) & 1 for y in sets for a, b in pairs[z]):
            y = _best_sum(sets, pairs[z], count, chance)
            if len(option := _cancelled([column ^ z * (y >> k & 1) for k, column in enumerate(padded)])) < count:
                yield option


def _best_sum(sets: list[int], pairs: list[tuple[int, int]], zero: int, chance: random.Random) -> int:
    """A sum of the sets that parts many pairs. Elimination parts every pair that is independent of those before it."""

    def gain(y: int) -> int:
        parted = sum(1 if b == zero else 2 for a, b in pairs if (y >> a ^ y >> b) & 1)
        return parted - (y >> zero & all(b != zero for _, b in pairs))

    options = []
    for _ in range(_TRIES):
        y, rest = 0, sorted(sets, key=int.bit_count)
        for a, b in [*chance.sample(pairs, len(pairs)), (zero, zero + 1)]:
            if pivot := next((v for v in rest if (v >> a ^ v >> b) & 1), 0):
                y ^= pivot * ((y >> a ^ y >> b) & 1 == (a == zero))
                rest = [v ^ pivot * ((v >> a ^ v >> b) & 1) for v in rest if v != pivot]
        options.append(y)
    return max(options, key=gain)


def _sum(vectors: Iterator[int]) -> int:
    total = 0
    for vector in vectors:
        total ^= vector
    return total
