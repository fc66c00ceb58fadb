"""Steps that change some wires, or the sign, by an expression of the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Computed, Expr, walk
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.promises import Promise, Promising
from revcomp.support.arrays import Array, all_inputs, to_bits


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
class Load(Xor, Promising):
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
        self.body.run_where(evaluate(self.condition, bits) != 0, bits[self.inputs :], backward)
        return bits
