"""The statements of a gate that move states directly: flip, swap, calls, perm, cycles and table."""

from __future__ import annotations

from collections.abc import Sequence

from lark import Token

from revcomp.ir import tables
from revcomp.ir.expression import Const
from revcomp.ir.steps.blocks import PlacedStep, updating
from revcomp.ir.steps.permutations import Shuffle, SparsePermutation
from revcomp.ir.steps.updates import Xor
from revcomp.language import expressions
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.statements.assignments import not_modular
from revcomp.language.statements.rows import gate_table
from revcomp.language.values import Numbers, Register, Value
from revcomp.passes.assignment import describer
from revcomp.support.errors import plural, show
from revcomp.support.text import integer


class Statements:
    """`declared` holds the registers that the definition may change, and `names` the name of each wire."""

    def __init__(self, declared: dict[str, Value], names: Sequence[str]) -> None:
        self.declared, self.names = declared, names

    def part(self, scope: Scope, node: Node) -> PlacedStep:
        actions = {"flip": self._flip, "swap": self._swap, "perm": self._perm, "cycles": self._cycles}
        return actions.get(node.data, self._table)(scope, node)

    def _registers(self, scope: Scope, keyword: Token, places: Node | None) -> list[Register]:
        """The plain registers that are listed, or else all."""
        found = expressions.registers_in(
            expressions.places(scope, places.children) if places else self.declared.values()
        )
        for register in found:
            if register.modulus:
                raise not_modular(register, self.names, scope.source.at(keyword))
        return found

    def _acted_on(self, scope: Scope, keyword: Token, places: Node | None) -> tuple[int, ...]:
        if not places and len(self.declared) > 1:
            example = ", ".join(self.declared)
            raise scope.error(f"this gate has several registers; say which to permute, as in `on {example}`", keyword)
        return tuple(wire for register in self._registers(scope, keyword, places) for wire in register.wires)

    def _flip(self, scope: Scope, node: Node) -> PlacedStep:
        target = self._acted_on(scope, *node.children)
        return updating(Xor, target, Const((1 << len(target)) - 1))

    def _swap(self, scope: Scope, node: Node) -> PlacedStep:
        sides = [expressions.registers_in([side]) for side in expressions.places(scope, node.children[1:])]
        a, b = ([wire for register in side for wire in register.wires] for side in sides)
        if len(a) != len(b):
            raise scope.error(f"cannot swap {plural(len(a), 'bit')} with {len(b)}; give both sides one width", node)
        bounded = [register for side in sides for register in side if register.modulus]
        if bounded and (not all(r.whole for r in bounded) or len({tuple(r.modulus for r in s) for s in sides}) > 1):
            raise not_modular(bounded[0], self.names, scope.source.at(node))
        return PlacedStep(Shuffle((*range(len(a), 2 * len(a)), *range(len(a)))), (*a, *b))

    def _perm(self, scope: Scope, node: Node) -> PlacedStep:
        keyword, listed, on = node.children
        wires, values = self._acted_on(scope, keyword, on), expressions.value(scope, listed)
        if not isinstance(values, Numbers):
            raise scope.error("this is not a list of constants; name a const list, or write [...]", listed)
        if len(values.entries) != 1 << len(wires):
            needed = 1 << len(wires) if len(wires) < 32 else f"2**{len(wires)}"
            counts = f"{plural(len(values.entries), 'value')}, but {plural(len(wires), 'bit')} need {needed}"
            raise scope.error(f"the list has {counts}; give one per state", keyword)
        table = tables.dense(
            values.entries,
            describer(self.names, wires),
            lambda i: values.locate(i) if i >= 0 else scope.source.at(listed),
        )
        return PlacedStep(table, wires)

    def _cycles(self, scope: Scope, node: Node) -> PlacedStep:
        wires, moves = self._acted_on(scope, node.children[0], node.children[-1]), dict[int, int]()
        for cycle in node.children[1:-1]:
            states = [_state(scope, token, len(wires)) for token in cycle.children]
            for token, state, image in zip(cycle.children, states, states[1:] + states[:1], strict=True):
                if state in moves:
                    raise scope.error(f"state {show(state)} is in these cycles twice; list each state once", token)
                moves[state] = image
        return PlacedStep(SparsePermutation(len(wires), {x: y for x, y in moves.items() if x != y}), wires)

    def _table(self, scope: Scope, node: Node) -> PlacedStep:
        found = self._registers(scope, *node.children[:2])
        wires = tuple(wire for register in found for wire in register.wires)
        return PlacedStep(
            gate_table(node, [len(r.wires) for r in found], describer(self.names, wires), scope.source), wires
        )


def _state(scope: Scope, token: Token, width: int) -> int:
    state = Const(integer(str(token), scope.source.at(token))) if token.type == "NUMBER" else scope.lookup(token)
    if not isinstance(state, Const) or state.value < 0 or state.value >> width:
        raise scope.error(
            f"{show(str(token))} is no state of {plural(width, 'bit')}; use 0 to {show((1 << width) - 1)}", token
        )
    return state.value
