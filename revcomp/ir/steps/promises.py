"""What a step may take for granted: that a wire is zero, that a number is below N, or any other condition."""

from __future__ import annotations

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Expr, negation
from revcomp.ir.step import Step
from revcomp.support.arrays import Array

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


class Promising(Step):
    @property
    @abstractmethod
    def promises(self) -> tuple[Promise, ...]:
        """What the step takes for granted. Its circuit may do anything to other states, and to its ancillas."""


def promises_of(step: Step) -> tuple[Promise, ...]:
    return step.promises if isinstance(step, Promising) else ()


def zeros_of(step: Step) -> list[int]:
    """The wires that the step takes to start at zero."""
    return [wire for promise in promises_of(step) if promise.limit == 1 for wire in promise.wires]
