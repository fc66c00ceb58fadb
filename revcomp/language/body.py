"""The body of a definition: its statements in order, with loops unrolled and conditions applied."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lark import Token

from revcomp.ir.control import Repeat
from revcomp.ir.definedness import can_fail, total_form
from revcomp.ir.expression import Const, Expr, applied, negation, provided, renumber, support
from revcomp.ir.operations import Op
from revcomp.ir.statements import Branch, TypedWires
from revcomp.ir.steps import ALWAYS, Block, Origin, PlacedStep
from revcomp.language import assignments, expressions
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.statements import Statements
from revcomp.language.values import Register, Value, as_read, length, mask
from revcomp.passes.updates import bounded_within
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
        self.bounded = tuple(
            TypedWires(each.wires, each.modulus)
            for each in expressions.registers_in(declared.values())
            if wires[each.wires[0]].modulus
        )
        self.statements = Statements(declared, self.names)
        self.parts: list[PlacedStep] = []
        self.outputs: list[Output] = []
        self.assigned = 0
        self.size = 0
        self.branch: tuple[Expr, int] = ALWAYS, 0
        """The condition of the open `if` blocks, and how many parts came before the outermost."""

    def run(self, scope: Scope, body: Node) -> None:
        actions = {"loop": self._loop, "branch": self._branch, "let": self._let, "statement": self._statement}
        outer = set(scope.names)
        for i, node in enumerate(body.children):
            if node.data == "let":
                _note_if_lost(
                    scope, [name for name in node.children[1].children if name in outer], body.children[i + 1 :]
                )
            actions[node.data](scope, node)

    def _loop(self, scope: Scope, node: Node) -> None:
        keyword, names, over, body = node.children
        self._check_new(scope, names)
        items = expressions.value(scope, over)
        if (length(items) or 0) < 2 or any(_mentions(body, name) for name in names.children) or self._assigns(body):
            scope.inner().loop(keyword, names, items, lambda turn: self.run(turn, body))
        else:
            self._repeat(scope, body, length(items) or 0, keyword)

    def _assigns(self, node: Node) -> bool:
        """Whether it may assign an output."""
        return any(
            _mentions(node, name)
            for name, own in self.declared.items()
            if mask(expressions.registers_in([own])) >> self.inputs
        )

    def _repeat(self, scope: Scope, body: Node, times: int, keyword: Token) -> None:
        """The body is read a second time, to see that it uses no value that the first turn has changed."""
        first = len(self.parts)
        for _ in range(2):
            size = self.size
            del self.parts[first:]
            self.run(scope.inner(), body)
        self.size = size
        if turn := self.parts[first:]:
            index = {wire: i for i, wire in enumerate(sorted({wire for part in turn for wire in part.wires}))}
            loop = Repeat(Block(len(index), tuple(part.placed(index) for part in turn)), times)
            self.parts[first:] = [PlacedStep(loop, tuple(index))]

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
        condition, before = self._condition(scope, test), self.assigned
        if condition.reads and not no and self._is_guard(scope, condition, yes):
            return self._statement(scope.inner(), yes.children[0], condition)
        assigned, sides = [], []
        for holds, block in ((condition, yes), (Const(0) if condition == ALWAYS else negation(condition), no)):
            self.assigned, first = before, len(self.parts)
            if block and holds != Const(0):
                self._block(scope, block, holds if condition.reads else ALWAYS)
            assigned.append(self.assigned)
            sides.append(self.parts[first:] if condition.reads else [])
        if condition.reads and (odd := ones(assigned[0] ^ assigned[1])):
            raise scope.error(f"only one branch assigns {self.names[odd[0]]}; give it a value in both", keyword)
        self.assigned = assigned[0] | assigned[1]
        if any(sides):
            del self.parts[-sum(map(len, sides)) :]
            self.parts.append(
                replace(
                    self._either(scope, condition, sides[0], sides[1], keyword), origin=self._origin(scope, keyword)
                )
            )
        return None

    def _is_guard(self, scope: Scope, condition: Expr, block: Node) -> bool:
        """Whether the block is one assignment to a register that the condition reads, as `when` allows."""
        if [each.data for each in block.children] != ["statement"]:
            return False
        action, guard = block.children[0].children
        if guard or action.data not in ("assign", "update"):
            return False
        targets = expressions.registers_in(expressions.places(scope, action.children[0].children))
        return bool(mask(targets) & condition.reads)

    def _block(self, scope: Scope, block: Node, condition: Expr) -> None:
        outer = self.branch
        if condition != ALWAYS:
            self.branch = (self._inside(condition), len(self.parts) if outer[0] == ALWAYS else outer[1])
        (self._branch if block.data == "branch" else self.run)(scope.inner(), block)
        self.branch = outer

    def _inside(self, condition: Expr) -> Expr:
        """The condition, together with those of the open blocks."""
        return condition if self.branch[0] == ALWAYS else applied(Op.AND, self.branch[0], condition)

    def _either(
        self, scope: Scope, condition: Expr, yes: list[PlacedStep], no: list[PlacedStep], node: Node | Token
    ) -> PlacedStep:
        self._check_control(scope, condition, mask_of(wire for part in (*yes, *no) for wire in part.writes), node)
        touched = {*support(condition), *(wire for part in (*yes, *no) for wire in part.wires)}
        touched.update(wire for each in self.bounded if not touched.isdisjoint(each.wires) for wire in each.wires)
        index = {wire: i for i, wire in enumerate(sorted(touched))}
        sides = (Block(len(index), tuple(part.placed(index) for part in side)) for side in (yes, no))
        branch = Branch(renumber(condition, index), next(sides), next(sides), bounded_within(self.bounded, index))
        return PlacedStep(branch, tuple(index))

    def _condition(self, scope: Scope, node: Node) -> Expr:
        """One that has a value only inside the open blocks takes their conditions with it."""
        condition = expressions.condition(scope, node)
        total_form(condition := self._inside(condition) if can_fail(condition) else condition, self.bounded)
        self._check_read(scope, condition.reads, node)
        return condition

    def _check_control(self, scope: Scope, condition: Expr, written: int, node: Node | Token) -> None:
        if own := ones(written & condition.reads):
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

    def _statement(self, scope: Scope, node: Node, guarded_by: Expr = ALWAYS) -> None:
        action, guard = node.children
        condition, origin = self._condition(scope, guard) if guard else guarded_by, self._origin(scope, action)
        if action.data in ("assign", "update"):
            assigned, sign = assignments.pairs(scope, action), action.children[1]
            for _, value in assigned:
                self._check_read(scope, value.reads, action.children[-1])
            if sign == "=" and not guard and all(register.wires[0] >= self.inputs for register, _ in assigned):
                return self._output(scope, assigned, action)
            self._check_read(scope, mask(register for register, _ in assigned), action)
            if any(can_fail(value) for _, value in assigned):
                condition = self._inside(condition) if condition != Const(0) else condition
            part = assignments.part_of(assigned, sign, condition, self.bounded, self.names, origin.place)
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
            if condition.reads:
                part = self._either(scope, condition, [part], [], guard)
        if condition != Const(0):
            self.size += part.step.length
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
            total_form(value, self.bounded)
            self.assigned |= mask([register])
            self.outputs.append(Output(register, value, len(self.parts)))


def _note_if_lost(scope: Scope, hiding: Sequence[Token], rest: Sequence[Node]) -> None:
    """A `let` of a name from outside the block makes a new one. If nothing reads that, a change was probably meant."""
    for name in hiding:
        if not any(_mentions(node, name) for node in rest):
            place = scope.source.at(name)
            scope.notes[
                f"the {name} at {place.file}:{place.line} is never used: it hides the outer {name} until its block "
                "ends, and does not change it; to add up over a loop, write sum(... for ...)"
            ] = None


def _mentions(node: Node | Token | None, name: str) -> bool:
    if node is None or isinstance(node, Token):
        return node == name
    return any(_mentions(child, name) for child in node.children)
