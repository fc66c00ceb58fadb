"""The kinds of reversible step, and what each does to states.

A step acts on its own wires 0 to `width - 1`. States are columns of a byte matrix with one row per wire. A byte is
0, 1, or `FREE` where the function leaves the bit unspecified.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from revcomp.algebra import linear
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Computed, Const, Expr, localize, negation, walk
from revcomp.support.arrays import Array, all_inputs, from_bits, integers, inverse_of, mask_of, ones, to_bits, width_of
from revcomp.support.errors import Place
from revcomp.support.fingerprint import Valued
from revcomp.support.numbering import Numbering, moved, sliced, wires_in
from revcomp.support.runs import consecutive

FREE = 2
ALWAYS = Const(1)


class Promise(NamedTuple):
    """The number on some wires is below `limit`, whenever `condition` holds."""

    wires: tuple[int, ...]
    limit: int
    condition: Expr = ALWAYS

    @staticmethod
    def that(holds: Expr) -> Promise:
        """No number is below 0, so this says that the opposite never holds."""
        return Promise((), 0, negation(holds))

    def kept(self, bits: Array) -> Array:
        return np.asarray((evaluate(Bits(self.wires), bits) < self.limit) | (evaluate(self.condition, bits) == 0))


class Step(Valued, ABC):
    @property
    @abstractmethod
    def width(self) -> int: ...

    @abstractmethod
    def act(self, bits: Array, backward: bool) -> Array:
        """The images of states that have no free bit. `bits` may be overwritten."""

    def run(self, bits: Array, backward: bool = False) -> Array:
        """The images of states. Nothing is known of the image of a state with a free bit."""
        unknown = (bits == FREE).any(axis=0)
        images = self.act(bits & 1, backward)
        if unknown.any():
            images[:, unknown] = FREE
        return images

    def tabulate(self) -> Table | Partial:
        """The same step as a table of all its states."""
        bits = self.run(all_inputs(self.width))
        if (bits == FREE).any():
            return Partial(self.width, np.arange(1 << self.width), from_bits(bits & 1), from_bits(bits != FREE))
        return Table(from_bits(bits))

    @property
    def size(self) -> int:
        """The number of statements once calls are expanded. A wide one counts once for every 128 wires."""
        return 1 + self.width // 128

    @property
    def inner(self) -> tuple[Step, ...]:
        """The steps that it is made of."""
        return ()

    @cached_property
    def length(self) -> int:
        """As `size`, but a loop that repeats counts only once."""
        return sum(step.length for step in self.inner) or self.size

    @cached_property
    def depth(self) -> int:
        """How deeply calls nest."""
        return max((1 + step.depth for step in self.inner), default=0)

    @property
    def is_reversible(self) -> bool:
        return self._has_reversible_parts

    @cached_property
    def _has_reversible_parts(self) -> bool:
        return all(step.is_reversible for step in self.inner)

    @property
    def promises(self) -> tuple[Promise, ...]:
        """What the step takes for granted. Its circuit may do anything to other states, and to its ancillas."""
        return ()

    @property
    def writes(self) -> Sequence[int]:
        """The wires that it may change."""
        return range(self.width)


@dataclass(frozen=True, eq=False)
class Table(Step):
    """State x goes to `images[x]`."""

    images: Array

    @property
    def width(self) -> int:
        return width_of(self.images)

    def act(self, bits: Array, backward: bool) -> Array:
        return to_bits((inverse_of(self.images) if backward else self.images)[from_bits(bits)], self.width)

    def tabulate(self) -> Table:
        return self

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
class Partial(Step):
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


@dataclass(frozen=True, eq=False)
class Update(Step):
    """The last `outputs` wires are updated by a `value` that reads only the first `inputs` wires."""

    inputs: int
    outputs: int
    value: Expr

    @property
    def width(self) -> int:
        return self.inputs + self.outputs

    @property
    def writes(self) -> range:
        return range(self.inputs, self.width)

    @cached_property
    def size(self) -> int:
        code = {node.step for node in walk(self.value) if isinstance(node, Computed)} if self.value.height else ()
        return 1 + self.width // 128 + sum(step.size for step in code)


@dataclass(frozen=True, eq=False)
class Xor(Update):
    """y ^= value. The bits that are set in `free` may come out either way."""

    free: Expr | None = None

    def act(self, bits: Array, backward: bool) -> Array:
        target = bits[self.inputs :]
        target ^= to_bits(evaluate(self.value, bits), self.outputs)
        if self.free:
            target[to_bits(evaluate(self.free, bits), self.outputs) == 1] = FREE
        return bits

    def columns(self) -> tuple[Array, Array]:
        """Each output's truth table as a row of bits, and likewise where it is free."""
        inputs = all_inputs(self.inputs)
        value = to_bits(evaluate(self.value, inputs), self.outputs)
        free = to_bits(evaluate(self.free, inputs), self.outputs) if self.free else np.zeros_like(value)
        return value & ~free, free


@dataclass(frozen=True, eq=False)
class Load(Xor):
    """y ^= value, for a y that is zero. Run backwards, it clears a y that holds the value."""

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise(tuple(self.writes), 1),)


@dataclass(frozen=True, eq=False)
class Add(Update):
    """y += value, modulo 2 ** outputs."""

    def act(self, bits: Array, backward: bool) -> Array:
        addend = to_bits(evaluate(self.value, bits), self.outputs)
        carry = np.zeros(bits.shape[1], np.uint8)
        for a, y in zip(addend, bits[self.inputs :], strict=True):
            ahead = (a & carry) | ((y ^ 1 if backward else y) & (a ^ carry))
            y ^= a ^ carry
            carry = ahead
        return bits


@dataclass(frozen=True, eq=False)
class Sign(Step):
    """States stay, and are multiplied by -1 where the one-output `oracle` gives 1."""

    oracle: Xor

    @property
    def width(self) -> int:
        return self.oracle.inputs

    @property
    def writes(self) -> Sequence[int]:
        return ()

    def act(self, bits: Array, backward: bool) -> Array:
        return bits

    def exponents(self, bits: Array) -> Array:
        """The power of -1 for each state: 0, 1 or `FREE`."""
        return np.asarray(self.oracle.run(np.vstack([bits, np.zeros((1, bits.shape[1]), np.uint8)]))[-1])


@dataclass(frozen=True, eq=False)
class When(Step):
    """`body` acts on the wires after the first `inputs`, if the `condition` on those holds."""

    inputs: int
    condition: Expr
    body: Step

    @property
    def width(self) -> int:
        return self.inputs + self.body.width

    @property
    def size(self) -> int:
        return self.body.size

    @property
    def inner(self) -> tuple[Step, ...]:
        return (self.body,)

    @property
    def writes(self) -> Sequence[int]:
        return [self.inputs + wire for wire in self.body.writes]

    def act(self, bits: Array, backward: bool) -> Array:
        holds = evaluate(self.condition, bits) != 0
        bits[self.inputs :, holds] = self.body.run(bits[self.inputs :, holds], backward)
        return bits


@dataclass(frozen=True)
class Origin:
    """Where a statement stands: in which definition, and at which place. A call names its `callee`."""

    definition: str
    offset: int
    place: Place = field(compare=False)
    callee: str | None = None


@dataclass(frozen=True)
class PlacedStep:
    """A step, or its inverse, placed on some wires of a larger one."""

    step: Step
    wires: tuple[int, ...]
    inverse: bool = False
    origin: Origin | None = None

    @property
    def writes(self) -> Sequence[int]:
        own = self.step.writes
        return sliced(self.wires, own.start, own.stop) if isinstance(own, range) else [self.wires[wire] for wire in own]

    def placed(self, wire: Mapping[int, int] | Sequence[int]) -> PlacedStep:
        return PlacedStep(self.step, moved(self.wires, wire), self.inverse, self.origin)

    def inverted(self) -> PlacedStep:
        return PlacedStep(self.step, self.wires, not self.inverse, self.origin)


@dataclass(frozen=True, eq=False)
class Block(Step):
    """Parts that run in order."""

    wires: int
    parts: tuple[PlacedStep, ...]

    @property
    def width(self) -> int:
        return self.wires

    @cached_property
    def size(self) -> int:
        return max(1, sum(part.step.size for part in self.parts))

    @property
    def inner(self) -> tuple[Step, ...]:
        return tuple(part.step for part in self.parts)

    @cached_property
    def writes(self) -> Sequence[int]:
        return wires_in(written_by(self.parts))

    def act(self, bits: Array, backward: bool) -> Array:
        for part in reversed(self.parts) if backward else self.parts:
            rows = list(part.wires)
            bits[rows] = part.step.run(bits[rows], backward != part.inverse)
        return bits

    def run(self, bits: Array, backward: bool = False) -> Array:
        return self.act(bits.copy(), backward)


def block(width: int, parts: list[PlacedStep]) -> Step:
    """The parts in order. One part on all the wires is its own step."""
    if len(parts) == 1 and parts[0].wires == consecutive(0, width) and not parts[0].inverse:
        return parts[0].step
    return Block(width, tuple(parts))


def gathered(parts: Sequence[PlacedStep]) -> PlacedStep:
    """The parts as one, on the wires that they touch."""
    if len(parts) == 1:
        return parts[0]
    index = Numbering(touched_by(parts))
    return PlacedStep(block_on(index, parts), index.wires)


def block_on(index: Numbering, parts: Sequence[PlacedStep]) -> Block:
    return Block(len(index), tuple(part.placed(index) for part in parts))


def touched_by(parts: Iterable[PlacedStep]) -> int:
    """The mask of the parts' wires."""
    return reduce(or_, (mask_of(part.wires) for part in parts), 0)


def written_by(parts: Iterable[PlacedStep]) -> int:
    return reduce(or_, (mask_of(part.writes) for part in parts), 0)


def on_all_wires(step: Step) -> PlacedStep:
    return PlacedStep(step, consecutive(0, step.width))


def parts_of(step: Step) -> tuple[PlacedStep, ...]:
    """A block's parts. Any other step is its own only part."""
    return step.parts if isinstance(step, Block) else (on_all_wires(step),)


def undoing(parts: Sequence[PlacedStep]) -> tuple[PlacedStep, ...]:
    return tuple(part.inverted() for part in reversed(parts))


def updating(kind: type[Xor | Add], target: Sequence[int], value: Expr, inverse: bool = False) -> PlacedStep:
    """The update of some wires by a value that reads others."""
    local, inputs = localize(value)
    return PlacedStep(kind(len(inputs), len(target), local), (*inputs, *target), inverse)


def zeros_of(step: Step) -> list[int]:
    """The wires that the step takes to start at zero."""
    return [wire for promise in step.promises if promise.limit == 1 for wire in promise.wires]
