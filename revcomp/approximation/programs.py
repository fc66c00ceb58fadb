"""Puts integer code in the place of each rounded formula of a program, and keeps a record of each for the prover.

The code is not trusted, but this file is, as `ir/translation.py` is for the other passes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from revcomp.approximation.ways import Way
from revcomp.fixed_point.composing import composed
from revcomp.ir.definedness import can_fail
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Computed,
    Const,
    Expr,
    Rounded,
    applied,
    localize,
    low,
    renumber,
    rewritten,
    walk,
    with_operands,
)
from revcomp.ir.model import Approximation
from revcomp.ir.operations import Op
from revcomp.ir.real_values import has_reals, is_real
from revcomp.ir.statements import Assign, Branch, Oracle, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume, Repeat, Scoped
from revcomp.logic.wiring import part_of
from revcomp.passes import updates
from revcomp.reals.domains import stays_within
from revcomp.reals.roundings import Rounding
from revcomp.routines.routine import Routine

Chooser: TypeAlias = Callable[[Rounding], Way | None]
"""With no way, a formula of several variables is made of parts."""


class Replacer:
    """Equal roundings get the same code, so a statement that is undone is undone exactly."""

    def __init__(self, choose: Chooser) -> None:
        self._choose = choose
        self.made: dict[Rounding, Approximation] = {}
        self._done: dict[Step, Step] = {}

    def step(self, step: Step) -> Step:
        if step not in self._done:
            self._done[step] = self._step(step) if has_reals(step) else step
        return self._done[step]

    def _step(self, step: Step) -> Step:
        match step:
            case Block():
                return self._block(step)
            case Repeat() | Scoped():
                return replace(step, body=self.step(step.body))
            case Branch():
                condition = self._whole(step.condition)
                return replace(step, condition=condition, yes=self._block(step.yes), no=self._block(step.no))
            case Assume():
                return replace(step, condition=self._whole(step.condition))
            case Oracle(written):
                inputs, outputs = written.changed[0], len(written.changed)
                return updates.oracle(inputs, outputs, self._whole(written.values[0]), written.bounded)
        assert isinstance(step, Assign)
        values, condition = tuple(map(self._whole, step.written.values)), self._whole(step.written.condition)
        written = step.written._replace(values=values, condition=condition)
        part = updates.assigning(written, [f"x[{wire}]" for wire in range(step.width)], None)
        assert isinstance(part.step, Assign)
        return Assign(written, Block(step.width, tuple(each.placed(part.wires) for each in part.step.updates.parts)))

    def _block(self, block: Block) -> Block:
        return Block(block.width, tuple(replace(part, step=self.step(part.step)) for part in block.parts))

    def _whole(self, value: Expr) -> Expr:
        """The value as one piece of code, which runs once forwards and once back. Each field of a join is its own."""
        if not is_real(value):
            return value
        if isinstance(value, Apply) and value.op is Op.JOIN:
            return with_operands(value, [*map(self._whole, value.args)])
        value = self._value(value)
        if can_fail(value) or not any(isinstance(node, Computed) for node in walk(value)):
            return value
        local, wires = localize(value)
        result = (routine := Routine(len(wires))).ready(local)
        return Computed(Bits(tuple(wires)), Block(routine.width, tuple(routine.parts)), result)

    def _value(self, value: Expr) -> Expr:
        def changed(node: Expr) -> Expr:
            if isinstance(node, Rounded):
                return _applied(self._approximation(node.rounding).value, node.source)
            if isinstance(node, Computed) and is_real(node):
                self._statements(node.step, tuple(range(node.step.width)), routine := Routine(node.step.width))
                result = routine.ready(self._value(node.value))
                return Computed(node.source, Block(routine.width, tuple(routine.parts)), result)
            if isinstance(node, After) and is_real(node):
                return replace(node, step=self.step(node.step), value=self._whole(node.value))
            return node

        return rewritten(value, changed)

    def _statements(self, step: Step, wires: tuple[int, ...], routine: Routine) -> None:
        """Ordinary code takes the new statements among its own."""
        assert isinstance(step, Block)
        for part in (each.placed(wires) for each in step.parts):
            first, own = len(routine.parts), part.step
            if not has_reals(own) or own.is_reversible:
                routine.add(replace(part, step=self.step(own)))
            elif isinstance(own, Store):
                targets = [each._replace(wires=tuple(part.wires[w] for w in each.wires)) for each in own.targets]
                routine.store(targets, [self._value(renumber(each, part.wires)) for each in own.values], own.exactly)
            elif isinstance(own, Branch):
                condition, sides = routine.ready(self._value(renumber(own.condition, part.wires))), []
                for side in own.inner:
                    with routine.side(Const(1)) as parts:
                        self._statements(side, part.wires, routine)
                    sides.append(parts)
                bounded = [updates.placed(each, dict(enumerate(part.wires))) for each in own.bounded]
                routine.branch(condition, sides[0], sides[1], bounded)
            else:
                self._statements(own, part.wires, routine)
            routine.parts[first:] = [replace(each, origin=part.origin) for each in routine.parts[first:]]

    def _approximation(self, rounding: Rounding) -> Approximation:
        if rounding not in self.made:
            way = self._choose(rounding) if all(rounding.domain) else _NEVER_USED
            code = way.code() if way else self._value(composed(rounding).value)
            to_prove = code if way and not way.rounds_down else None
            value = _fitting(code, rounding, bool(way and way.rounds_down))
            self.made[rounding] = Approximation(rounding, value, to_prove, way.name if way else "")
        return self.made[rounding]


_NEVER_USED = Way("", 0, 0, lambda: Const(0), rounds_down=True)


def _fitting(code: Expr, rounding: Rounding, rounds_down: bool) -> Expr:
    """Near an end of the range, only one neighbour fits. The other is moved to it."""
    if isinstance(code, Computed):
        return replace(code, value=_fitting(code.value, rounding, rounds_down))
    least, most, endless = rounding.least, rounding.most, float("inf")
    if not stays_within(rounding, least, endless) and not (rounds_down and len(rounding.widths) > 1):
        code = applied(Op.MAX, code, Const(least))
    if not rounds_down and not stays_within(rounding, -endless, most):
        code = applied(Op.MIN, code, Const(most))
    return applied(Op.SIGNED, code, Const(rounding.outputs)) if least < 0 else low(code, rounding.outputs)


def _applied(value: Expr, source: Expr) -> Expr:
    """The value, with the bits of `source` for its wires."""

    def bits_of(node: Expr) -> Expr:
        if not isinstance(node, Bits):
            return node
        assert node.wires == tuple(range(node.wires[0], node.wires[-1] + 1))
        return part_of(source, node.wires[0], len(node.wires))

    return rewritten(value, bits_of)
