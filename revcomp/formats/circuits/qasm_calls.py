"""Gate definitions, and the gates that one call stands for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from revcomp.circuit.gate import Gate
from revcomp.formats.circuits import qasm_gates
from revcomp.formats.circuits.angles import from_text
from revcomp.formats.circuits.qasm_syntax import CONSTANTS, Refusal, Value, evaluate, parse, whole
from revcomp.formats.document import Document
from revcomp.support import limits
from revcomp.support.errors import plural, show


class Definition(NamedTuple):
    """A primitive has an `op`. Any other has a body of calls, each with its callee and its qubits' positions."""

    qubits: int
    parameters: tuple[str, ...]
    op: int | None = None
    body: tuple[tuple[list[Any], Definition, list[int]], ...] = ()
    names: Mapping[str, Value] = CONSTANTS
    size: int = 1
    depth: int = 0


def callee(name: str, own: Mapping[str, Definition]) -> Definition:
    """The file's own gate of that name, or else the library's."""
    if (found := own.get(name) or _standard(name)) is None:
        raise Refusal(f"unknown gate {show(str(name))}; define it, or use those of qelib1.inc and stdgates.inc")
    return found


@cache
def _standard(name: str) -> Definition | None:
    if name in qasm_gates.PRIMITIVES:
        op, qubits, angles = qasm_gates.PRIMITIVES[name]
        return Definition(qubits, tuple("abc"[:angles]), op)
    if name in qasm_gates.NAMED_PHASES:
        return Definition(1, (), qasm_gates.NAMED_PHASES[name])
    text = qasm_gates.library_text(name)
    return define(parse(text, 0, 3, Document("", b"")), {}, CONSTANTS) if text else None


def define(node: Any, own: Mapping[str, Definition], names: Mapping[str, Value]) -> Definition:
    _, parameters, qubits, *calls = node.children
    listed = tuple(str(name) for name in (parameters.children if parameters else ()) if name)
    position, body = {str(name): i for i, name in enumerate(qubits.children)}, []
    if len({*listed, *position}) < len(listed) + len(qubits.children):
        raise Refusal("this definition uses a name twice; rename one")
    for *heads, operands in (call.children for call in calls):
        used = [each.children[0] if each.data == "whole" else "" for each in operands.children if each]
        if not position.keys() >= set(used) or len({*used}) < len(used):
            raise Refusal("a gate in this definition names a qubit twice, or one that the definition lacks; correct it")
        if heads[-1].children[0] != "barrier":
            body.append((heads, callee(heads[-1].children[0], own), [position[name] for name in used]))
    size, depth = 1 + sum(inner.size for _, inner, _ in body), 1 + max((inner.depth for _, inner, _ in body), default=0)
    for limit, amount in ((limits.EXPANSION, size), (limits.NESTING, depth)):
        if amount > limit.most:
            raise Refusal(f"this definition is past the {limit.name} limit of {limit.most:,}; {limit.remedy}")
    return Definition(len(position), listed, None, tuple(body), dict(names), size, depth)


def expand(
    heads: Sequence[Any], gate: Definition, wires: Sequence[int], names: Mapping[str, Value], version: int
) -> list[Gate]:
    """`heads` are the call's modifiers, and then the gate's name and angles."""
    word, *arguments = [child for child in heads[0].children if child is not None]
    if len(heads) == 1:
        if (len(wires), len(arguments)) != (gate.qubits, len(gate.parameters)):
            raise Refusal(
                f"{word} takes {plural(gate.qubits, 'qubit')} and {plural(len(gate.parameters), 'angle')}; "
                "correct this call"
            )
        return _applied(gate, wires, [Fraction(evaluate(each, names, version)) for each in arguments], version)
    if word in ("ctrl", "negctrl") and len(arguments) < 2:
        if not 0 < (count := whole(arguments[0], names, version) if arguments else 1) <= len(wires):
            raise Refusal(
                f"this call has {plural(len(wires), 'qubit')}, so it cannot have {show(count)} controls; correct it"
            )
        controls = [wire if word == "ctrl" else ~wire for wire in wires[:count]]
        return qasm_gates.controlled(expand(heads[1:], gate, wires[count:], names, version), controls)
    if (word, len(arguments)) not in (("inv", 0), ("pow", 1)):
        raise Refusal(f"unknown modifier {show(str(word))}; use ctrl, negctrl, inv or pow(k)")
    inner, power = (
        expand(heads[1:], gate, wires, names, version),
        evaluate(arguments[0], names, version) if arguments else -1,
    )
    if max(1, len(inner)) * abs(int(power)) > limits.EXPANSION.most:
        raise Refusal(
            f"this power is past the {limits.EXPANSION.name} limit of {limits.EXPANSION.most:,}; use a smaller one"
        )
    return qasm_gates.raised(inner, power)


def _applied(gate: Definition, wires: Sequence[int], radians: Sequence[Fraction], version: int) -> list[Gate]:
    if gate.op is not None:
        try:
            return [qasm_gates.primitive(gate.op, wires, [from_text(angle) for angle in radians])]
        except OverflowError:
            raise Refusal("an angle here is too large; reduce it") from None
    names, gates = {**gate.names, **dict(zip(gate.parameters, radians, strict=True))}, list[Gate]()
    for heads, inner, positions in gate.body:
        gates += expand(heads, inner, [wires[i] for i in positions], names, version)
        if len(gates) > limits.CONSTRUCTION.most:
            raise Refusal(f"this call is past the {limits.CONSTRUCTION.name} limit; use smaller powers")
    return gates
