"""Turns one statement that holds no others into a step: an assignment, a call or a move, perhaps with a `when`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.ir.definedness import can_fail, can_hold, total_form
from revcomp.ir.expression import (
    Bits,
    Const,
    Expr,
    applied,
    combined,
    provided,
    reads_of,
)
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import Origin, PlacedStep
from revcomp.ir.steps.promises import ALWAYS
from revcomp.language import expressions
from revcomp.language.parser import Node
from revcomp.language.parts import Output, Parts
from revcomp.language.scope import Scope
from revcomp.language.statements import assignments, indices
from revcomp.language.values import Register, mask
from revcomp.routines import functions
from revcomp.support.arrays import mask_of, ones


class Actions(Parts):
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
            pairs, sign = assignments.pairs(scope.given(condition), action)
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

    def _assignment(
        self, scope: Scope, assigned: Sequence[tuple[Register, Expr]], sign: str, condition: Expr, origin: Origin
    ) -> None:
        reads = reads_of(*(value for _, value in assigned))
        needs_guard = any(can_fail(value) or _is_divisor(own, sign, value) for own, value in assigned)
        guarded = condition
        if needs_guard and condition != Const(0):
            guarded = self._known(condition, reads)
        part = assignments.part_of(assigned, sign, guarded, self.bounded, self.names, origin.place)
        if condition != Const(0):
            self._append(scope, part, origin)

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


def _is_divisor(target: Register, sign: str, value: Expr) -> bool:
    """Whether the target is multiplied by a register, which can be undone only where that is not 0."""
    return sign == "*=" and bool(target.modulus) and isinstance(value, Bits)
