"""Rounds on two halves that linear maps, or boxes on each half, have hidden.

Three Feistel rounds take (u, v) to (t, r), where r = v ⊕ g(u ⊕ f(v)). So a parity of v and a parity of r are hardly
correlated: their Walsh coefficient is 0, or else a multiple of twice the size of a half. Those parities form two
subspaces, which show in the table of coefficients whatever linear maps stand around the rounds (Biryukov, Perrin and
Udovenko, Eurocrypt 2016; second hand). With v and r known, u ⊕ t = f(v) ⊕ h(r) is a linear system for all the rest.

A Lai-Massey round adds one function of a ⊕ b to both halves, and so keeps a ⊕ b. Between boxes on each half, that is
p(u) ⊕ q(v) = w(t) ⊕ h(r), which is the same kind of system.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, islice, product
from operator import xor

import numpy as np

from revcomp.algebra import linear
from revcomp.ir.expression import Bits, Lookup
from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires, updating
from revcomp.ir.steps.permutations import Affine, Table
from revcomp.ir.steps.updates import Xor
from revcomp.ir.tables import collision
from revcomp.support.arrays import Array, from_bits, inverse_of, ones, to_bits, width_of
from revcomp.synthesis.structure.rounds import as_rounds

_WIDTHS = (6, 8)
"""On fewer bits every table has such subspaces, and on more the table of coefficients takes seconds."""

_MOST_VISITS, _MOST_TRIED, _MOST_SPARE = 4000, 32, 2


def as_hidden_rounds(images: Array) -> tuple[str, Block] | None:
    if width_of(images) not in _WIDTHS:
        return None
    found = (_behind_linear_maps(images, *pair) for pair in islice(_uncorrelated(images), _MOST_TRIED))
    return _as_lai_massey(images) or next(filter(None, found), None)


def _parities(masks: Sequence[int], values: Array) -> Array:
    """A row of bits for each mask."""
    return np.asarray(np.bitwise_count(np.array(masks)[:, None] & values) & 1, np.uint8)


def _uncorrelated(images: Array) -> Iterator[tuple[list[int], list[int]]]:
    """Bases of masks on the input and on the output, for v and for r.

    If g is a permutation, all their coefficients are 0. Otherwise each output mask has one that may not be.
    """
    half, states = width_of(images) // 2, np.arange(len(images))
    walsh = (1 - 2.0 * _parities(states.tolist(), images)) @ (1 - 2.0 * _parities(states.tolist(), states))
    for quiet in (walsh == 0, walsh % (2 << half) == 0):
        for inputs, outputs in _subspaces([int(row) for row in from_bits(quiet.T.astype(np.uint8))], half):
            if np.count_nonzero(walsh[np.ix_(outputs, inputs)], axis=1).max() <= 1:
                yield linear.factor(inputs)[0], linear.factor(outputs)[0]


def _subspaces(quiet: list[int], half: int) -> Iterator[tuple[list[int], list[int]]]:
    """Pairs of subspaces, as lists of masks. Each output mask's row of `quiet` has all the input masks."""
    visits = iter(range(_MOST_VISITS))

    def grown(span: list[int], open_: dict[int, int]) -> Iterator[tuple[list[int], list[int]]]:
        """`open_` has the masks that could still join the span, each with the input masks that it would leave."""
        for mask, common in open_.items():
            if mask < span[-1] or any(mask ^ other < mask for other in span) or next(visits, None) is None:
                continue
            wider = [*span, *(mask ^ other for other in span)]
            if len(wider) < 1 << half:
                left = {b: own & open_[b ^ mask] & common for b, own in open_.items() if b ^ mask in open_}
                yield from grown(wider, {b: own for b, own in left.items() if own.bit_count() >= 1 << half})
            elif len(inputs := _closed(set(ones(common)), half)) == 1 << half:
                yield inputs, wider

    return grown([0], dict(enumerate(quiet[1:], 1)))


def _closed(masks: set[int], dimension: int) -> list[int]:
    """A subspace within the masks, found greedily. Strays have few sums among the others."""
    span = {0}
    for mask in sorted(masks, key=lambda own: -sum(own ^ other in masks for other in masks)):
        if len(span) < 1 << dimension and all(mask ^ other in masks for other in span):
            span |= {mask ^ other for other in span}
    return sorted(span)


def _relations(known: Array, wanted: Array) -> list[int]:
    """Each sum of rows that is zero, as a mask over the `wanted` rows and then the `known`, if it has a wanted one."""
    rows = [int(row) for row in from_bits(np.vstack([known, wanted]).T)]
    basis, sums = linear.factor(rows)
    positions, found = [rows.index(row) for row in basis], []
    for i, combination in enumerate(sums):
        if i >= len(known) and i not in positions:
            mask = sum(1 << positions[j] for j in ones(combination)) | 1 << i
            found.append(mask >> len(known) | mask % (1 << len(known)) << len(wanted))
    return found


def _indicators(values: Array, half: int) -> Array:
    return np.asarray(values == np.arange(1 << half)[:, None], np.uint8)


def _behind_linear_maps(images: Array, v_masks: list[int], r_masks: list[int]) -> tuple[str, Block] | None:
    width, states = width_of(images), np.arange(len(images))
    half, units = width // 2, [1 << i for i in range(width)]
    others = [linear.factor([*masks, *units])[0][half:] for masks in (v_masks, r_masks)]
    halves = [_indicators(from_bits(_parities(*pair)), half) for pair in ((v_masks, states), (r_masks, images))]
    relations = _relations(np.vstack(halves), np.vstack([_parities(others[0], states), _parities(others[1], images)]))
    for chosen in islice(_subspaces_of(relations, half), _MOST_TRIED):
        u_masks, t_masks = (
            [_sum_of(basis, each >> at) for each in chosen] for basis, at in zip(others, (0, half), strict=True)
        )
        before, after = [*u_masks, *v_masks], [*t_masks, *r_masks]
        if linear.null_vector(before) or linear.null_vector(after):
            continue
        if found := as_rounds(from_bits(_parities(after, images))[inverse_of(from_bits(_parities(before, states)))]):
            maps = [on_all_wires(Affine(tuple(rows), 0)) for rows in (before, linear.invert(after))]
            return f"{found[0]}, between linear maps", Block(width, (maps[0], *found[1].parts, maps[1]))
    return None


def _sum_of(vectors: Sequence[int], which: int) -> int:
    return reduce(xor, (vector for i, vector in enumerate(vectors) if which >> i & 1), 0)


def _subspaces_of(relations: list[int], dimension: int) -> Iterator[list[int]]:
    """A basis of each. There are relations to spare if a round function has a bit that is affine."""
    if len(relations) > dimension + _MOST_SPARE:
        return
    for pivots in combinations(range(len(relations)), dimension):
        later = [[each for j, each in enumerate(relations) if j > i and j not in pivots] for i in pivots]
        for picks in product(*(range(1 << len(own)) for own in later)):
            yield [relations[i] ^ _sum_of(own, pick) for i, own, pick in zip(pivots, later, picks, strict=True)]


def _as_lai_massey(images: Array) -> tuple[str, Block] | None:
    half, states = width_of(images) // 2, np.arange(len(images))
    u, v, t, r = states % (1 << half), states >> half, images % (1 << half), images >> half
    relations = _relations(np.vstack([_indicators(each, half) for each in (v, t, r)]), _indicators(u, half)[1:])
    for chosen in _subspaces_of(relations, half):
        p, q, w, h = from_bits(to_bits(np.array(chosen, object) << 1, 4 << half).T).reshape(4, -1)
        added, key = np.zeros(1 << half, np.int64), p[u] ^ q[v]
        added[key] = q[v] ^ h[r]
        if not any(map(collision, (p, q, w, h))) and np.array_equal(added[key], q[v] ^ h[r]):
            return _lai_massey(p, q, added, w, h)
    return None


def _lai_massey(p: Array, q: Array, added: Array, w: Array, h: Array) -> tuple[str, Block]:
    half = width_of(p)
    low, high = tuple(range(half)), tuple(range(half, 2 * half))
    mixing = updating(Xor, low, Bits(high))
    parts = [
        PlacedStep(Table(p), low),
        PlacedStep(Table(q), high),
        mixing,
        updating(Xor, high, Lookup(added, Bits(low))),
    ]
    parts += [mixing, PlacedStep(Table(inverse_of(w)), low), PlacedStep(Table(inverse_of(h)), high)]
    return "a Lai-Massey round between boxes on two halves", Block(2 * half, tuple(parts))
