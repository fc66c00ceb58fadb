"""A whole .rev file: its constants, gates and oracles."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable

from lark import Token

from revcomp.function import model
from revcomp.function.expression import Expr, localize, support
from revcomp.function.model import Function
from revcomp.function.steps import Step, Xor, block
from revcomp.language.assignment import describer, joined
from revcomp.language.parser import Node, Source, parse_tree
from revcomp.language.rows import oracle_table
from revcomp.language.scope import Scope, Values
from revcomp.language.statements import Body
from revcomp.language.updates import check_defined
from revcomp.support import limits
from revcomp.support.choices import choose, suggestion
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, register


def parse(text: str, file: str, name: str | None = None) -> Function:
    """The definition called `name`, or else the last. Every definition is checked."""
    program = _Program(Source(file, unicodedata.normalize("NFC", text)))
    functions = {str(token): program.function(token) for token in (node.children[0] for node in program.nodes.values())}
    if not functions:
        raise InputError(f"{file} defines no gate or oracle; add one, such as `gate f(x: 2) {{ perm [0, 2, 1, 3] }}`")
    return functions[list(functions)[-1] if name is None else choose(name, functions, "function")]


class _Program:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.constants: dict[str, int | Values] = {}
        self.nodes: dict[str, Node] = {}
        self.done: dict[str, Function] = {}
        self.open: list[str] = []
        self.shared: dict[Hashable, Step] = {}
        scope = Scope(source, self.constants)
        for node in parse_tree(source).children:
            name, value = node.children[:2]
            if name in self.constants or name in self.nodes:
                raise source.error(f"{name} is defined twice; rename one of them", name)
            if node.data == "const":
                self.constants[str(name)] = scope.values(value) if value.data == "list" else scope.number(value, "this")
            else:
                self.nodes[str(name)] = node

    def function(self, name: Token) -> Function:
        if name in self.done:
            return self.done[name]
        if name not in self.nodes:
            raise self.source.error(
                f"unknown gate {show(str(name))}{suggestion(name, self.nodes)}; define it in this file", name
            )
        if name in self.open:
            chain = " -> ".join([*self.open[self.open.index(name) :], name])
            raise self.source.error(f"recursion: {chain}; a circuit is finite, so a gate cannot call itself", name)
        self.open.append(str(name))
        limits.NESTING.check(len(self.open), "these calls have", self.source.at(name))
        node = self.nodes[name]
        scope, wires = Scope(self.source, self.constants), list[Wire]()
        self._declare(node.children[1], scope, wires)
        self.done[str(name)] = (
            self._gate(node, scope, wires) if node.data == "gate" else self._oracle(node, scope, wires)
        )
        self.open.pop()
        return self.done[name]

    def _declare(self, node: Node, scope: Scope, wires: list[Wire]) -> None:
        for name, size in (item.children for item in node.children):
            if name in scope.registers or name in self.constants:
                raise self.source.error(f"{name} is already a register or a constant; rename one of them", name)
            width = size and scope.number(size, "this width")
            if size and width < 1:
                raise self.source.error(f"{name} has width {show(width)}, but a register needs at least 1 bit", size)
            limits.WIRES.check(len(wires) + (width or 1), "this function has", self.source.at(name))
            scope.registers[str(name)] = range(len(wires), len(wires) + (width or 1))
            wires += register(str(name), width)

    def _gate(self, node: Node, scope: Scope, wires: list[Wire]) -> Function:
        name = node.children[0]
        if not wires:
            raise self.source.error(f"{name} has no register; declare one, as in {name}(x: 4)", name)
        body, parts, size = Body(scope, [wire.name for wire in wires], self.function, self.shared), [], 0
        for statement in node.children[2].children:
            parts.append(body.statement(statement))
            limits.EXPANSION.check(
                size := size + parts[-1].step.size, f"{name} expands to at least", self.source.at(name)
            )
        step = block(len(wires), parts)
        limits.NESTING.check(step.depth, f"the calls under {name} have", self.source.at(name))
        return model.in_place(str(name), wires, step)

    def _oracle(self, node: Node, scope: Scope, wires: list[Wire]) -> Function:
        name, _, results, body = node.children
        inputs, known = len(wires), len(scope.registers)
        self._declare(results, scope, wires)
        widths, names = [len(place) for place in scope.registers.values()], [wire.name for wire in wires]
        if not inputs or len(wires) == inputs:
            raise self.source.error(f"{name} needs an input and an output, as in {name}(x: 4) -> (y)", name)
        actions = [statement.children[0] for statement in body.children]
        for statement, action in zip(body.children, actions, strict=True):
            alone = action.data == "table" and len(actions) == 1 and not action.children[1]
            if statement.children[1] or not (alone or action.data == "assign"):
                raise self.source.error(
                    "an oracle holds one table, or assignments to its outputs; use a gate for this", action
                )
        if actions and actions[0].data == "table":
            step = oracle_table(
                actions[0], widths[:known], widths[known:], describer(names, range(inputs)), self.source
            )
        else:
            step = Xor(inputs, len(wires) - inputs, self._outputs(actions, scope, names, inputs, name))
        return model.oracle(str(name), wires, step)

    def _outputs(self, actions: list[Node], scope: Scope, names: list[str], inputs: int, name: Token) -> Expr:
        targets = [target for action in actions for target in action.children[0].children]
        fields: list[tuple[range, Expr]] = []
        for left, sign, *right in (action.children for action in actions):
            if len(right) != len(left.children):
                raise self.source.error(f"this needs {plural(len(left.children), 'value')}, one for each target", sign)
            for target, item in zip(left.children, right, strict=True):
                fields.append((scope.place(target), value := scope.expression(item)))
                if fields[-1][0][0] < inputs:
                    raise self.source.error("an oracle keeps its inputs; assign to its outputs, or use a gate", target)
                if (last := max(support(value), default=0)) >= inputs:
                    raise self.source.error(
                        f"{names[last]} is an output, so it cannot be read; repeat its expression", item
                    )
                local, read = localize(value)
                check_defined(local, len(read))
        assigned = {wire for place in scope.places(targets) for wire in place}
        if unset := [wire for wire in range(inputs, len(names)) if wire not in assigned]:
            raise self.source.error(f"{name} never assigns {names[unset[0]]}; give every output bit a value", name)
        fields.sort(key=lambda field: field[0].start)
        return joined([value for _, value in fields], [len(place) for place, _ in fields])
