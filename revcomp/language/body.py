"""The body of a definition: its statements in order, with loops unrolled and conditions applied."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lark import Token

from revcomp.ir.definedness import can_fail, check_defined
from revcomp.ir.expression import Const, Expr, applied, negation, provided
from revcomp.ir.operations import Op
from revcomp.ir.steps import ALWAYS, Origin, PlacedStep, gathered
from revcomp.language import assignments, expressions
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.statements import Statements
from revcomp.language.values import Register, Value, as_read, mask
from revcomp.passes.conditioning import conditioned
from revcomp.support import limits
from revcomp.support.arrays import mask_of, ones
from revcomp.support.wires import Wire


class Output(NamedTuple):
    """Some of an oracle's output wires take `value`, as it stands once the first `after` parts have acted."""

    register: Register
    value: Expr
    after: int


class Body:
    """The wires from `inputs` on are an oracle's outputs. They are assigned once, and never read."""

    def __init__(self, name: Token, declared: dict[str, Value], wires: Sequence[Wire], inputs: int) -> None:
        self.name, self.declared, self.wires, self.inputs = name, declared, wires, inputs
        self.names = [wire.name for wire in wires]
        self.statements = Statements(declared, self.names)
        self.parts: list[PlacedStep] = []
        self.outputs: list[Output] = []
        self.assigned = 0
        self.size = 0
        self.branch: tuple[Expr, int] = ALWAYS, 0
        """The condition of the open `if` blocks, and how many parts came before the outermost."""

    def run(self, scope: Scope, body: Node) -> None:
        actions = {"loop": self._loop, "branch": self._branch, "let": self._let, "statement": self._statement}
        for node in body.children:
            actions[node.data](scope, node)

    def _loop(self, scope: Scope, node: Node) -> None:
        keyword, names, over, body = node.children
        self._check_new(scope, names)
        scope.inner().loop(keyword, names, expressions.value(scope, over), lambda turn: self.run(turn, body))

    def _let(self, scope: Scope, node: Node) -> None:
        _, names, *right = node.children
        self._check_new(scope, names)
        values = [as_read(expressions.value(scope, part)) for part in right]
        scope.bind(names, values[0] if len(values) == 1 else tuple(values))

    def _check_new(self, scope: Scope, names: Node) -> None:
        for name in names.children:
            if name in self.declared or name in scope.constants:
                raise scope.error(f"{name} is already a register or a constant; choose another name", name)

    def _branch(self, scope: Scope, node: Node) -> None:
        keyword, test, yes, no = node.children
        condition, before, assigned = self._condition(scope, test), self.assigned, []
        for holds, block in ((condition, yes), (Const(0) if condition == ALWAYS else negation(condition), no)):
            self.assigned = before
            if block and holds != Const(0):
                self._block(scope, keyword, block, holds if condition.reads else ALWAYS)
            assigned.append(self.assigned)
        if condition.reads and (odd := ones(assigned[0] ^ assigned[1])):
            raise scope.error(f"only one branch assigns {self.names[odd[0]]}; give it a value in both", keyword)
        self.assigned = assigned[0] | assigned[1]

    def _block(self, scope: Scope, keyword: Token, block: Node, condition: Expr) -> None:
        first, outer = len(self.parts), self.branch
        if condition != ALWAYS:
            self.branch = (condition, first) if outer[0] == ALWAYS else (applied(Op.AND, outer[0], condition), outer[1])
        (self._branch if block.data == "branch" else self.run)(scope.inner(), block)
        self.branch = outer
        if condition != ALWAYS and self.parts[first:]:
            whole = gathered(self.parts[first:])
            self._check_control(scope, condition, whole, keyword)
            self.parts[first:] = [replace(conditioned(condition, whole), origin=self._origin(scope, keyword))]

    def _condition(self, scope: Scope, node: Node) -> Expr:
        check_defined(provided(self.branch[0], condition := expressions.condition(scope, node)))
        self._check_read(scope, condition.reads, node)
        return condition

    def _check_control(self, scope: Scope, condition: Expr, part: PlacedStep, node: Node | Token) -> None:
        if own := ones(mask_of(part.writes) & condition.reads):
            raise scope.error(
                f"{self.names[own[0]]} is a target of this statement and also its control; "
                "test other bits, or write one assignment, as in `x = f if x < 15 else x`",
                node,
            )

    def _check_read(self, scope: Scope, wires: int, node: Node) -> None:
        if wires >> self.inputs:
            name = self.names[wires.bit_length() - 1]
            raise scope.error(f"{name} is an output, so it can only be assigned; use a gate for this, or let", node)

    def _origin(self, scope: Scope, node: Node | Token, callee: str | None = None) -> Origin:
        place = scope.source.at(node)
        return Origin(str(self.name), place.offset, place, callee)

    def _statement(self, scope: Scope, node: Node) -> None:
        action, guard = node.children
        condition, origin = self._condition(scope, guard) if guard else ALWAYS, self._origin(scope, action)
        if action.data in ("assign", "update"):
            assigned, sign = assignments.pairs(scope, action), action.children[1]
            for _, value in assigned:
                self._check_read(scope, value.reads, action.children[-1])
            if sign == "=" and not guard and all(register.wires[0] >= self.inputs for register, _ in assigned):
                return self._output(scope, assigned, action)
            self._check_read(scope, mask(register for register, _ in assigned), action)
            guarded = self.branch[0] != ALWAYS and any(can_fail(value) for _, value in assigned)
            both = applied(Op.AND, self.branch[0], condition) if guarded else condition
            parts = assignments.parts_of(assigned, sign, both, self.wires, self.names, origin.place)
        else:
            if action.data == "call":
                inverse, reference, places = action.children
                name, *subscripts = reference.children
                callee = scope.callee(name, expressions.parameters(scope, subscripts))
                part = callee.part_on(scope, name, places.children, self.names)
                part, origin = part.inverted() if inverse else part, replace(origin, callee=str(name))
            else:
                part = self.statements.part(scope, action)
            self._check_read(scope, mask_of(part.wires), action)
            self._check_control(scope, condition, part, guard)
            parts = [part if condition == ALWAYS else conditioned(condition, part)]
        for part in parts if condition != Const(0) else ():
            self.size += part.step.size
            limits.EXPANSION.check(self.size, f"{self.name} expands to at least", scope.source.at(self.name))
            self.parts.append(replace(part, origin=origin))
            scope.note_change(mask_of(part.writes), origin.place)
        return None

    def _output(self, scope: Scope, assigned: Sequence[assignments.Pair], node: Node) -> None:
        condition, first = self.branch
        if condition != ALWAYS and len(self.parts) > first:
            raise scope.error("under a condition, assign outputs before any gate statement; move this up", node)
        for register, value in assigned:
            if twice := ones(self.assigned & mask([register])):
                raise scope.error(f"{self.names[twice[0]]} is assigned twice here; give each bit one value", node)
            if register.modulus and not register.whole:
                raise assignments.not_modular(register, self.names, scope.source.at(node))
            value = provided(condition, applied(Op.MOD, value, Const(register.modulus)) if register.modulus else value)
            check_defined(value)
            self.assigned |= mask([register])
            self.outputs.append(Output(register, value, len(self.parts)))
