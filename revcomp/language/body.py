"""The body of a definition: its statements in order, with loops unrolled and conditions applied."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lark import Token

from revcomp.ir.control import Assume, Repeat, Scoped
from revcomp.ir.definedness import can_fail, can_hold, total_form
from revcomp.ir.expression import (
    Bits,
    Const,
    Expr,
    applied,
    bits,
    combined,
    localize,
    negation,
    provided,
    renumber,
    support,
)
from revcomp.ir.operations import Op
from revcomp.ir.statements import Assign, Branch, TypedWires
from revcomp.ir.steps import ALWAYS, Block, Origin, PlacedStep, Promise, Step, gathered
from revcomp.language import assignments, expressions, indices
from revcomp.language.declarations import declare
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.statements import Statements
from revcomp.language.values import Register, Value, as_read, length, mask
from revcomp.passes.updates import bounded_within
from revcomp.routines import functions
from revcomp.support import limits
from revcomp.support.arrays import mask_of, ones
from revcomp.support.errors import Place, show
from revcomp.support.wires import Wire


class Output(NamedTuple):
    """Some of an oracle's output wires take `value`, as it stands once the first `after` parts have acted."""

    register: Register
    value: Expr
    after: int


class Body:
    """The wires from `inputs` on are an oracle's outputs. They are assigned once, and never read.

    If the definition is `called`, its callers must be shown to meet what it assumes.
    """

    def __init__(
        self, name: Token, declared: dict[str, Value], wires: Sequence[Wire], inputs: int, called: bool
    ) -> None:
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
        self.size, self.called = 0, called
        self.undone_later: list[TypedWires] | None = None
        """Inside the first block of a `with`, the `mod N` registers that it may take out of range."""
        self.assumed: list[Expr] = []
        """What `assume` has said, and no statement has changed since."""
        self.branch: tuple[Expr, int] = ALWAYS, 0
        """The condition of the open `if` blocks, and how many parts came before the outermost."""

    def run(self, scope: Scope, body: Node) -> None:
        """The block's local registers last until its end."""
        first, wires, bounded, assumed = len(self.parts), len(self.names), self.bounded, self.assumed
        self.statements_of(scope, body)
        if len(self.names) > wires:
            self.parts[first:] = [self._scoped(self.parts[first:], wires, scope.source.at(_first_var(body)))]
            del self.names[wires:]
            self.bounded = bounded
        self.assumed = [each for each in assumed if each in self.assumed]

    def _scoped(self, parts: list[PlacedStep], first_local: int, place: Place) -> PlacedStep:
        outer = self._touched({wire for part in parts for wire in part.wires if wire < first_local})
        index = {wire: i for i, wire in enumerate([*outer, *range(first_local, len(self.names))])}
        inside = bounded_within([each for each in self.bounded if each.wires[0] < first_local], index)
        ranges = tuple(Promise(each.wires, each.limit) for each in inside)
        body = Block(len(index), tuple(part.placed(index) for part in parts))
        return PlacedStep(Scoped(len(outer), body, ranges, tuple(self.names[w] for w in index), place), tuple(outer))

    def _touched(self, wires: set[int]) -> list[int]:
        """The wires in order, with the whole of each `mod N` register that they are part of."""
        return sorted(wires.union(*(each.wires for each in self.bounded if not wires.isdisjoint(each.wires))))

    def statements_of(self, scope: Scope, body: Node) -> None:
        actions = {
            "loop": self._loop,
            "branch": self._branch,
            "let": self._let,
            "statement": self._statement,
            "var": self._var,
            "within": self._with,
            "repeat": self._while,
            "assume": self._assume,
        }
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

    def _while(self, scope: Scope, node: Node) -> None:
        raise scope.error("a gate cannot undo a while; use it in an oracle, or write a for with an if", node)

    def _var(self, scope: Scope, node: Node) -> None:
        keyword, declared, _, first = node.children
        name, dimensions, _, size = declared.children
        if not size and (first or not dimensions.children):
            raise scope.error(f"a var in a gate needs a type, as in `var {name}: 8`", name)
        value, wires = first and expressions.value(scope, first), [Wire("")] * len(self.names)
        target = declare(scope, declared, wires)
        self.names += [wire.name for wire in wires[len(self.names) :]]
        registers = expressions.registers_in([target])
        self.bounded += tuple(TypedWires(each.wires, each.modulus) for each in registers if each.modulus)
        for own, start in assignments.matched(scope, target, value, first, "=", spread=True) if first else ():
            assert isinstance(own, Register)
            self._assignment(scope, [(own, start)], "+=" if own.modulus else "^=", ALWAYS, self._origin(scope, keyword))

    def _with(self, scope: Scope, node: Node) -> None:
        keyword, compute, act = node.children
        if var := next((each for each in compute.children if each.data == "var"), None):
            raise scope.error("declare this before the with, so that it lasts until the block is undone", var)
        first, outputs = len(self.parts), len(self.outputs)
        outer, bounded, risks = self.undone_later, self.bounded, list[TypedWires]()
        self.undone_later = risks
        self.run(scope.inner(), compute)
        self.undone_later = outer
        if len(self.outputs) > outputs:
            raise scope.error("this block is undone later, so it cannot assign an output; do that after `do`", keyword)
        computed = self.parts[first:]
        self.run(scope.inner(), act)
        self.parts += [part.inverted() for part in reversed(computed)]
        self.bounded = bounded
        if risks:
            self._check_unused_as_modular(scope, risks, self.parts[first:], keyword)
            checks = [self._in_range(each, scope.source.at(keyword)) for each in risks]
            self.parts[first:] = [
                self._scoped([*self.parts[first:], *checks], len(self.names), scope.source.at(keyword))
            ]
        for part in computed:
            self._note_change(scope, part, scope.source.at(keyword))
        if len(self.outputs) == outputs and computed:  # As one part, it can be seen to need no condition around it.
            self.parts[first:] = [gathered(self.parts[first:])]

    def _check_unused_as_modular(
        self, scope: Scope, risks: Sequence[TypedWires], parts: Sequence[PlacedStep], keyword: Token
    ) -> None:
        at_risk = mask_of(wire for each in risks for wire in each.wires)
        for part in parts:
            if wires := ones(at_risk & mask_of(part.wires[wire] for wire in _taken_to_be_in_range(part.step))):
                name = self.names[wires[0]].rpartition("[")[0]
                raise scope.error(
                    f"{name} may be out of its range until this block is undone; use it only after", keyword
                )

    def assumption(self, scope: Scope, node: Node) -> tuple[Expr, str, Place]:
        """The condition, its text and its place. The summary names one that is the user's to keep."""
        condition, place = expressions.condition(scope, node.children[1]), scope.source.at(node)
        text = re.split(r"[\n;#}]", place.text[place.offset + len("assume") : place.offset + 200])[0].strip()
        if not self.called:
            scope.notes[f"it assumes {text}, at {place.file}:{place.line}; the circuit may do anything otherwise"] = (
                None
            )
        return condition, text, place

    def _assume(self, scope: Scope, node: Node) -> None:
        condition, text, place = self.assumption(scope, node)
        self._check_read(scope, condition.reads, node)
        local, wires = localize(total_form(self._inside(condition) if can_fail(condition) else condition, self.bounded))
        self.parts.append(PlacedStep(Assume(len(wires), local, self.called, text, place), tuple(wires)))
        self.assumed = [*self.assumed, condition]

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
        if guard or action.data not in ("assign", "update") or indices.open_index(scope, action):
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
        touched = self._touched(set(support(condition)).union(*(part.wires for part in (*yes, *no))))
        index = dict(zip(touched, range(len(touched)), strict=True))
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
        if wires >> self.inputs and self.inputs < len(self.wires):
            name = self.names[wires.bit_length() - 1]
            raise scope.error(f"{name} is an output, so it can only be assigned; use a gate for this, or let", node)

    def _origin(self, scope: Scope, node: Node | Token, callee: str | None = None) -> Origin:
        place = scope.source.at(node)
        return Origin(str(self.name), place.offset, place, callee)

    def _statement(self, scope: Scope, node: Node, guarded_by: Expr = ALWAYS) -> None:
        action, guard = node.children
        self._action(scope, action, self._condition(scope, guard) if guard else guarded_by, guard)

    def _action(self, scope: Scope, action: Node, condition: Expr, guard: Node | None) -> None:
        origin = self._origin(scope, action)
        if index := indices.open_index(scope, action):
            self._cases(scope, action, index, condition, guard)
        elif scope.fixed and indices.changes_nothing(scope, action):
            return
        elif action.data in ("assign", "update"):
            pairs, sign = assignments.pairs(scope, action)
            assigned = [(own, value) for own, value in pairs if isinstance(own, Register)]
            for _, value in assigned:
                self._check_read(scope, value.reads, action.children[-1])
            are_outputs = all(self.inputs <= own.wires[0] < len(self.wires) for own, _ in assigned)
            if sign == "=" and not guard and are_outputs and not scope.fixed:
                self._output(scope, assigned, action)
            else:
                self._check_read(scope, mask(own for own, _ in assigned), action)
                self._assignment(scope, assigned, sign, condition, origin)
        else:
            part = self.moving(scope, action)
            self._check_read(scope, mask_of(part.wires), action)
            whole = self._either(scope, condition, [part], [], guard or action) if condition.reads else part
            if condition != Const(0):
                self._append(scope, whole, part.origin or origin)

    def _cases(self, scope: Scope, action: Node, index: indices.OpenIndex, condition: Expr, guard: Node | None) -> None:
        """One statement for each value that the index can have."""
        place, outer, first = scope.source.at(index.node), self.branch, len(self.parts)
        self._check_read(scope, index.value.reads, index.node)
        inside = self._known(condition, index.value.reads)
        total_form(provided(inside, functions.index_check(index.value, index.size, place)), self.bounded)
        with scope.counting(index.size, index.node):
            for case in functions.index_values(index.value, index.size):
                test: Expr = applied(Op.EQ, index.value, Const(case))
                start = len(self.parts)
                test = total_form(provided(inside, test), self.bounded) if can_fail(test) else test
                if can_hold(both := applied(Op.AND, inside, test)):
                    self.branch = both, outer[1]
                    self._action(scope.fixing(index.value, case), action, ALWAYS, None)
                    self._put_under(scope, test, start, index.node)
        self.branch = outer
        if condition != ALWAYS:
            self._put_under(scope, condition, first, guard or action)

    def _put_under(self, scope: Scope, condition: Expr, first: int, node: Node) -> None:
        """Makes the parts from `first` on act only if the condition holds."""
        parts, self.parts[first:] = self.parts[first:], []
        if parts and condition != Const(0):
            self.parts.append(replace(self._either(scope, condition, parts, [], node), origin=parts[0].origin))

    def moving(self, scope: Scope, action: Node) -> PlacedStep:
        """A statement that is no assignment."""
        if action.data != "call":
            return self.statements.part(scope, action)
        inverse, reference, places = action.children
        name, *subscripts = reference.children
        callee = scope.callee(name, expressions.parameters(scope, subscripts))
        part, needs, risks = callee.part_on(scope, name, places.children, self.names)
        origin = self._origin(scope, action, str(name))
        part = replace(part, inverse=bool(inverse), origin=origin)
        if self.undone_later is not None:  # The range is owed only once the block has been undone.
            self.undone_later += risks
            self.bounded, risks = tuple(each for each in self.bounded if each not in risks), []
        if not needs and not risks:
            return part
        checks = [[self._in_range(each, origin.place) for each in registers] for registers in (needs, risks)]
        return replace(self._scoped([*checks[0], part, *checks[1]], len(self.names), origin.place), origin=origin)

    def _in_range(self, register: TypedWires, place: Place) -> PlacedStep:
        size, name = len(register.wires), self.names[register.wires[0]].rpartition("[")[0]
        holds = applied(Op.LT, bits(size), Const(register.limit))
        return PlacedStep(Assume(size, holds, True, f"{name} is below {show(register.limit)}", place), register.wires)

    def _known(self, condition: Expr, wires: int) -> Expr:
        """The condition, with those of the open blocks, and with what is assumed of these wires."""
        assumed = [each for each in self.assumed if each.reads & wires]
        inside = self._inside(condition)
        return combined(Op.AND, [*assumed, *([] if inside == ALWAYS else [inside])])

    def _assignment(
        self, scope: Scope, assigned: Sequence[tuple[Register, Expr]], sign: str, condition: Expr, origin: Origin
    ) -> None:
        reads = mask_of(support(*(value for _, value in assigned)))
        needs_guard = any(can_fail(value) or _is_divisor(own, sign, value) for own, value in assigned)
        guarded = condition
        if needs_guard and condition != Const(0):
            guarded = self._known(condition, reads)
        part = assignments.part_of(assigned, sign, guarded, self.bounded, self.names, origin.place)
        if condition != Const(0):
            self._append(scope, part, origin)

    def _append(self, scope: Scope, part: PlacedStep, origin: Origin) -> None:
        self.size += part.step.length
        limits.EXPANSION.check(self.size, f"{self.name} expands to at least", scope.source.at(self.name))
        self.parts.append(replace(part, origin=origin))
        self._note_change(scope, part, origin.place)

    def _note_change(self, scope: Scope, part: PlacedStep, place: Place) -> None:
        written = mask_of(part.writes)
        scope.note_change(written, place)
        self.assumed = [each for each in self.assumed if not each.reads & written]

    def _output(self, scope: Scope, assigned: Sequence[tuple[Register, Expr]], node: Node) -> None:
        condition, first = self.branch
        if condition != ALWAYS and len(self.parts) > first:
            raise scope.error("under a condition, assign outputs before any gate statement; move this up", node)
        for register, value in assigned:
            if twice := ones(self.assigned & mask([register])):
                raise scope.error(f"{self.names[twice[0]]} is assigned twice here; give each bit one value", node)
            if register.modulus and not register.whole:
                raise assignments.not_modular(register, self.names, scope.source.at(node))
            value = provided(condition, applied(Op.MOD, value, Const(register.modulus)) if register.modulus else value)
            if can_fail(value):
                value = provided(combined(Op.AND, [each for each in self.assumed if each.reads & value.reads]), value)
            total_form(value, self.bounded)
            self.assigned |= mask([register])
            self.outputs.append(Output(register, value, len(self.parts)))


def _taken_to_be_in_range(step: Step) -> set[int]:
    own = {wire for promise in step.promises for wire in promise.wires}
    if isinstance(step, Assign):
        own.update(wire for target in step.written.targets if target.modulus for wire in target.wires)
    if isinstance(step, Block):
        return own.union(*({part.wires[w] for w in _taken_to_be_in_range(part.step)} for part in step.parts))
    return {wire for wire in own.union(*map(_taken_to_be_in_range, step.inner)) if wire < step.width}


def _first_var(body: Node) -> Node:
    found: Node = next(each for each in body.children if each.data == "var")
    return found


def _is_divisor(target: Register, sign: str, value: Expr) -> bool:
    """Whether the target is multiplied by a register, which can be undone only where that is not 0."""
    return sign == "*=" and bool(target.modulus) and isinstance(value, Bits)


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
