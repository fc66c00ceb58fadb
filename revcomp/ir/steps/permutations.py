"""Steps that are given by where states or bits go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from revcomp.algebra import linear
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.promises import Promise, Promising
from revcomp.support.arrays import Array, all_inputs, from_bits, integers, inverse_of, ones, to_bits, width_of


@dataclass(frozen=True, eq=False)
class Table(Step):
    """State x goes to `images[x]`."""

    images: Array

    @property
    def width(self) -> int:
        return width_of(self.images)

    def act(self, bits: Array, backward: bool) -> Array:
        return to_bits((inverse_of(self.images) if backward else self.images)[from_bits(bits)], self.width)

    @cached_property
    def writes(self) -> Sequence[int]:
        return ones(int(np.bitwise_or.reduce(self.images ^ np.arange(len(self.images)))))


@dataclass(frozen=True, eq=False)
class SparsePermutation(Step):
    """The listed states move and all others stay."""

    wires: int
    moves: Mapping[int, int]

    @property
    def width(self) -> int:
        return self.wires

    def act(self, bits: Array, backward: bool) -> Array:
        moves = {y: x for x, y in self.moves.items()} if backward else self.moves
        return to_bits(integers((moves.get(x, x) for x in from_bits(bits).tolist()), self.wires), self.wires)


@dataclass(frozen=True, eq=False)
class Partial(Promising):
    """`states[i]` goes to a state that agrees with `images[i]` on the bits `cares[i]`. The rest is free."""

    wires: int
    states: Array
    images: Array
    cares: Array
    ranges: tuple[Promise, ...] = ()
    """If there are any, every state within them is listed in full."""

    @property
    def width(self) -> int:
        return self.wires

    @property
    def promises(self) -> tuple[Promise, ...]:
        return self.ranges

    @cached_property
    def writes(self) -> Sequence[int]:
        return ones(int(np.bitwise_or.reduce(self.images ^ self.states))) if self.ranges else range(self.wires)

    def act(self, bits: Array, backward: bool) -> Array:
        known, images, cares = self.states, self.images, self.cares
        if backward:
            whole = cares == (1 << self.wires) - 1
            known, images, cares = images[whole], known[whole], cares[whole]
        row = dict(zip(known.tolist(), range(len(known)), strict=True))
        rows = [row.get(x, -1) for x in from_bits(bits).tolist()]
        images, cares = (to_bits(np.append(column, 0)[rows], self.wires) for column in (images, cares))
        return np.where(cares, images, FREE).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Shuffle(Step):
    """Wire i takes the bit of wire `sources[i]`."""

    sources: tuple[int, ...]

    @property
    def width(self) -> int:
        return len(self.sources)

    @property
    def writes(self) -> Sequence[int]:
        return [wire for wire, source in enumerate(self.sources) if wire != source]

    def act(self, bits: Array, backward: bool) -> Array:
        sources = np.array(self.sources)
        return np.asarray(bits[inverse_of(sources) if backward else sources])


@dataclass(frozen=True, eq=False)
class Affine(Step):
    """Bit i becomes the parity of the bits `rows[i]`, plus bit i of `constant`."""

    rows: tuple[int, ...]
    constant: int

    @property
    def width(self) -> int:
        return len(self.rows)

    @property
    def writes(self) -> Sequence[int]:
        return [wire for wire, row in enumerate(self.rows) if row != 1 << wire or self.constant >> wire & 1]

    @cached_property
    def _inverse_terms(self) -> list[Array]:
        return [np.array(ones(row)) for row in linear.invert(self.rows)]

    def act(self, bits: Array, backward: bool) -> Array:
        flips = to_bits(integers([self.constant], self.width), self.width)
        terms, source = (self._inverse_terms, bits ^ flips) if backward else (map(ones, self.rows), bits)
        images = np.array([np.bitwise_xor.reduce(source[wires]) for wires in terms])
        return images if backward else np.asarray(images ^ flips)


def as_table(step: Step) -> Table | Partial:
    """The same step as a table of all its states."""
    if isinstance(step, Table):
        return step
    bits = step.run(all_inputs(step.width))
    if (bits == FREE).any():
        return Partial(step.width, np.arange(1 << step.width), from_bits(bits & 1), from_bits(bits != FREE))
    return Table(from_bits(bits))
