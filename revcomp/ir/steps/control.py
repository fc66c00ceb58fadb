"""Steps that hold another step, or a condition on the state: loops, local registers and assumptions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Expr
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.permutations import Table, as_table
from revcomp.ir.steps.promises import Promise, Promising
from revcomp.support import limits
from revcomp.support.arrays import Array, to_bits
from revcomp.support.errors import Place

WIDEST_POWERED = 12
"""A loop on so few wires is run as a power of its table, however many turns it has."""


@dataclass(frozen=True, eq=False)
class Repeat(Step):
    """`body` runs `times` times."""

    body: Step
    times: int

    @property
    def width(self) -> int:
        return self.body.width

    @property
    def inner(self) -> tuple[Step, ...]:
        return (self.body,)

    @property
    def size(self) -> int:
        return self.body.size * self.times

    @property
    def writes(self) -> Sequence[int]:
        return self.body.writes

    def act(self, bits: Array, backward: bool) -> Array:
        if self.width <= WIDEST_POWERED and isinstance(table := as_table(self.body), Table):
            return Table(_power(table.images, self.times)).act(bits, backward)
        limits.RUN.check(self.size, "this loop runs")
        for _ in range(self.times):
            bits = self.body.run(bits, backward)
        return bits


def _power(images: Array, exponent: int) -> Array:
    result = np.arange(len(images))
    for digit in f"{exponent:b}":
        result = images[result[result]] if digit == "1" else result[result]
    return result


@dataclass(frozen=True, eq=False)
class Scoped(Promising):
    """`body` has more wires than these. They start at zero, and it must leave them so.

    That has to be shown, for states that keep the `ranges`. `names` and `place` are for the error if it is false.
    """

    wires: int
    body: Step
    ranges: tuple[Promise, ...] = ()
    names: tuple[str, ...] = field(default=(), compare=False)
    place: Place | None = field(default=None, compare=False)

    @property
    def width(self) -> int:
        return self.wires

    @property
    def inner(self) -> tuple[Step, ...]:
        return (self.body,)

    @property
    def size(self) -> int:
        return self.body.size

    @property
    def promises(self) -> tuple[Promise, ...]:
        return self.ranges

    @property
    def writes(self) -> Sequence[int]:
        return [wire for wire in self.body.writes if wire < self.wires]

    def with_locals(self, bits: Array, backward: bool = False) -> Array:
        """All the body's wires after it has run."""
        zeros = np.zeros((self.body.width - self.wires, bits.shape[1]), np.uint8)
        return self.body.run(np.vstack([bits, zeros]), backward)

    def act(self, bits: Array, backward: bool) -> Array:
        after = self.with_locals(bits, backward)
        after[:, after[self.wires :].any(axis=0)] = FREE
        return after[: self.wires]


@dataclass(frozen=True, eq=False)
class Assume(Promising):
    """Does nothing, but a state in which the condition is false is outside the contract.

    `text` says so in words. An assumption that is `owed` is not the user's to make, and has to be shown.
    """

    wires: int
    condition: Expr
    owed: bool = False
    text: str = field(default="", compare=False)
    place: Place | None = field(default=None, compare=False)

    @property
    def width(self) -> int:
        return self.wires

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise.that(self.condition),)

    @property
    def writes(self) -> Sequence[int]:
        return ()

    def act(self, bits: Array, backward: bool) -> Array:
        return bits


@dataclass(frozen=True, eq=False)
class Computes(Promising):
    """`body`, whose last `zeros` wires start at zero, leaves bit i of `value` on the literal `results[i]`.

    That is a claim about the body, and is proved with its circuit. Its callers then need only the value.
    """

    body: Step
    zeros: int
    value: Expr
    results: tuple[int, ...]

    @property
    def width(self) -> int:
        return self.body.width

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise(tuple(range(self.width - self.zeros, self.width)), 1),) if self.zeros else ()

    def act(self, bits: Array, backward: bool) -> Array:
        after = self.body.run(bits, backward)
        if not backward and self.results:
            outside = (after == FREE).any(axis=0)
            for literal, row in zip(self.results, to_bits(evaluate(self.value, bits), len(self.results)), strict=True):
                after[max(literal, ~literal)] = row ^ (literal < 0)
            after[:, outside] = FREE
        return after
