"""Statements as the user wrote them. A program is these, the steps that need no rewriting, and blocks of both.

No route takes one. The passes turn each into steps that routes do take, and the prover compares the two.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Expr, applied, joined
from revcomp.ir.operations import Op
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.blocks import Block, written_by
from revcomp.ir.steps.control import Assume, Computes
from revcomp.ir.steps.permutations import Partial
from revcomp.ir.steps.promises import Promise, Promising
from revcomp.ir.steps.updates import Sign, Update, When, Xor
from revcomp.support.arrays import Array, to_bits
from revcomp.support.numbering import wires_in


class TypedWires(NamedTuple):
    """Wires that hold a number, which is below `modulus` if there is one."""

    wires: tuple[int, ...]
    modulus: int | None = None

    @property
    def limit(self) -> int:
        return self.modulus or 1 << len(self.wires)

    @property
    def value(self) -> Bits:
        return Bits(self.wires)


class Operator(Enum):
    SET = "="
    XOR = "^="
    ADD = "+="
    SUBTRACT = "-="
    MULTIPLY = "*="

    def result(self, old: Expr, value: Expr) -> Expr:
        if self is Operator.SET:
            return value
        if self is Operator.SUBTRACT:
            return applied(Op.ADD, old, applied(Op.NEG, value))
        return applied(Op(self.value[0]), old, value)


class Assignment(NamedTuple):
    """All the `targets` change at once, if the `condition` holds. The registers `bounded` are below their moduli."""

    targets: tuple[TypedWires, ...]
    operator: Operator
    values: tuple[Expr, ...]
    condition: Expr
    bounded: tuple[TypedWires, ...]

    @property
    def changed(self) -> tuple[int, ...]:
        if len(self.targets) == 1:
            return self.targets[0].wires
        return tuple(chain.from_iterable(target.wires for target in self.targets))

    @property
    def results(self) -> list[Expr]:
        """Each target's new value, before it is reduced to fit."""
        pairs = zip(self.targets, self.values, strict=True)
        return [self.operator.result(target.value, value) for target, value in pairs]

    @property
    def image(self) -> Expr:
        """An expression whose low bits are what the changed wires become."""
        pairs = zip(self.targets, self.results, strict=True)
        fitted = [applied(Op.MOD, new, Const(target.modulus)) if target.modulus else new for target, new in pairs]
        together = joined(fitted, [len(target.wires) for target in self.targets])
        return together if self.condition == Const(1) else applied(Op.IF, self.condition, together, Bits(self.changed))


class Statement(Promising):
    """It may do anything to a state in which one of its `mod N` registers is out of range."""

    def in_range(self, bits: Array) -> Array:
        kept = np.ones(bits.shape[1], bool)
        for promise in self.promises:
            kept &= promise.kept(bits)
        return kept


def _promises(bounded: tuple[TypedWires, ...]) -> tuple[Promise, ...]:
    return tuple(Promise(register.wires, register.limit) for register in bounded)


@dataclass(frozen=True, eq=False)
class Assign(Statement):
    """`updates` are steps that a pass found for it. Until they are proved, they serve only to run it backwards."""

    written: Assignment
    updates: Block = field(compare=False)

    @property
    def width(self) -> int:
        return self.updates.width

    @property
    def size(self) -> int:
        return self.updates.size

    @property
    def promises(self) -> tuple[Promise, ...]:
        return _promises(self.written.bounded)

    @property
    def writes(self) -> Sequence[int]:
        return self.updates.writes

    def act(self, bits: Array, backward: bool) -> Array:
        inside, changed = self.in_range(bits), self.written.changed
        if backward:
            bits = self.updates.run(bits, backward)
        else:
            bits[np.ix_(np.array(changed), inside)] = to_bits(
                evaluate(self.written.image, bits.compress(inside, axis=1)), len(changed)
            )
        bits[:, ~inside] = FREE
        return bits


@dataclass(frozen=True, eq=False)
class Oracle(Assign):
    """The body of an oracle: its value is XORed onto its last wires."""


@dataclass(frozen=True, eq=False)
class Store(Step):
    """An assignment of ordinary code, which may destroy what its targets held.

    If its target stands for an integer of any size, the value lies in the range `exactly`. That has to be shown.
    """

    wires: int
    targets: tuple[TypedWires, ...]
    values: tuple[Expr, ...]
    exactly: tuple[int, ...] | None = field(default=None, compare=False)

    @property
    def width(self) -> int:
        return self.wires

    @property
    def is_reversible(self) -> bool:
        return False

    @cached_property
    def writes(self) -> Sequence[int]:
        return sorted(wire for target in self.targets for wire in target.wires)

    @cached_property
    def results(self) -> list[Expr]:
        """Expressions whose low bits the targets take."""
        pairs = zip(self.targets, self.values, strict=True)
        return [applied(Op.MOD, value, Const(target.modulus)) if target.modulus else value for target, value in pairs]

    def act(self, bits: Array, backward: bool) -> Array:
        assert not backward
        for target, result in zip(self.targets, [evaluate(each, bits) for each in self.results], strict=True):
            bits[list(target.wires)] = to_bits(result, len(target.wires))
        return bits


@dataclass(frozen=True, eq=False)
class Branch(Statement):
    """`yes` acts if the condition holds, and else `no`. Only in ordinary code may they change what it reads."""

    condition: Expr
    yes: Block
    no: Block
    bounded: tuple[TypedWires, ...]

    @property
    def width(self) -> int:
        return self.yes.width

    @cached_property
    def size(self) -> int:
        return max(1, sum(side.size for side in (self.yes, self.no) if side.parts))

    @property
    def inner(self) -> tuple[Step, ...]:
        return self.yes, self.no

    @cached_property
    def depth(self) -> int:
        return max(self.yes.depth, self.no.depth)

    @property
    def is_reversible(self) -> bool:
        return super().is_reversible and not self.condition.reads & self._written

    @property
    def promises(self) -> tuple[Promise, ...]:
        return _promises(self.bounded)

    @cached_property
    def writes(self) -> Sequence[int]:
        return wires_in(self._written)

    @cached_property
    def _written(self) -> int:
        return written_by(self.yes.parts + self.no.parts)

    def act(self, bits: Array, backward: bool) -> Array:
        inside = self.in_range(bits)
        holds = np.zeros_like(inside)
        holds[inside] = evaluate(self.condition, bits.compress(inside, axis=1)) != 0
        for side, taken in ((self.yes, holds), (self.no, inside & ~holds)):
            if side.parts:
                side.run_where(taken, bits, backward)
        bits[:, ~inside] = FREE
        return bits


@lru_cache(maxsize=1 << 10)
def has_free_bits(step: Step) -> bool:
    """Whether the step leaves the compiler a choice of results."""
    if step.inner:
        return any(map(has_free_bits, step.inner))
    if isinstance(step, Assign):
        return has_free_bits(step.updates)
    if isinstance(step, Partial):
        return not step.ranges
    return isinstance(step, Xor) and step.free is not None


def values_in(step: Step) -> tuple[Expr, ...]:
    """The expressions of the step itself, without those of the steps in it."""
    match step:
        case Assign(written):
            return (written.condition, *written.values)
        case Branch() | When() | Assume():
            return (step.condition,)
        case Store():
            return step.values
        case Update() | Computes():
            return (step.value,)
        case Sign():
            return (step.oracle.value,)
    return ()
