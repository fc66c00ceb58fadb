"""Steps that are placed on the wires of a larger one, and run in order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_

from revcomp.ir.expression import Expr, localize
from revcomp.ir.step import Step
from revcomp.ir.steps.updates import Add, Xor
from revcomp.support.arrays import Array, mask_of
from revcomp.support.errors import Place
from revcomp.support.numbering import Numbering, moved, sliced, wires_in
from revcomp.support.runs import consecutive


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
