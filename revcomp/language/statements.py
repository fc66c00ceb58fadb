"""The statements of a gate, as parts of a block."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

from lark import Token

from revcomp.function import tables
from revcomp.function.expression import Bits, Const, Expr, localize, op, support
from revcomp.function.model import Function, step_of
from revcomp.function.steps import Block, Moves, Part, Shuffle, Step, Update, When
from revcomp.language.assignment import assignment, describer, joined
from revcomp.language.parser import Node
from revcomp.language.rows import gate_table
from revcomp.language.scope import Scope
from revcomp.language.updates import check_defined, update
from revcomp.support.errors import plural, show
from revcomp.support.text import integer
from revcomp.support.wires import registers


@dataclass(frozen=True)
class Body:
    """What a gate's statements can see. `shared` holds equal steps once, so that they are synthesised once."""

    scope: Scope
    names: Sequence[str]
    callee: Callable[[Token], Function]
    shared: dict[Hashable, Step]

    def statement(self, node: Node) -> Part:
        action, guard = node.children
        condition = guard and self.scope.condition(guard)
        if action.data in ("assign", "update"):
            targets, part, condition = self._assign(action, condition)
        else:
            targets, part = getattr(self, f"_{action.data}")(action)
        if guard and (own := {*targets} & {*support(self.scope.expression(guard))}):
            raise self.scope.source.error(
                f"{self.names[min(own)]} is a target of this statement and also its control; "
                "test other bits, or use a table",
                guard,
            )
        part = replace(part, step=self._share(part.step))
        if condition is None:
            return part
        local, inputs = localize(condition)
        check_defined(local, len(inputs))
        return Part(self._share(When(len(inputs), local, part.step)), (*inputs, *part.wires), part.inverse)

    def _share(self, step: Step) -> Step:
        if isinstance(step, Update | When | Shuffle):
            return self.shared.setdefault((type(step), *vars(step).values()), step)
        return step

    def _assign(self, node: Node, condition: Expr | None) -> tuple[list[int], Part, Expr | None]:
        """Also returns what is left of the condition: one that reads the value's wires becomes part of the value."""
        left, sign, *right = node.children
        places = self.scope.places(left.children)
        target = [wire for place in places for wire in place]
        if len(right) != len(places):
            counts = f"{plural(len(places), 'target')} but {plural(len(right), 'value')}"
            raise self.scope.source.error(f"this has {counts}; give each target one value", sign)
        value = joined([self.scope.expression(item) for item in right], [len(place) for place in places])
        whole, operator = Bits(tuple(target)), sign[:-1]
        if operator and not {*target}.isdisjoint(support(value)):
            value, operator = (
                op("^" if operator == "^" else "+", whole, op("neg", value) if operator == "-" else value),
                "",
            )
        if condition and not {*support(condition)}.isdisjoint(support(value)):
            if not {*target}.isdisjoint(support(condition)):
                return target, Part(Block(0, ()), ()), condition
            value, condition = op("if", condition, value, Const(0) if operator else whole), None
        if operator:
            return target, update(operator, target, value), condition
        return target, assignment(target, value, self.names, self.scope.source.at(left)), condition

    def _flip(self, node: Node) -> tuple[Sequence[int], Part]:
        target = [wire for place in self.scope.places(node.children[1].children) for wire in place]
        return target, update("^", target, Const((1 << len(target)) - 1))

    def _swap(self, node: Node) -> tuple[Sequence[int], Part]:
        a, b = self.scope.places(node.children[1:])
        if len(a) != len(b):
            raise self.scope.source.error(
                f"cannot swap {plural(len(a), 'bit')} with {len(b)}; give both sides one width", node
            )
        return (*a, *b), Part(Shuffle((*range(len(a), 2 * len(a)), *range(len(a)))), (*a, *b))

    def _call(self, node: Node) -> tuple[Sequence[int], Part]:
        inverse, name, _ = node.children
        function, arguments = self.callee(name), node.children[2].children
        wanted, given = registers([wire.name for wire in function.wires]), self.scope.places(arguments)
        if len(wanted) != len(given):
            listed = ", ".join(parameter for parameter, _ in wanted)
            raise self.scope.source.error(
                f"{name} takes {plural(len(wanted), 'register')} ({listed}), not {len(given)}", name
            )
        for (parameter, positions), wires, argument in zip(wanted, given, arguments, strict=True):
            if len(positions) != len(wires):
                message = f"{parameter} of {name} has {plural(len(positions), 'bit')}, but this has {len(wires)}"
                raise self.scope.source.error(f"{message}; pass as many", argument)
        target = tuple(wire for wires in given for wire in wires)
        return target, Part(step_of(function), target, inverse is not None)

    def _acted_on(self, keyword: Token, places: Node | None) -> tuple[int, ...]:
        if not places and len(self.scope.registers) > 1:
            example = ", ".join(self.scope.registers)
            raise self.scope.source.error(
                f"this gate has several registers; say which to permute, as in `on {example}`", keyword
            )
        return (
            tuple(w for place in self.scope.places(places.children) for w in place)
            if places
            else tuple(range(len(self.names)))
        )

    def _perm(self, node: Node) -> tuple[Sequence[int], Part]:
        keyword, listed, on = node.children
        wires, values = self._acted_on(keyword, on), self.scope.values(listed)
        if len(values.entries) != 1 << len(wires):
            needed = 1 << len(wires) if len(wires) < 32 else f"2**{len(wires)}"
            message = (
                f"the list has {plural(len(values.entries), 'value')}, but {plural(len(wires), 'bit')} need {needed}"
            )
            raise self.scope.source.error(f"{message}; give one per state", keyword)
        return wires, Part(tables.dense(values.entries, describer(self.names, wires), values.locate), wires)

    def _cycles(self, node: Node) -> tuple[Sequence[int], Part]:
        wires, moves = self._acted_on(node.children[0], node.children[-1]), dict[int, int]()
        for cycle in node.children[1:-1]:
            states = [self._state(token, len(wires)) for token in cycle.children]
            for token, state, image in zip(cycle.children, states, states[1:] + states[:1], strict=True):
                if state in moves:
                    raise self.scope.source.error(
                        f"state {show(state)} is in these cycles twice; list each state once", token
                    )
                moves[state] = image
        return wires, Part(Moves(len(wires), {x: y for x, y in moves.items() if x != y}), wires)

    def _state(self, token: Token, width: int) -> int:
        state = integer(str(token), self.scope.source.at(token)) if token.type == "NUMBER" else self.scope.lookup(token)
        if not isinstance(state, int) or state < 0 or state >> width:
            raise self.scope.source.error(
                f"{show(str(token))} is no state of {plural(width, 'bit')}; use 0 to {show((1 << width) - 1)}", token
            )
        return state

    def _table(self, node: Node) -> tuple[Sequence[int], Part]:
        on = node.children[1]
        places = self.scope.places(on.children) if on else list(self.scope.registers.values())
        wires = tuple(wire for place in places for wire in place)
        step = gate_table(node, [len(place) for place in places], describer(self.names, wires), self.scope.source)
        return wires, Part(step, wires)
