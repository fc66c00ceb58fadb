"""Collects the statements of ordinary code. Each variable lies on wires of its own, after the inputs.

Those wires are only names. Which values get real wires, and for how long, is decided when the code is compiled.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from revcomp.ir.definedness import can_fail, check_defined
from revcomp.ir.expression import (
    Apply,
    Bits,
    Computed,
    Const,
    Expr,
    Lookup,
    applied,
    bits,
    combined,
    fields,
    joined,
    localize,
    low,
    operands,
    provided,
    reads_of,
    renumber,
    rewritten,
    support,
    walk,
    with_operands,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import Range, bounds
from revcomp.ir.statements import Branch, Store, TypedWires
from revcomp.ir.steps.blocks import Block, PlacedStep, block_on, touched_by
from revcomp.ir.steps.control import Assume
from revcomp.passes.updates import bounded_within
from revcomp.support import limits
from revcomp.support.arrays import mask_of
from revcomp.support.errors import InputError, Place
from revcomp.support.numbering import Numbering, moved


class Routine:
    """`guards` are conditions that hold at this point. They let a value such as `a // b` be defined."""

    def __init__(self, inputs: int, width: int = 0) -> None:
        self.inputs, self.width = inputs, max(inputs, width)
        self.parts: list[PlacedStep] = []
        self.guards: list[Expr] = []
        self.typed: list[Expr] = []
        """The ranges of `mod N` variables, which hold whatever is assigned."""
        self._ranges: dict[Expr, Range] = {}
        self._length = 0

    def fresh(self, count: int) -> tuple[int, ...]:
        """Wires for a new variable. They are zero until it is assigned."""
        self.width += count
        limits.VARIABLES.check(self.width, "its variables have over")
        return tuple(range(self.width - count, self.width))

    def range_of(self, value: Expr) -> Range:
        narrowed: dict[Expr, Expr] = {}

        def with_ranges(node: Expr) -> Expr:
            if node not in narrowed:
                if node in self._ranges:
                    least, most = map(Const, self._ranges[node])
                    narrowed[node] = applied(Op.MIN, applied(Op.MAX, node, least), most)
                elif isinstance(node, Apply | Lookup):
                    narrowed[node] = with_operands(node, [*map(with_ranges, operands(node))])
            return narrowed.get(node, node)

        return bounds(with_ranges(value))

    def hold(self, value: Expr) -> Expr:
        """A new variable that holds the value exactly."""
        if isinstance(value, Const):
            return value
        variable = self._variable_for(self.range_of(value))
        self._store_exactly(variable, value)
        return variable

    def join(self, sides: Sequence[tuple[Expr, list[PlacedStep]]]) -> Expr:
        """One variable for the values that the sides of a branch end with. Each side's parts gain an assignment."""
        if len({value for value, _ in sides}) == 1:
            return sides[0][0]
        ends = [end for value, _ in sides for end in self.range_of(value)]
        variable, outer = self._variable_for(Range(min(ends), max(ends))), self.parts
        for value, self.parts in sides:
            self._store_exactly(variable, value)
        self.parts = outer
        return variable

    def _variable_for(self, values: Range) -> Expr:
        limits.INTEGER_SIZE.check(values.width, "a variable can take")
        wires = Bits(self.fresh(max(1, values.width)))
        variable = applied(Op.SIGNED, wires, Const(len(wires.wires))) if values.least < 0 else wires
        self._ranges[variable] = values
        return variable

    def _store_exactly(self, variable: Expr, value: Expr) -> None:
        self.store([TypedWires(tuple(support(variable)))], [value], exactly=self._ranges[variable])

    def store(
        self, targets: Sequence[TypedWires], values: Sequence[Expr], exactly: tuple[int, ...] | None = None
    ) -> None:
        """The targets all change at once. Each takes its value's low bits, or its remainder."""
        values = [self.ready(value) for value in values]
        index = Numbering(reads_of(*values, *(target.value for target in targets)))
        local = tuple(target._replace(wires=moved(target.wires, index)) for target in targets)
        step = Store(len(index), local, tuple(renumber(value, index) for value in values), exactly and (*exactly,))
        self.add(PlacedStep(step, tuple(index)))

    def require(self, condition: Expr, text: str, place: Place | None, owed: bool = True) -> None:
        local, wires = localize(self.ready(condition))
        self.add(PlacedStep(Assume(len(wires), local, owed, text, place), tuple(wires)))
        self.guards.append(condition)

    def add(self, part: PlacedStep) -> None:
        self._length += 1 if isinstance(part.step, Branch) else part.step.length
        limits.EXPANSION.check(self._length, "this code expands to at least")
        self.parts.append(part)
        if self.guards:
            written = mask_of(part.writes)
            self.guards = [guard for guard in self.guards if not guard.reads & written]

    @contextmanager
    def side(self, holds: Expr) -> Iterator[list[PlacedStep]]:
        """Collects the parts of one side of a branch."""
        parts, guards = self.parts, self.guards
        self.parts, self.guards = [], [*guards, holds]
        try:
            yield self.parts
        finally:
            self.parts, self.guards = parts, guards

    def branch(
        self, condition: Expr, yes: Sequence[PlacedStep], no: Sequence[PlacedStep], bounded: Sequence[TypedWires] = ()
    ) -> None:
        """The condition must have been made `ready` before either side was collected.

        Only a branch that passes can rewrite takes the ranges for granted. Any other is built for every state.
        """
        if yes or no:
            index = Numbering(condition.reads | touched_by([*yes, *no]))
            step = Branch(renumber(condition, index), block_on(index, yes), block_on(index, no), ())
            if step.is_reversible:
                step = replace(step, bounded=bounded_within(bounded, index))
            self.add(PlacedStep(step, tuple(index)))

    def ready(self, value: Expr) -> Expr:
        """The value, defined on every state, and with any code that it calls made part of this."""
        value = self.defined(value)
        if not any(isinstance(node, Computed) for node in walk(value)):
            return value
        inlined: dict[tuple[Expr, Block], tuple[int, ...]] = {}

        def opened(node: Expr) -> Expr:
            if not isinstance(node, Computed) or not isinstance(step := node.step, Block):
                return node
            if (node.source, step) not in inlined:
                wires = inlined[node.source, step] = self.fresh(step.width)
                given = bounds(node.source).width
                if isinstance(node.source, Apply) and node.source.op is Op.JOIN:
                    given = sum(size for _, size in fields(node.source))
                self.store([TypedWires(wires[: max(1, given)])], [node.source])
                self.add(PlacedStep(step, wires))
            return renumber(node.value, inlined[node.source, step])

        return rewritten(value, opened)

    def defined(self, value: Expr) -> Expr:
        """The value, made 0 where the guards do not hold if only they keep it defined."""
        if not can_fail(value):
            return value
        tests = [guard for guard in self.guards if guard.reads & value.reads]
        try:
            check_defined(value)
        except InputError:
            for node in filter(self._ranges.__contains__, walk(value)):
                ends = zip((Op.GE, Op.LE), self._ranges[node], bounds(node), strict=True)
                tests += [applied(op, node, Const(end)) for op, end, plainly in ends if end != plainly]
            tests += [each for each in self.typed if each.reads & value.reads and each not in tests]
            if not tests:
                raise
            check_defined(value := provided(combined(Op.AND, tests), value))
        return value

    def _within_range(self, value: Expr) -> Expr:
        """The value, in a form that shows as much of its range to those who do not know the variables'."""
        own = self.range_of(value)
        return low(value, max(1, own.width)) if own.least >= 0 and own.width < bounds(value).width else value

    def results(self, values: Sequence[Expr]) -> list[Expr]:
        """Each value as it stands at the end, as an expression of the inputs."""
        if not self.parts and not any(value.reads >> self.inputs for value in values):
            return [self.defined(value) for value in values]
        values = [self._within_range(self.ready(value)) for value in values]
        step = Block(self.width, tuple(self.parts))
        return [Computed(bits(self.inputs), step, value) for value in values]


def side_by_side(values: Sequence[Expr], widths: Sequence[int]) -> Expr:
    """The low bits of each value. Results of one routine stay one, so that it runs once."""
    results = [value for value in values if isinstance(value, Computed)]
    if len(results) == len(values) and len({(each.source, each.step) for each in results}) == 1:
        return replace(results[0], value=joined([each.value for each in results], widths))
    return joined(values, widths)
