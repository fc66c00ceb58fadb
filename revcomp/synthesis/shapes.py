"""What is left of a step once its data is left out: the factors of a multiplier, or the entries of a table.

A route may say that its candidate costs the same for any data. `count` then plans just one step of each shape.
"""

from __future__ import annotations

from collections.abc import Hashable

from revcomp.ir.expression import Apply, Const, Expr, Tabulated, operands
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.step import Step
from revcomp.ir.steps.modular import ModAdd, ModPower, ModScale
from revcomp.ir.steps.updates import Update

_FEW_DOUBLINGS = 8


def shape_of(step: Step) -> Hashable | None:
    if isinstance(step, ModPower):
        return ModPower, step.inputs, step.modulus
    if isinstance(step, ModScale):
        return (
            None
            if is_special(step.factor, step.modulus)
            else (ModScale, step.value, step.modulus, step.total, step.guarded)
        )
    if isinstance(step, Update) and (value := _without_data(step.value)):
        modulus = (step.modulus, step.total) if isinstance(step, ModAdd) else None
        return type(step), step.inputs, step.outputs, modulus, value
    return None


def is_special(factor: int, modulus: int) -> bool:
    """Whether multiplying by it is a negation, or a few doublings or halvings."""
    if factor == modulus - 1 or factor.bit_count() == 1:
        return True
    return any((factor << count) % modulus == 1 for count in range(_FEW_DOUBLINGS))


def _without_data(value: Expr) -> Hashable | None:
    match value:
        case Tabulated():
            return operands(value), bounds(value), value.entries
        case Apply(Op.IF, (test, Tabulated() as table, Const(0))):
            return test, _without_data(table)
    return None
