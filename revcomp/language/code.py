"""The body of an oracle that has variables: ordinary code, whose statements may destroy what they overwrite."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import or_

import numpy as np
from lark import Token

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Computed, Const, Expr, Obligation, applied, bits, negation
from revcomp.ir.operations import Op
from revcomp.ir.statements import TypedWires
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.promises import ALWAYS
from revcomp.language import expressions
from revcomp.language.body import Body
from revcomp.language.declarations import declaration
from revcomp.language.parser import Node, contains, mentions
from revcomp.language.parts import Output
from revcomp.language.scope import Scope
from revcomp.language.statements import assignments, indices
from revcomp.language.values import Register, Value, Variable, leaves, mask
from revcomp.routines import functions
from revcomp.routines.routine import Routine
from revcomp.support.arrays import from_bits, mask_of, to_bits
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire, describe, register

_SAMPLES = 512


def is_ordinary_code(body: Node) -> bool:
    return contains(body, "var", "repeat")


class Code(Body):
    """An output that is assigned at the very end waits in `outputs`, so that its value is made on the output itself."""

    def __init__(
        self, name: Token, declared: dict[str, Value], wires: Sequence[Wire], inputs: int, called: bool
    ) -> None:
        super().__init__(name, declared, wires, inputs, called)
        self.routine, self.depth, self.must_be_reversible = Routine(inputs, len(wires)), 0, False
        self.routine.guards = [applied(Op.LT, each.value, Const(each.limit)) for each in self.bounded]
        self.routine.typed = list(self.routine.guards)
        self.cut_short: list[tuple[Bits, Token]] = []
        """For each `while`, a wire that says whether its limit ended it."""

    def scope_within(self, scope: Scope) -> Scope:
        return replace(scope, holding=lambda: self.routine.guards, owe=self._owe)

    def _owe(self, owed: Obligation) -> Obligation:
        """A variable may never take the values that its type allows, so what it must not be is shown of the whole."""
        if isinstance(owed.condition, Const) or not owed.source.reads >> self.inputs:
            return owed
        text = f"this value is defined and fits {owed.target}"
        self.routine.require(applied(Op.IF, owed.guard, owed.condition, ALWAYS), text, owed.place)
        self.routine.guards.pop()
        return replace(owed, condition=ALWAYS)

    def finished(self, scope: Scope) -> list[Output]:
        """Each output's value, as an expression of the inputs."""
        waiting = mask(output.register for output in self.outputs)
        stored = [wire for wire in range(self.inputs, len(self.wires)) if not waiting >> wire & 1]
        outputs = list(self.outputs)
        if stored:
            outputs.append(Output(Register(tuple(stored)), Bits(tuple(stored)), 0))
        outputs = [output._replace(value=self.routine.ready(output.value)) for output in outputs]
        for flag, keyword in self.cut_short:
            self._warn_if_cut_short(scope, self.on_the_inputs(flag), keyword)
        return outputs

    def on_the_inputs(self, value: Expr) -> Expr:
        return Computed(bits(self.inputs), Block(self.routine.width, tuple(self.routine.parts)), value)

    def _warn_if_cut_short(self, scope: Scope, flag: Expr, keyword: Token) -> None:
        rng = np.random.default_rng(0)
        states = (rng.random((self.inputs, _SAMPLES)) < rng.choice([0.5, 0.5, 0.1, 0.9], _SAMPLES)).astype(np.uint8)
        states[:, 0], states[:, 1] = 0, 1
        for each in self.bounded:
            if each.wires[0] < self.inputs:
                states[list(each.wires)] = to_bits(from_bits(states[list(each.wires)]) % each.limit, len(each.wires))
        if len(hits := np.flatnonzero(evaluate(flag, states))):
            place, state = scope.source.at(keyword), int(from_bits(states[:, hits[:1]])[0])
            shown = describe(self.names[: self.inputs], state)
            scope.notes[f"the limit cuts the loop at {place.file}:{place.line} short for {shown}"] = None

    def run(self, scope: Scope, body: Node) -> None:
        self.statements_of(scope, body)

    def _ready(self, value: Expr) -> Expr:
        """In a block that is undone later, a call stays in its expression, since it is made again then."""
        return self.routine.defined(value) if self.must_be_reversible else self.routine.ready(value)

    def _name_new_wires(self) -> None:
        """Those that the routine took for untyped values, since errors look up every wire's name."""
        self.names += ["a value"] * (self.routine.width - len(self.names))

    def _flush(self) -> None:
        waiting, self.outputs = self.outputs, []
        for output in waiting:
            self.routine.store([TypedWires(output.register.wires)], [output.value])

    def _var(self, scope: Scope, node: Node) -> None:
        keyword, declared, _, first = node.children
        found = declaration(scope, declared)
        value = expressions.value(scope, first) if first else None

        def make(name: str) -> Value:
            if not found.width:
                return Variable(Const(0))
            self._name_new_wires()
            self.names += [wire.name for wire in register(name, found.width)]
            own = Register(self.routine.fresh(found.width), found.signed, found.modulus, fraction=found.fraction)
            if own.modulus:
                self.bounded += (TypedWires(own.wires, own.modulus),)
                self.routine.typed.append(applied(Op.LT, own.value, Const(own.modulus)))
            return own

        scope.names[found.name] = target = found.items(make)
        if value is not None:
            self._assign(scope, assignments.matched(scope, target, value, first, "=", spread=True), keyword)
        elif found.modulus:
            self._assign(scope, assignments.matched(scope, target, Const(0), declared, "=", spread=True), keyword)

    def _loop(self, scope: Scope, node: Node) -> None:
        keyword, names, over, body = node.children
        self._check_new(scope, names)
        scope.inner().loop(keyword, names, expressions.value(scope, over), lambda turn: self.run(turn, body))

    def _while(self, scope: Scope, node: Node) -> None:
        keyword, test, limit, body = node.children
        if limit is None:
            raise scope.error("a circuit is finite, so a while needs a limit, as in `while x != 0 limit 32`", keyword)
        if (turns := expressions.number(scope, limit, "this limit")) < 0:
            raise scope.error(f"the limit is {turns}, but must not be negative", limit)
        with scope.counting(turns, keyword):
            for _ in range(turns):
                if (condition := expressions.condition(scope, test)) == Const(0):
                    return
                self._under(scope, condition, lambda: self.run(scope.inner(), body), None)
        self.routine.store([TypedWires(flag := self.routine.fresh(1))], [expressions.condition(scope, test)])
        self.cut_short.append((Bits(flag), keyword))

    def _branch(self, scope: Scope, node: Node) -> None:
        _, test, yes, no = node.children
        condition = expressions.condition(scope, test)
        if self.must_be_reversible and condition.reads and not no and self._is_guard(scope, condition, yes):
            self._statement(scope.inner(), yes.children[0], condition)
            return

        def otherwise() -> None:
            (self._branch if no.data == "branch" else self.run)(scope.inner(), no)

        self._under(scope, condition, lambda: self.run(scope.inner(), yes), no and otherwise)

    def _under(self, scope: Scope, condition: Expr, yes: Callable[[], None], no: Callable[[], None] | None) -> None:
        if isinstance(condition, Const):
            if taken := yes if condition.value else no:
                taken()
            return
        self._flush()
        routine, test = self.routine, self._ready(condition)
        variables = [leaf for found in scope.names.values() for leaf in leaves(found) if isinstance(leaf, Variable)]
        before, ends, sides = [each.value for each in variables], [], []
        self.depth += 1
        for holds, act in ((condition, yes), (negation(condition), no)):
            with routine.side(holds) as parts:
                if act:
                    act()
            sides.append(parts)
            ends.append([each.value for each in variables])
            for each, value in zip(variables, before, strict=True):
                each.value = value
        self.depth -= 1
        for each, *values in zip(variables, *ends, strict=True):
            each.value = routine.join(list(zip(values, sides, strict=True)))
        routine.branch(test, sides[0], sides[1], self.bounded)

    def _with(self, scope: Scope, node: Node) -> None:
        """An untyped variable gets new wires with each value, so undoing the parts does not follow it."""
        _, compute, act = node.children
        named = [found for name, found in scope.names.items() if mentions(compute, name)]
        variables = [leaf for found in named for leaf in leaves(found) if isinstance(leaf, Variable)]
        before, inner = [each.value for each in variables], scope.inner()
        computed = self._reversible_parts(inner, compute, node)
        during = [each.value for each in variables]
        self.run(inner, act)
        self._flush()
        if [each.value for each in variables] == during:
            for each, value in zip(variables, before, strict=True):
                each.value = value
        elif before == during:  # The block is undone with the values that it would read now.
            first = len(self.routine.parts)
            computed = self._reversible_parts(scope.inner(), compute, node)
            del self.routine.parts[first:]
        else:
            raise scope.error("both blocks change a var that has no type; declare it as in `var t: 8`", node)
        for part in reversed(computed):
            self.routine.add(part.inverted())
            scope.note_change(mask_of(part.writes), scope.source.at(node))

    def _reversible_parts(self, scope: Scope, block: Node, node: Node) -> list[PlacedStep]:
        self._flush()
        first, outer = len(self.routine.parts), self.must_be_reversible
        self.must_be_reversible = True
        self.run(scope, block)
        self.must_be_reversible, parts = outer, self.routine.parts[first:]
        if not all(part.step.is_reversible for part in parts):
            raise scope.error("this block is undone later, so it takes only reversible statements", node)
        return parts

    def _assume(self, scope: Scope, node: Node) -> None:
        condition, text, place = self.assumption(scope, node)
        self.routine.require(condition, text, place, self.called)

    def _statement(self, scope: Scope, node: Node, guarded_by: Expr = ALWAYS) -> None:
        action, guard = node.children
        condition = expressions.condition(scope, guard) if guard else guarded_by
        if self.must_be_reversible and condition.reads and self._changes_what_is_tested(scope, condition, action):
            self._reversibly(scope, *assignments.pairs(scope, action), action, condition)
        else:
            self._under(scope, condition, lambda: self._perform(scope, action), None)

    def _perform(self, scope: Scope, action: Node, settled: Sequence[tuple[Node, int]] = ()) -> None:
        """`settled` has the indices that have one value in this case.

        They are read again, since an earlier case may have given an untyped variable in them new wires.
        """
        for node, value in settled:
            scope = scope.fixing(expressions.index_of(scope, node), value)
        if index := indices.open_index(scope, action):
            self._flush()
            self.routine.defined(functions.index_check(index.value, index.size, scope.source.at(index.node)))
            held = index.value if self.must_be_reversible else self.routine.hold(index.value)
            with scope.counting(index.size, index.node):
                for case in functions.index_values(index.value, index.size):
                    perform = partial(self._perform, scope, action, [*settled, (index.node, case)])
                    self._under(scope, applied(Op.EQ, held, Const(case)), perform, None)
        elif scope.fixed and indices.changes_nothing(scope, action):
            return
        elif action.data not in ("assign", "update"):
            self._name_new_wires()
            self._add(scope, self.moving(scope, action), action)
        else:
            assigned, sign = assignments.pairs(scope, action, variables=True)
            is_modular = sign != "=" and all(isinstance(own, Register) and own.modulus for own, _ in assigned)
            if not (self.must_be_reversible or is_modular) or not self._reversibly(scope, assigned, sign, action):
                self._assign(scope, [(own, assignments.result(own, sign, value)) for own, value in assigned], action)

    def _reversibly(
        self, scope: Scope, assigned: Sequence[assignments.Pair], sign: str, action: Node, condition: Expr = ALWAYS
    ) -> bool:
        """Modular arithmetic is done in place where it can be undone, as in a gate."""
        condition = self._ready(condition)
        registers = [(own, self._ready(value)) for own, value in assigned if isinstance(own, Register)]
        if len(registers) < len(assigned):
            return False
        self._name_new_wires()
        try:
            part = assignments.part_of(registers, sign, condition, self.bounded, self.names, scope.source.at(action))
        except InputError:
            if self.must_be_reversible:
                raise
            return False
        self._add(scope, part, action)
        return True

    def _add(self, scope: Scope, part: PlacedStep, action: Node) -> None:
        self._flush()
        self.routine.add(replace(part, origin=part.origin or self._origin(scope, action)))
        self.assigned |= mask_of(part.writes)
        scope.note_change(mask_of(part.writes), scope.source.at(action))

    def _assign(self, scope: Scope, assigned: Sequence[assignments.Pair], node: Node | Token) -> None:
        registers = [(own, value) for own, value in assigned if isinstance(own, Register)]
        for own, _ in registers:
            if own.modulus and not own.whole:
                raise assignments.not_modular(own, self.names, scope.source.at(node))
        written, reads = mask(own for own, _ in registers), reduce(or_, (value.reads for _, value in assigned))
        outputs = (1 << len(self.wires)) - (1 << self.inputs)
        is_final = len(registers) == len(assigned) and not (written & ~outputs or written & self.assigned or self.depth)
        self.assigned |= written
        if is_final and not reads & outputs:
            reduced = (applied(Op.MOD, value, Const(own.modulus)) if own.modulus else value for own, value in registers)
            self.outputs += [
                Output(own, self.routine.defined(new), 0) for (own, _), new in zip(registers, reduced, strict=True)
            ]
            return
        self._flush()
        first = len(self.routine.parts)
        held = [(own, self.routine.hold(value)) for own, value in assigned if isinstance(own, Variable)]
        for variable, value in held:
            variable.value = value
        if registers:
            targets = [TypedWires(own.wires, own.modulus) for own, _ in registers]
            self.routine.store(targets, [value for _, value in registers])
        origin = self._origin(scope, node)
        self.routine.parts[first:] = [replace(part, origin=origin) for part in self.routine.parts[first:]]
        scope.note_change(written, origin.place)
