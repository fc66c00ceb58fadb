"""Recovers a short circuit from its table, by taking Toffolis off either end.

A short circuit leaves few monomials in the normal forms of its outputs, or of its inverse's. A beam search takes off
the gates that lower their number. When one output is left, a gate on both ends at once can still simplify it, at twice
the price. That is how Keccak's χ on n bits comes to 2n - 3 Toffolis.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations, permutations, product
from math import log

import numpy as np

from revcomp.circuit.gate import Gate, flip
from revcomp.support.arrays import Array, inverse_of, to_bits, width_of

_PATIENCE, _LONGEST = 3, 64
_DENSEST = 8
"""Some output must have no more than one in this many of all monomials."""


@cache
def _low_halves(width: int) -> list[int]:
    ones = (1 << (1 << width)) - 1
    return [ones // ((1 << (1 << i)) + 1) for i in range(width)]


@cache
def _nonlinear(width: int) -> int:
    return (1 << (1 << width)) - 2 - sum(1 << (1 << i) for i in range(width))


def _monomials(truth: int, width: int) -> int:
    """Those of degree two and more."""
    for i, low in enumerate(_low_halves(width)):
        truth ^= (truth & low) << (1 << i)
    return truth & _nonlinear(width)


def _flipped(values: Array, gate: Gate) -> Array:
    fires = 1
    for c in gate.controls:
        fires = fires & (values >> c if c >= 0 else ~values >> ~c)  # type: ignore[assignment]
    return values ^ fires << gate.targets[0]


class Peeled:
    """The table is the gates `ends[1]`, then `tables[0]`, then `ends[0]` backwards. `tables[1]` inverts it."""

    def __init__(self, images: Array, ends: Sequence[tuple[Gate, ...]] = ((), ())) -> None:
        self.tables, self.ends, self.width = (images, inverse_of(images)), ends, width_of(images)

    @cached_property
    def columns(self) -> list[list[int]]:
        packed = (np.packbits(to_bits(table, self.width), 1, "little") for table in self.tables)
        return [[int.from_bytes(row.tobytes(), "little") for row in rows] for rows in packed]

    @cached_property
    def forms(self) -> list[list[int]]:
        return [[_monomials(column, self.width) for column in columns] for columns in self.columns]

    @property
    def toffolis(self) -> int:
        return sum(len(gate.controls) == 2 for end in self.ends for gate in end)

    @property
    def left(self) -> int:
        """How many outputs are not affine."""
        return sum(map(bool, self.forms[0]))

    def score(self, sides: Sequence[int]) -> float:
        return sum(_weight(form.bit_count()) for side in sides for form in self.forms[side])

    def without(self, gate: Gate, side: int) -> Peeled:
        table = _flipped(self.tables[side], gate)
        ends = [(*end, gate) if i == side else end for i, end in enumerate(self.ends)]
        return Peeled(inverse_of(table) if side else table, ends)

    def moves(self, side: int) -> Iterator[tuple[float, Gate]]:
        """Each Toffoli that could come off that end, and what it adds to that side's score."""
        columns, forms = self.columns[side], self.forms[side]
        targets = [(i, form, _weight(form.bit_count())) for i, form in enumerate(forms) if form]
        for j, k in combinations(range(self.width), 2):
            both = _monomials(columns[j] & columns[k], self.width)
            options = both, both ^ forms[j], both ^ forms[k], both ^ forms[j] ^ forms[k]
            for i, form, weight in targets:
                if i != j and i != k:
                    size, signs = min(((form ^ option).bit_count(), signs) for signs, option in enumerate(options))
                    yield _weight(size) - weight, flip(i, ~j if signs & 2 else j, ~k if signs & 1 else k)

    def straightened(self, sides: Sequence[int]) -> Peeled:
        """With every CNOT taken off that helps."""
        for side, (i, j) in product(sides, permutations(range(self.width), 2)):
            forms = self.forms[side]
            shorter = (forms[i] ^ forms[j]).bit_count() < forms[i].bit_count()
            if shorter and (better := self.without(flip(i, j), side)).score(sides) < self.score(sides) - 1e-9:
                return better.straightened(sides)
        return self


def _weight(monomials: int) -> float:
    return log(1 + monomials)


def peel(images: Array, beam: int) -> Peeled | None:
    """The fewest gates found that leave an affine map, or else at most one output that is not."""
    start = Peeled(images)
    if not start.left or min(f.bit_count() for forms in start.forms for f in forms) * _DENSEST > len(images):
        return None
    results = [_folded(_search(start, sides, beam)) for sides in ((0, 1), (0,), (1,))]
    best = min(
        results, key=lambda found: (found.left > 1, found.toffolis + 2 * sum(map(int.bit_count, found.forms[0])))
    )
    return best if best.left <= 1 and best.toffolis else None


def _search(start: Peeled, sides: Sequence[int], beam: int, left: int = 1) -> Peeled:
    """Stops when only `left` outputs are not affine."""
    level = [best := start.straightened(sides)]
    seen, stalled = {best.tables[0].tobytes()}, 0
    while best.left > left and level and stalled < _PATIENCE and level[0].toffolis < _LONGEST:
        moves = [
            (base + change, i, side, gate)
            for i, state in enumerate(level)
            for base in [state.score(sides)]
            for side in sides
            for change, gate in state.moves(side)
        ]
        children = {}
        for _, i, side, gate in sorted(moves)[: 4 * beam]:
            child = level[i].without(gate, side)
            children[child.tables[0].tobytes()] = child
        kept = sorted(children.keys() - seen, key=lambda key: (children[key].score(sides), key))[:beam]
        seen.update(kept)
        level = sorted((children[key].straightened(sides) for key in kept), key=lambda state: state.score(sides))
        stalled += 1
        if level and level[0].score(sides) < best.score(sides) - 1e-9:
            best, stalled = level[0], 0
    return best


def _folded(state: Peeled) -> Peeled:
    """Simplifies a last output by gates on both ends, and then takes off what is left of it if it can."""
    while state.left == 1:
        form, column = max(zip(state.forms[0], state.columns[0], strict=True))
        read = [i for i, low in enumerate(_low_halves(state.width)) if form & ~low]
        truth, states = state.tables[0] >> state.columns[0].index(column) & 1, np.arange(1 << state.width)

        def size(gate: Gate, truth: Array = truth, states: Array = states, width: int = state.width) -> int:
            packed = np.packbits(truth[_flipped(states, gate)].astype(np.uint8), bitorder="little")
            return _monomials(int.from_bytes(packed.tobytes(), "little"), width).bit_count()

        gates = (flip(i, p, q) for i, j, k in permutations(read, 3) if j < k for p in (j, ~j) for q in (k, ~k))
        gate = min(gates, key=size, default=None)
        if gate is None or size(gate) + 1 >= form.bit_count():
            break
        if (folded := state.without(gate, 0).without(gate, 1)).left > 1:
            break
        state = folded
    return finished if state.left == 1 and not (finished := _search(state, (0, 1), 4, 0)).left else state
