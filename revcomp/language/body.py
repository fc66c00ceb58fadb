"""The body of a definition, block by block: loops, branches, local registers and `with`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from lark import Token

from revcomp.ir.definedness import can_fail, total_form
from revcomp.ir.expression import (
    Const,
    Expr,
    localize,
    negation,
)
from revcomp.ir.statements import Assign, TypedWires
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, block_on, gathered, touched_by, undoing
from revcomp.ir.steps.control import Assume, Repeat
from revcomp.ir.steps.promises import ALWAYS, promises_of
from revcomp.language import expressions
from revcomp.language.declarations import declare
from revcomp.language.parser import Node, mentions
from revcomp.language.scope import Scope
from revcomp.language.statements import assignments, indices
from revcomp.language.statements.actions import Actions
from revcomp.language.values import Register, as_read, length, mask
from revcomp.support.arrays import mask_of, ones
from revcomp.support.errors import Place
from revcomp.support.numbering import Numbering
from revcomp.support.wires import Wire


class Body(Actions):
    def run(self, scope: Scope, body: Node) -> None:
        """The block's local registers last until its end."""
        first, wires, bounded, assumed = len(self.parts), len(self.names), self.bounded, self.assumed
        self.statements_of(scope, body)
        if len(self.names) > wires:
            self.parts[first:] = [self._scoped(self.parts[first:], wires, scope.source.at(_first_var(body)))]
            del self.names[wires:]
            self.bounded = bounded
        self.assumed = [each for each in assumed if each in self.assumed]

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
        if (length(items) or 0) < 2 or any(mentions(body, name) for name in names.children) or self._assigns(body):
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
        self.parts += undoing(computed)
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
            mentions(node, name)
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
            index = Numbering(touched_by(turn))
            self.parts[first:] = [PlacedStep(Repeat(block_on(index, turn), times), index.wires)]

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
        return not guard and self._changes_what_is_tested(scope, condition, action)

    def _changes_what_is_tested(self, scope: Scope, condition: Expr, action: Node) -> bool:
        if action.data not in ("assign", "update") or indices.open_index(scope, action):
            return False
        targets = expressions.registers_in(expressions.places(scope, action.children[0].children))
        return bool(mask(targets) & condition.reads)

    def _block(self, scope: Scope, block: Node, condition: Expr) -> None:
        outer = self.branch
        if condition != ALWAYS:
            self.branch = (self._inside(condition), len(self.parts) if outer[0] == ALWAYS else outer[1])
        (self._branch if block.data == "branch" else self.run)(scope.inner(), block)
        self.branch = outer


def _taken_to_be_in_range(step: Step) -> set[int]:
    own = {wire for promise in promises_of(step) for wire in promise.wires}
    if isinstance(step, Assign):
        own.update(wire for target in step.written.targets if target.modulus for wire in target.wires)
    if isinstance(step, Block):
        return own.union(*({part.wires[w] for w in _taken_to_be_in_range(part.step)} for part in step.parts))
    return {wire for wire in own.union(*map(_taken_to_be_in_range, step.inner)) if wire < step.width}


def _first_var(body: Node) -> Node:
    found: Node = next(each for each in body.children if each.data == "var")
    return found


def _note_if_lost(scope: Scope, hiding: Sequence[Token], rest: Sequence[Node]) -> None:
    """A `let` of a name from outside the block makes a new one. If nothing reads that, a change was probably meant."""
    for name in hiding:
        if not any(mentions(node, name) for node in rest):
            place = scope.source.at(name)
            scope.notes[
                f"the {name} at {place.file}:{place.line} is never used: it hides the outer {name} until its block "
                "ends, and does not change it; to add up over a loop, write sum(... for ...)"
            ] = None
