"""A gate or an oracle with its parameters settled, and what a call of it comes to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from lark import Token

from revcomp.fixed_point.arithmetic import with_point
from revcomp.ir import model
from revcomp.ir.building import declared_width
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Computed,
    Const,
    Cover,
    Expr,
    Network,
    applied,
    bits,
    combined,
    fields,
    joined,
    low,
    renumber,
    rewritten,
    walk,
)
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Statement, TypedWires, has_free_bits
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, block
from revcomp.ir.steps.control import Assume, Repeat
from revcomp.ir.translation import translate
from revcomp.language import expressions
from revcomp.language.body import Body
from revcomp.language.code import Code, is_ordinary_code
from revcomp.language.declarations import declare
from revcomp.language.parser import Node
from revcomp.language.parts import Output
from revcomp.language.scope import CallOf, Scope
from revcomp.language.statements.assignments import not_modular
from revcomp.language.statements.rounding import count_for
from revcomp.language.statements.rows import oracle_table
from revcomp.language.values import Register, Value, is_list, item, length
from revcomp.logic.wiring import part_of
from revcomp.passes.assignment import describer
from revcomp.passes.pipelines import AS_WRITTEN
from revcomp.passes.updates import oracle
from revcomp.support import limits
from revcomp.support.arrays import ones
from revcomp.support.errors import plural
from revcomp.support.numbering import arranged
from revcomp.support.wires import Wire


@dataclass(frozen=True)
class Definition:
    """`results` names an oracle's outputs, which come last among the `declared` registers and arrays."""

    name: str
    wires: tuple[Wire, ...]
    program: Step
    declared: dict[str, Value]
    results: tuple[str, ...] = ()
    outputs: tuple[Output, ...] = ()
    flat: Definition | None = None
    """For an imported function, the same with one register of inputs, and one of any outputs."""

    @cached_property
    def function(self) -> Function:
        translation = translate(self.program, AS_WRITTEN)
        embedding = "xor" if self.results else "inplace"
        return model.translated(Function(self.name, self.wires, translation.step, embedding), translation)

    def part_on(self, scope: Scope, name: Token, nodes: Sequence[Node], names: Sequence[str]) -> CallOf:
        """A call as a statement."""
        if self.flat and len(nodes) != len(self.declared):
            return self.flat.part_on(scope, name, nodes, names)
        step, pairs = self.program, []
        needs, risks = list[TypedWires](), list[TypedWires]()
        for label, own, given, node in self._matched(
            scope, name, self.declared, expressions.places(scope, nodes), nodes
        ):
            assert isinstance(given, Register)
            if len(own.wires) != len(given.wires):
                message = f"{label} of {name} has {plural(len(own.wires), 'bit')}, but this has {len(given.wires)}"
                raise scope.error(f"{message}; pass as many", node)
            if own.fixed and given.fixed and own.fixed != given.fixed:
                message = f"{label} of {name} is {own.fixed}, but this is {given.fixed}"
                raise scope.error(f"{message}; pass one of that type, or its bits, as in x[:]", node)
            modulus = self.wires[own.wires[0]].modulus
            is_same_type = given.whole and given.modulus == modulus
            if modulus and not is_same_type:
                needs.append(TypedWires(given.wires, modulus))
            if given.modulus and not is_same_type and not {*own.wires}.isdisjoint(step.writes):
                if not given.whole:
                    raise not_modular(given, names, scope.source.at(node))
                risks.append(TypedWires(given.wires, given.modulus))
            pairs.append((own.wires, given.wires))
        return CallOf(PlacedStep(step, arranged(pairs)), needs, risks)

    def value_on(self, scope: Scope, name: Token, values: Sequence[Value], nodes: Sequence[Node]) -> Value:
        """A call in an expression. Each argument is cut to its register, as an assignment would cut it."""
        if self.flat and (not self.results or len(values) != len(self.declared) - len(self.results)):
            return self.flat.value_on(scope, name, values, nodes)
        if not self.outputs:
            raise scope.error(
                f"{name} is a gate, so it has no value; call it as a statement, or make it an oracle", name
            )
        inputs = {label: value for label, value in self.declared.items() if label not in self.results}
        found: dict[int, tuple[Expr, int, int]] = {}
        for label, own, given, node in self._matched(scope, name, inputs, values, nodes):
            argument, size = count_for(scope, own, given, node), len(own.wires)
            if isinstance(given, Register) and len(given.wires) > size and not (own.modulus or own.fixed):
                message = f"{label} of {name} has {plural(size, 'bit')}, but this has {len(given.wires)}"
                raise scope.error(f"{message}; pass a slice of it", node)
            in_range = isinstance(given, Register) and given.whole and given.modulus == own.modulus
            if own.modulus and not in_range:
                argument = applied(Op.MOD, argument, Const(own.modulus))
            found.update((wire, (argument, i, size)) for i, wire in enumerate(own.wires))
        sources = [found[wire] for wire in sorted(found)]
        results = tuple(self._result(self.declared[label], sources) for label in self.results or self.declared)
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
        elif any(type(node) in (After, Cover, Network) for node in walk(value)):
            value = After(_picked(bits(len(sources)), sources), Block(len(sources), ()), value)
        else:
            value = rewritten(value, lambda node: _picked(node, sources) if isinstance(node, Bits) else node)
        if result.signed:
            value = applied(Op.SIGNED, value, Const(size))
        elif bounds(value).least < 0 or bounds(value).width > size or declared_width(value) != size:
            value = applied(Op.JOIN, value, Const(size))
        value = value if value.reads else Const(expressions.constant_of(value))
        return value if result.fraction is None else with_point(value, result.fraction)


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
        pieces = [_from_bit(outputs[number].value, i, 1 + len(rest)) for number, i in origins[first]]
        values.append(combined(Op.XOR, pieces))
        widths.append(1 + len(rest))
    return joined(values, widths)


def _from_bit(value: Expr, first: int, count: int) -> Expr:
    """An expression whose low bits are these of the value. Ordinary code then works out no other."""
    if isinstance(value, Computed):
        return replace(value, value=_field_of(value.value, first, count))
    return part_of(value, first, count) if first else value


def _field_of(value: Expr, first: int, count: int) -> Expr:
    at = 0
    for field, width in fields(value) if isinstance(value, Apply) and value.op is Op.JOIN else ():
        if (at, width) == (first, count):
            return low(field, width)
        at += width
    return part_of(value, first, count)


def define(scope: Scope, node: Node, called: bool) -> Definition:
    name, _, inputs, *results, statements = node.children[: -1 if node.data == "gate" else None]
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
    body = (Code if results and is_ordinary_code(statements) else Body)(name, declared | outputs, wires, count, called)
    body.run(body.scope_within(scope), statements)
    if results:
        return _oracle(scope, body, tuple(outputs))
    whole_ = block(count, body.parts)
    if isinstance(
        whole_, Statement | Repeat | Assume
    ):  # A call stays one part, however many steps its statement comes to.
        whole_ = Block(count, tuple(body.parts))
    limits.NESTING.check(whole_.depth, f"the calls under {name} have", scope.source.at(name))
    return Definition(str(name), tuple(wires), whole_, declared)


def _oracle(scope: Scope, body: Body, results: tuple[str, ...]) -> Definition:
    name, count, width = body.name, body.inputs, len(body.wires)
    if unset := ones((1 << width) - (1 << count) & ~body.assigned):
        raise scope.error(f"{name} never assigns {body.names[unset[0]]}; give every output bit a value", name)
    if any(has_free_bits(part.step) for part in (body.routine.parts if isinstance(body, Code) else body.parts)):
        raise scope.error(f"a table under {name} has free bits, so the oracle has no one value; fill them in", name)
    if isinstance(body, Code):
        whole = body.on_the_inputs(_value_of(range(count, width), body.finished(scope)))
        program = oracle(count, width - count, whole, tuple(each for each in body.bounded if each.wires[0] < count))
        shared = Output(Register(tuple(range(count, width))), whole, 0)
        return Definition(str(name), tuple(body.wires), program, body.declared, results, (shared,))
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
    return {str(each.children[0]): declare(scope, each, wires) for each in node.children}
