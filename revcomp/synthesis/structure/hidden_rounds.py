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
from itertools import islice

import numpy as np

from revcomp.algebra import linear
from revcomp.ir.expression import Bits, Lookup
from revcomp.ir.steps import Affine, Block, PlacedStep, Table, Xor, on_all_wires, updating
from revcomp.ir.tables import collision
from revcomp.support.arrays import Array, from_bits, inverse_of, ones, width_of
from revcomp.synthesis.structure.rounds import as_rounds

_WIDTHS = (6, 8)
"""On fewer bits every table has such subspaces, and on more the table of coefficients takes seconds."""

_MOST_VISITS, _MOST_TRIED = 4000, 8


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

    Each output mask may correlate with one input mask. If that shows as no multiple, the pair is missed.
    """
    size, half = len(images), width_of(images) // 2
    states = np.arange(size)
    walsh = (1 - 2.0 * _parities(states.tolist(), images)) @ (1 - 2.0 * _parities(states.tolist(), states))
    quiet = [int(row) for row in from_bits((walsh.T % (2 << half) == 0).astype(np.uint8))]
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
            elif len(inputs := _closed(set(ones(common)), half)) == half:
                yield inputs, linear.factor(wider)[0]

    return grown([0], {mask: quiet[mask] for mask in range(1, size)})


def _closed(masks: set[int], dimension: int) -> list[int]:
    """A basis of a subspace within the masks, found greedily. Strays have few sums among the others."""
    span, basis = {0}, list[int]()
    for mask in sorted(masks, key=lambda own: -sum(own ^ other in masks for other in masks)):
        if mask not in span and len(basis) < dimension and all(mask ^ other in masks for other in span):
            span, basis = span | {mask ^ other for other in span}, [*basis, mask]
    return basis


def _relations(known: Array, wanted: Array) -> list[int]:
    """Each sum of rows that is zero, as a mask over the `wanted` rows and then the `known`, if it has a wanted one."""
    rows = [int(row) for row in from_bits(np.vstack([known, wanted]).T)]
    basis, combinations = linear.factor(rows)
    positions, found = [rows.index(row) for row in basis], []
    for i, combination in enumerate(combinations):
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
    u_masks, t_masks = (
        [int(np.bitwise_xor.reduce([0, *(basis[j] for j in ones((each >> at) % (1 << half)))])) for each in relations]
        for basis, at in zip(others, (0, half), strict=True)
    )
    before, after = [*u_masks, *v_masks], [*t_masks, *r_masks]
    if len(relations) != half or linear.null_vector(before) or linear.null_vector(after):
        return None
    inner = from_bits(_parities(after, images))[inverse_of(from_bits(_parities(before, states)))]
    if not (found := as_rounds(inner)):
        return None
    maps = [on_all_wires(Affine(tuple(rows), 0)) for rows in (before, linear.invert(after))]
    return f"{found[0]}, between linear maps", Block(width, (maps[0], *found[1].parts, maps[1]))


def _as_lai_massey(images: Array) -> tuple[str, Block] | None:
    half, states = width_of(images) // 2, np.arange(len(images))
    size, low, high = 1 << half, tuple(range(half)), tuple(range(half, 2 * half))
    u, v, t, r = states % size, states >> half, images % size, images >> half
    known = np.vstack([_indicators(each, half) for each in (v, t, r)])
    if len(relations := _relations(known, _indicators(u, half)[1:])) != half:
        return None
    columns = np.array([[relation << 1 >> i & 1 for i in range(4 * size)] for relation in relations], np.uint8)
    p, q, w, h = from_bits(columns).reshape(4, size)
    if any(map(collision, (p, q, w, h))):
        return None
    added = np.zeros(size, np.int64)
    added[key := p[u] ^ q[v]] = q[v] ^ h[r]
    if not np.array_equal(added[key], q[v] ^ h[r]):
        return None
    mixing = updating(Xor, low, Bits(high))
    parts = [
        PlacedStep(Table(p), low),
        PlacedStep(Table(q), high),
        mixing,
        updating(Xor, high, Lookup(added, Bits(low))),
    ]
    parts += [mixing, PlacedStep(Table(inverse_of(w)), low), PlacedStep(Table(inverse_of(h)), high)]
    return "a Lai-Massey round between boxes on two halves", Block(2 * half, tuple(parts))
