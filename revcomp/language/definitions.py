"""A gate or an oracle with its parameters settled, and what a call of it comes to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import prod

from lark import Token

from revcomp.ir import model
from revcomp.ir.building import declared_width
from revcomp.ir.control import Repeat
from revcomp.ir.expression import (
    After,
    Bits,
    Const,
    Cover,
    Expr,
    applied,
    bits,
    combined,
    joined,
    renumber,
    rewritten,
    walk,
)
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Statement, has_free_bits
from revcomp.ir.steps import Block, PlacedStep, Step, block
from revcomp.ir.translation import translate
from revcomp.language import expressions
from revcomp.language.assignments import not_modular
from revcomp.language.body import Body, Output
from revcomp.language.builtins import scalar
from revcomp.language.parser import Node
from revcomp.language.rows import oracle_table
from revcomp.language.scope import Scope
from revcomp.language.values import Register, Value, is_list, item, length
from revcomp.logic.wiring import part_of
from revcomp.passes.assignment import describer
from revcomp.passes.pipelines import AS_WRITTEN
from revcomp.passes.updates import oracle
from revcomp.support import limits
from revcomp.support.arrays import ones
from revcomp.support.errors import plural, show
from revcomp.support.wires import Wire, register


@dataclass(frozen=True)
class Definition:
    """`results` names an oracle's outputs, which come last among the `declared` registers and arrays."""

    name: str
    wires: tuple[Wire, ...]
    program: Step
    declared: dict[str, Value]
    results: tuple[str, ...] = ()
    outputs: tuple[Output, ...] = ()

    @cached_property
    def function(self) -> Function:
        translation = translate(self.program, AS_WRITTEN)
        embedding = "xor" if self.results else "inplace"
        return model.translated(Function(self.name, self.wires, translation.step, embedding), translation)

    def part_on(self, scope: Scope, name: Token, nodes: Sequence[Node], names: Sequence[str]) -> PlacedStep:
        """A call as a statement."""
        step, wires = self.program, list[int]()
        for label, own, given, node in self._matched(
            scope, name, self.declared, expressions.places(scope, nodes), nodes
        ):
            assert isinstance(given, Register)
            if len(own.wires) != len(given.wires):
                message = f"{label} of {name} has {plural(len(own.wires), 'bit')}, but this has {len(given.wires)}"
                raise scope.error(f"{message}; pass as many", node)
            modulus = self.wires[own.wires[0]].modulus
            if modulus and (given.modulus != modulus or not given.whole):
                raise scope.error(f"{label} of {name} is mod {show(modulus)}; pass a register of that modulus", node)
            if given.modulus and not modulus and not {*own.wires}.isdisjoint(step.writes):
                raise not_modular(given, names, scope.source.at(node))
            wires += given.wires
        return PlacedStep(step, tuple(wires))

    def value_on(self, scope: Scope, name: Token, values: Sequence[Value], nodes: Sequence[Node]) -> Value:
        """A call in an expression. Each argument is cut to its register, as an assignment would cut it."""
        if not self.results:
            raise scope.error(
                f"{name} is a gate, so it has no value; call it as a statement, or make it an oracle", name
            )
        inputs = {label: value for label, value in self.declared.items() if label not in self.results}
        sources: list[tuple[Expr, int, int]] = []
        for label, own, given, node in self._matched(scope, name, inputs, values, nodes):
            argument, size = scalar(scope, given, node), len(own.wires)
            if isinstance(given, Register) and len(given.wires) > size and not own.modulus:
                message = f"{label} of {name} has {plural(size, 'bit')}, but this has {len(given.wires)}"
                raise scope.error(f"{message}; pass a slice of it", node)
            in_range = isinstance(given, Register) and given.whole and given.modulus == own.modulus
            if own.modulus and not in_range:
                argument = applied(Op.MOD, argument, Const(own.modulus))
            sources += [(argument, i, size) for i in range(size)]
        results = tuple(self._result(self.declared[label], sources) for label in self.results)
        return results[0] if len(results) == 1 else results

    def _matched(
        self, scope: Scope, name: Token, wanted: dict[str, Value], given: Sequence[Value], nodes: Sequence[Node]
    ) -> list[tuple[str, Register, Value, Node]]:
        if len(wanted) != len(given):
            raise scope.error(
                f"{name} takes {plural(len(wanted), 'register')} ({', '.join(wanted)}), not {len(given)}", name
            )
        found, stack = [], list(zip(wanted, wanted.values(), given, nodes, strict=True))[::-1]
        while stack:
            label, own, value, node = stack.pop()
            if isinstance(own, Register) and not is_list(value):
                found.append((label, own, value, node))
            elif isinstance(own, tuple) and is_list(value) and length(value) == len(own):
                stack += reversed([(label, each, item(value, i), node) for i, each in enumerate(own)])
            else:
                shape = f"an array of {len(own)}" if isinstance(own, tuple) else "one register"
                raise scope.error(f"{label} of {name} is {shape}, but this is not; pass one", node)
        return found

    def _result(self, result: Value, sources: Sequence[tuple[Expr, int, int]]) -> Value:
        if isinstance(result, tuple):
            return tuple(self._result(each, sources) for each in result)
        assert isinstance(result, Register)
        value, size = _value_of(result.wires, self.outputs), len(result.wires)
        if all(isinstance(source, Bits) and len(source.wires) == width for source, _, width in sources):
            value = renumber(value, [source.wires[i] for source, i, _ in sources if isinstance(source, Bits)])
        elif any(isinstance(node, After | Cover) for node in walk(value)):
            arguments = [part for source, i, width in sources if not i for part in (source, Const(width))]
            value = After(applied(Op.JOIN, *arguments), Block(len(sources), ()), value)
        else:
            value = rewritten(value, lambda node: _picked(node, sources) if isinstance(node, Bits) else node)
        if result.signed:
            value = applied(Op.SIGNED, value, Const(size))
        elif bounds(value).least < 0 or bounds(value).width > size or declared_width(value) != size:
            value = applied(Op.JOIN, value, Const(size))
        return value if value.reads else Const(expressions.constant_of(value))


def _picked(node: Bits, sources: Sequence[tuple[Expr, int, int]]) -> Expr:
    """The number made of these bits of the arguments."""
    values, widths = [], []
    for (source, _), run in groupby(enumerate(node.wires), lambda at: (sources[at[1]][0], sources[at[1]][1] - at[0])):
        wires = [wire for _, wire in run]
        values.append(part_of(source, sources[wires[0]][1], len(wires)))
        widths.append(len(wires))
    return joined(values, widths)


def _value_of(wires: Sequence[int], outputs: Sequence[Output]) -> Expr:
    """An expression whose low bits are what these output wires are assigned."""
    origins: dict[int, list[tuple[int, int]]] = {wire: [] for wire in wires}
    for number, output in enumerate(outputs):
        for i, wire in enumerate(output.register.wires):
            origins.get(wire, []).append((number, i))
    values, widths = [], []
    for _, run in groupby(enumerate(wires), lambda at: [(number, i - at[0]) for number, i in origins[at[1]]]):
        (_, first), *rest = run
        pieces = [(outputs[number].value, i) for number, i in origins[first]]
        values.append(combined(Op.XOR, [part_of(value, i, 1 + len(rest)) if i else value for value, i in pieces]))
        widths.append(1 + len(rest))
    return joined(values, widths)


def define(scope: Scope, node: Node) -> Definition:
    name, _, inputs, *results, statements = node.children
    wires: list[Wire] = []
    declared = _declare(scope, inputs, wires)
    count = len(wires)
    outputs = _declare(scope, results[0], wires) if results else {}
    if not count or (results and not outputs):
        example = f"needs an input and an output, as in {name}(x: 4) -> (y)"
        raise scope.error(f"{name} {example if results else f'has no register; declare one, as in {name}(x: 4)'}", name)
    wires[count:] = [replace(wire, modulus=None) for wire in wires[count:]]
    actions = [each.children for each in statements.children if each.data == "statement"]
    if results and len(statements.children) == len(actions) == 1 and actions[0][0].data == "table":
        table, guard = actions[0]
        if not guard and not table.children[1]:
            widths = [[len(r.wires) for r in expressions.registers_in(side.values())] for side in (declared, outputs)]
            show_ = describer([wire.name for wire in wires], range(count))
            step = oracle_table(table, widths[0], widths[1], show_, scope.source)
            whole = Output(Register(tuple(range(count, len(wires)))), step.value, 0)
            return Definition(str(name), tuple(wires), step, declared | outputs, tuple(outputs), (whole,))
    body = Body(name, declared | outputs, wires, count)
    body.run(scope, statements)
    if results:
        return _oracle(scope, body, tuple(outputs))
    whole_ = block(count, body.parts)
    if isinstance(whole_, Statement | Repeat):  # A call stays one part, however many steps its statement comes to.
        whole_ = Block(count, tuple(body.parts))
    limits.NESTING.check(whole_.depth, f"the calls under {name} have", scope.source.at(name))
    return Definition(str(name), tuple(wires), whole_, declared)


def _oracle(scope: Scope, body: Body, results: tuple[str, ...]) -> Definition:
    name, count, width = body.name, body.inputs, len(body.wires)
    if unset := ones((1 << width) - (1 << count) & ~body.assigned):
        raise scope.error(f"{name} never assigns {body.names[unset[0]]}; give every output bit a value", name)
    if any(has_free_bits(part.step) for part in body.parts):
        raise scope.error(f"a table under {name} has free bits, so the oracle has no one value; fill them in", name)
    prefixes = {output.after: Block(count, tuple(body.parts[: output.after])) for output in body.outputs}

    def prepared(value: Expr, after: int) -> Expr:
        return After(bits(count), prefixes[after], value) if after else value

    each = tuple(output._replace(value=prepared(output.value, output.after)) for output in body.outputs)
    if len(prefixes) == 1:
        value = prepared(_value_of(range(count, width), body.outputs), body.outputs[0].after)
    else:
        value = _value_of(range(count, width), each)
    program = oracle(count, width - count, value, body.bounded)
    return Definition(str(name), tuple(body.wires), program, body.declared, results, each)


def _declare(scope: Scope, node: Node, wires: list[Wire]) -> dict[str, Value]:
    declared = {}
    for name, dimensions, kind, size in (each.children for each in node.children):
        if name in scope.names or name in scope.constants:
            raise scope.error(f"{name} is already a register or a constant; rename one of them", name)
        shape = [expressions.number(scope, each, "this length") for each in dimensions.children]
        width = size and expressions.number(scope, size, "this width")
        modulus = width if kind and kind.type == "MOD" else None
        if modulus is not None and modulus < 2:
            raise scope.error(f"{name} has the modulus {show(modulus)}, but it must be at least 2", size)
        if size and width < 1:
            raise scope.error(f"{name} has width {show(width)}, but a register needs at least 1 bit", size)
        if min(shape, default=1) < 1:
            raise scope.error(f"{name} has length {show(min(shape))}, but an array needs at least 1 item", dimensions)
        if modulus:
            width = (modulus - 1).bit_length()
        elif shape and not size:  # An array of bits is a register.
            width = shape.pop()
        limits.NESTING.check(len(shape), "this array has", scope.source.at(name))
        limits.WIRES.check(len(wires) + prod(shape) * (width or 1), "this function has", scope.source.at(name))
        signed = bool(kind and kind.type == "SIGNED")
        declared[str(name)] = scope.names[str(name)] = _laid_out(str(name), shape, width, modulus, signed, wires)
    return declared


def _laid_out(
    name: str, shape: Sequence[int], width: int | None, modulus: int | None, signed: bool, wires: list[Wire]
) -> Value:
    if shape:
        return tuple(_laid_out(f"{name}[{i}]", shape[1:], width, modulus, signed, wires) for i in range(shape[0]))
    first = len(wires)
    wires += register(name, width, modulus, signed)
    return Register(tuple(range(first, len(wires))), signed, modulus)
