"""The steps that a definition has come to so far, and what is known at that point in its body."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from lark import Token

from revcomp.ir.definedness import can_fail, total_form
from revcomp.ir.expression import (
    Const,
    Expr,
    applied,
    bits,
    combined,
    renumber,
)
from revcomp.ir.operations import Op
from revcomp.ir.statements import Branch, TypedWires
from revcomp.ir.steps.blocks import Origin, PlacedStep, block_on, touched_by, written_by
from revcomp.ir.steps.control import Assume, Scoped
from revcomp.ir.steps.promises import ALWAYS, Promise
from revcomp.language import expressions
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.statements.moves import Statements
from revcomp.language.values import Register, Value
from revcomp.passes.updates import bounded_within
from revcomp.support import limits
from revcomp.support.arrays import mask_of, ones
from revcomp.support.errors import Place, show
from revcomp.support.numbering import Numbering
from revcomp.support.wires import Wire


class Output(NamedTuple):
    """Some of an oracle's output wires take `value`, as it stands once the first `after` parts have acted."""

    register: Register
    value: Expr
    after: int


class Parts:
    """The wires from `inputs` on are an oracle's outputs. They are assigned once, and never read.

    If the definition is `called`, its callers must be shown to meet what it assumes.
    """

    def __init__(
        self, name: Token, declared: dict[str, Value], wires: Sequence[Wire], inputs: int, called: bool
    ) -> None:
        self.name, self.declared, self.wires, self.inputs = name, declared, wires, inputs
        self.names = list(map(attrgetter("name"), wires))
        self.bounded = tuple(
            TypedWires(each.wires, each.modulus)
            for each in expressions.registers_in(declared.values())
            if wires[each.wires[0]].modulus
        )
        self.statements = Statements(declared, self.names)
        self.parts: list[PlacedStep] = []
        self.outputs: list[Output] = []
        self.assigned = 0
        self.size, self.called = 0, called
        self.undone_later: list[TypedWires] | None = None
        """Inside the first block of a `with`, the `mod N` registers that it may take out of range."""
        self.assumed: list[Expr] = []
        """What `assume` has said, and no statement has changed since."""
        self.branch: tuple[Expr, int] = ALWAYS, 0
        """The condition of the open `if` blocks, and how many parts came before the outermost."""

    def scope_within(self, scope: Scope) -> Scope:
        """The scope for the body, which can ask what is known at each point."""
        return replace(scope, holding=self._holding)

    def _holding(self) -> list[Expr]:
        ranges = [applied(Op.LT, each.value, Const(each.limit)) for each in self.bounded]
        return [*ranges, *self.assumed, self.branch[0]]

    def _origin(self, scope: Scope, node: Node | Token, callee: str | None = None) -> Origin:
        place = scope.source.at(node)
        return Origin(str(self.name), place.offset, place, callee)

    def _append(self, scope: Scope, part: PlacedStep, origin: Origin) -> None:
        self.size += part.step.length
        limits.EXPANSION.check(self.size, f"{self.name} expands to at least", scope.source.at(self.name))
        self.parts.append(replace(part, origin=origin))
        self._note_change(scope, part, origin.place)

    def _note_change(self, scope: Scope, part: PlacedStep, place: Place) -> None:
        written = mask_of(part.writes)
        scope.note_change(written, place)
        self.assumed = [each for each in self.assumed if not each.reads & written]

    def _inside(self, condition: Expr) -> Expr:
        """The condition, together with those of the open blocks."""
        return condition if self.branch[0] == ALWAYS else applied(Op.AND, self.branch[0], condition)

    def _known(self, condition: Expr, wires: int) -> Expr:
        """The condition, with those of the open blocks, and with what is assumed of these wires."""
        assumed = [each for each in self.assumed if each.reads & wires]
        inside = self._inside(condition)
        return combined(Op.AND, [*assumed, *([] if inside == ALWAYS else [inside])])

    def _condition(self, scope: Scope, node: Node) -> Expr:
        """One that has a value only inside the open blocks takes their conditions with it."""
        condition = expressions.condition(scope, node)
        total_form(condition := self._inside(condition) if can_fail(condition) else condition, self.bounded)
        self._check_read(scope, condition.reads, node)
        return condition

    def _either(
        self, scope: Scope, condition: Expr, yes: list[PlacedStep], no: list[PlacedStep], node: Node | Token
    ) -> PlacedStep:
        self._check_control(scope, condition, written_by(yes + no), node)
        index = Numbering(self._with_whole_registers(condition.reads | touched_by(yes + no)))
        sides = block_on(index, yes), block_on(index, no)
        return PlacedStep(Branch(renumber(condition, index), *sides, bounded_within(self.bounded, index)), index.wires)

    def _put_under(self, scope: Scope, condition: Expr, first: int, node: Node) -> None:
        """Makes the parts from `first` on act only if the condition holds."""
        parts, self.parts[first:] = self.parts[first:], []
        if parts and condition != Const(0):
            self.parts.append(replace(self._either(scope, condition, parts, [], node), origin=parts[0].origin))

    def _scoped(self, parts: list[PlacedStep], first_local: int, place: Place) -> PlacedStep:
        outer = self._with_whole_registers(touched_by(parts) & (1 << first_local) - 1)
        index = Numbering(outer | mask_of(range(first_local, len(self.names))))
        inside = bounded_within([each for each in self.bounded if each.wires[0] < first_local], index)
        ranges = tuple(Promise(each.wires, each.limit) for each in inside)
        scoped = Scoped(outer.bit_count(), block_on(index, parts), ranges, tuple(self.names[w] for w in index), place)
        return PlacedStep(scoped, index.wires[: scoped.width])

    def _with_whole_registers(self, wires: int) -> int:
        """The mask, with the whole of each `mod N` register that it has a part of."""
        for register in (mask_of(each.wires) for each in self.bounded):
            if wires & register:
                wires |= register
        return wires

    def _in_range(self, register: TypedWires, place: Place) -> PlacedStep:
        size, name = len(register.wires), self.names[register.wires[0]].rpartition("[")[0]
        holds = applied(Op.LT, bits(size), Const(register.limit))
        return PlacedStep(Assume(size, holds, True, f"{name} is below {show(register.limit)}", place), register.wires)

    def _check_control(self, scope: Scope, condition: Expr, written: int, node: Node | Token) -> None:
        if own := ones(written & condition.reads):
            raise scope.error(
                f"{self.names[own[0]]} is a target of this statement and also its control; "
                "test other bits, or write one assignment, as in `x = f if x < 15 else x`",
                node,
            )

    def _check_read(self, scope: Scope, wires: int, node: Node) -> None:
        if wires >> self.inputs and self.inputs < len(self.wires):
            name = self.names[wires.bit_length() - 1]
            raise scope.error(f"{name} is an output, so it can only be assigned; use a gate for this, or let", node)
