"""Writes ordinary code that keeps running sums as the one expression that it comes to.

Turn by turn, each addition takes an adder. As the terms of one sum, they are counted together for much less.

    var n = 0
    for i in range(32) { if a[i] == b[i] { n += 1 } }        becomes        (1 if a[0] == b[0] else 0) + ...

The code is run on expressions. Any that would nest deeply, such as a cipher, stays code.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from revcomp.ir.expression import (
    Apply,
    Bits,
    Computed,
    Const,
    Cover,
    Expr,
    Network,
    applied,
    combined,
    low,
    operands,
    operation_of,
    renumber,
    walk,
    with_operands,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.support.arrays import mask_of

_FEWEST_TERMS, _TALLEST, _LONGEST = 7, 10, 1 << 11
"""Each statement copies the sum so far, so the time goes as the square of their number."""


class _Sum(NamedTuple):
    """A variable holds the low bits of these terms, added up. One without a type is `exact`, so they should fit."""

    terms: tuple[Expr, ...]
    exact: bool


_Variables: TypeAlias = dict[tuple[int, ...], _Sum]


class _StaysCode(Exception):
    pass


@lru_cache(maxsize=1 << 6)
def as_one_expression(code: Computed) -> Expr | None:
    """None unless it has a sum of several terms."""
    if not isinstance(code.source, Bits) or code.step.length > _LONGEST:
        return None
    runner = _Runner(len(code.source.wires))
    try:
        value = runner.value(code.value, runner.run(code.step, range(code.step.width), {}))
    except _StaysCode:
        return None
    if any(operation_of(node) is Op.ADD and len(operands(node)) >= _FEWEST_TERMS for node in walk(value)):
        return renumber(value, code.source.wires)
    return None


class _Runner:
    """The first wires hold the inputs, and the others start at zero."""

    def __init__(self, inputs: int) -> None:
        self.inputs, self.assigned = inputs, 0
        self.targets: set[tuple[int, ...]] = set()

    def run(self, step: Step, wires: Sequence[int], before: _Variables) -> _Variables:
        if isinstance(step, Block):
            for part in step.parts:
                before = self.run(part.step, [wires[wire] for wire in part.wires], before)
            return before
        if isinstance(step, Store):
            return before | dict(self._stored(step, wires, before))
        if isinstance(step, Branch):
            test = self.value(renumber(step.condition, wires), before)
            yes, no = (self.run(side, wires, before) for side in step.inner)
            changed = [name for name in yes | no if yes.get(name) is not no.get(name)]
            return before | {name: _either(test, yes.get(name), no.get(name)) for name in changed}
        raise _StaysCode

    def _stored(self, step: Store, wires: Sequence[int], before: _Variables) -> list[tuple[tuple[int, ...], _Sum]]:
        found = []
        for target, value in zip(step.targets, step.values, strict=True):
            name = tuple(wires[wire] for wire in target.wires)
            overlaps = name not in self.targets and mask_of(name) & self.assigned
            if target.modulus or overlaps or min(name) < self.inputs:
                raise _StaysCode
            self.targets.add(name)
            self.assigned |= mask_of(name)
            terms = _terms(self.value(renumber(value, wires), before), len(name))
            found.append((name, _Sum(terms, bool(step.exactly))))
        return found

    def _is_still_zero(self, name: tuple[int, ...]) -> bool:
        """For wires that are no variable on this path. They must be no part of one either."""
        return min(name) >= self.inputs and (name in self.targets or not mask_of(name) & self.assigned)

    def value(self, expr: Expr, variables: _Variables) -> Expr:
        """The expression, in terms of the inputs."""
        if not expr.reads >> self.inputs:
            return expr
        match expr:
            case Apply(Op.SIGNED, (Bits(name), Const(size))) if name in variables and size == len(name):
                total = combined(Op.ADD, variables[name].terms)
                fits = -(1 << size - 1) <= bounds(total).least and bounds(total).most < 1 << size - 1
                return total if variables[name].exact and fits else applied(Op.SIGNED, total, Const(size))
            case Bits(name) if name in variables:
                total = combined(Op.ADD, variables[name].terms)
                fits = bounds(total).least >= 0 and bounds(total).width <= len(name)
                return total if variables[name].exact and fits else low(total, len(name))
            case Bits(name) if self._is_still_zero(name):
                return Const(0)
            case Bits() | Cover() | Network():
                raise _StaysCode
        found = with_operands(expr, [self.value(operand, variables) for operand in operands(expr)])
        if found.height > _TALLEST:
            raise _StaysCode
        return found


def _terms(value: Expr, width: int) -> tuple[Expr, ...]:
    """Terms whose sum has the same low `width` bits as the value."""
    match value:
        case Const(0):
            return ()
        case Apply(Op.ADD, args):
            return tuple(term for arg in args for term in _terms(arg, width))
        case Apply(Op.JOIN | Op.SIGNED, (inner, Const(size))) if size >= width:
            return _terms(inner, width)
    return (value,)


def _either(test: Expr, yes: _Sum | None, no: _Sum | None) -> _Sum:
    """The terms that both sides start with need no choice. A variable that a side has not assigned is zero there."""
    first, second = (side.terms if side else () for side in (yes, no))
    shared = 0
    while shared < min(len(first), len(second)) and first[shared] == second[shared]:
        shared += 1
    choice = applied(Op.IF, test, combined(Op.ADD, first[shared:]), combined(Op.ADD, second[shared:]))
    return _Sum((*first[:shared], choice), all(side.exact for side in (yes, no) if side))
