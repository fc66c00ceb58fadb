"""Reads OpenQASM 2 and 3. Whatever is not understood is an error, so no gate is ever dropped.

The one measurement that it takes is the one that revcomp writes: `h`, `measure` and `reset` on a qubit, with `z` gates
that depend on the outcome.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from revcomp.circuit.gate import ERASE, IF_Z, SWAP, VT, Gate, H, U, Z
from revcomp.circuit.gates import MOST_BITS, Gates
from revcomp.circuit.netlist import Netlist, gate_set_of
from revcomp.formats.circuits import qasm_calls, qasm_gates
from revcomp.formats.circuits.legend import with_legend
from revcomp.formats.circuits.qasm_calls import Definition
from revcomp.formats.circuits.qasm_syntax import CONSTANTS, Refusal, Value, evaluate, parse, statements, whole
from revcomp.formats.circuits.qasm_writer import DEFINITIONS
from revcomp.formats.document import Document
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, register

_OURS = {"rc_swap": Definition(2, (), SWAP), "rc_vt": Definition(3, (), VT), "rc_u": Definition(1, ("a", "b", "c"), U)}
_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_MEASURES = "the circuit is not a permutation, since it measures or resets; remove this statement"
_MOST_REMEMBERED = 1 << 18


@dataclass
class _Reader:
    version: int
    begun: bool = False
    wires: list[Wire] = field(default_factory=list)
    qubits: dict[str, range | int] = field(default_factory=dict)
    bits: dict[str, range | int] = field(default_factory=dict)
    bit_count: int = 0
    names: dict[str, Value] = field(default_factory=lambda: dict(CONSTANTS))
    own: dict[str, Definition] = field(default_factory=dict)
    gates: list[Gate] = field(default_factory=list)
    measured: Gate | None = None
    """A measurement that waits for its reset."""

    def statement(self, node: Any, text: str) -> bool:
        """Returns whether it only added gates, as the same text will again."""
        children = node.children
        if self.measured and not (node.data == "call" and children[0].children[0] == "reset"):
            raise Refusal("the circuit is not a permutation, since the measurement above has no reset; remove it")
        match node.data:
            case "version" if self.begun or not re.fullmatch(r"[23](\.[0-9])?", children[0]):
                raise Refusal("a file starts with `OPENQASM 2.0;` or `OPENQASM 3.0;`; correct or move this line")
            case "version":
                self.version = int(children[0][0])
            case "include" if children[0][1:-1] not in _LIBRARIES:
                raise Refusal(f"revcomp includes only {' and '.join(_LIBRARIES)}; paste that file's text here")
            case "definition":
                self._define(node, text)
            case "constant":
                value = evaluate(children[3], self.names, self.version)
                self.names[str(children[2])] = int(value) if children[0] in ("int", "uint") else Fraction(value)
            case "declaration":
                self._declare(children[0], children[2], self._whole(children[1]))
            case "measurement":
                self._measure(children[0], self._selected(children[1], self.bits))
            case "assignment":
                self._measure(children[2], self._item(children[0], children[1], self.bits))
            case "conditional":
                self._conditional(*children)
            case "call":
                return self._call(node)
        return False

    def _whole(self, node: Any) -> int:
        return whole(node, self.names, self.version)

    def _define(self, node: Any, text: str) -> None:
        if (name := str(node.children[0])) in self.own:
            raise Refusal(f"{name} is defined twice; rename one")
        ours = name in _OURS and text.replace(" p(", " u1(").split() == DEFINITIONS[name].split()
        self.own[name] = _OURS[name] if ours else qasm_calls.define(node, self.own, self.names)

    def _declare(self, kind: str, name: str, size: int | None) -> None:
        if kind not in ("qreg", "qubit", "creg", "bit") or (size or 0) < 0:
            raise Refusal("this declares neither qubits nor bits; remove it, or make it `const`")
        if name in self.qubits or name in self.bits:
            raise Refusal(f"{name} is declared twice; rename one of them")
        first, count = len(self.wires) if kind[0] == "q" else self.bit_count, 1 if size is None else size
        if first + count > (limits.WIRES.most if kind[0] == "q" else MOST_BITS):
            raise Refusal(f"this is past the wire limit of {limits.WIRES.most:,}; {limits.WIRES.remedy}")
        (self.qubits if kind[0] == "q" else self.bits)[name] = first if size is None else range(first, first + size)
        if kind[0] == "q":
            self.wires += register(str(name), size)
        else:
            self.bit_count += count

    def _item(self, name: str, index: Any, among: dict[str, range | int]) -> Sequence[int] | int:
        if (found := among.get(name)) is None:
            raise Refusal(
                f"{show(str(name))} is no declared {'qubit' if among is self.qubits else 'bit'}; check its name"
            )
        if index is None:
            return found
        if isinstance(found, int) or not -len(found) <= (at := self._whole(index)) < len(found):
            raise Refusal(f"this index is outside {name}; check the register's size")
        return found[at]

    def _selected(self, node: Any, among: dict[str, range | int]) -> Sequence[int] | int:
        name, *indices = node.children
        if node.data == "physical":
            while len(self.qubits) == len(self.wires) <= int(name[1:]):
                self._declare("qubit", f"${len(self.wires)}", None)
            return self._item(f"${int(name[1:])}", None, among)
        if node.data in ("whole", "item"):
            return self._item(name, indices[0] if indices else None, among)
        if isinstance(all_ := self._item(name, None, among), int):
            raise Refusal(f"{name} is not a register, so it has no parts; name it alone")
        if node.data == "items":
            return [int(self._item(name, index, among)) for index in indices]  # type: ignore[arg-type]
        start, step, end = indices if indices[2] else (indices[0], None, indices[1])
        if not all_ or not (by := self._whole(step) if step else 1):
            raise Refusal("this slice is empty, or has a step of 0; correct it")
        first, last = (
            self._item(name, given, among) if given else all_[-(by * side > 0)]
            for given, side in ((start, -1), (end, 1))
        )
        assert isinstance(first, int) and isinstance(last, int)
        return range(first, last + (1 if by > 0 else -1), by)

    def _broadcast(self, operands: Sequence[Any]) -> Iterator[list[int]]:
        """The wires of each gate that a call stands for. Registers give one gate for each of their bits."""
        groups = [self._selected(operand, self.qubits) for operand in operands]
        if len(lengths := {len(group) for group in groups if not isinstance(group, int)}) > 1:
            raise Refusal("this gate names registers of different sizes; index the shorter one")
        for i in range(max(lengths, default=1)):
            wires = [group if isinstance(group, int) else group[i] for group in groups]
            if len({*wires}) < len(wires):
                raise Refusal("this gate names a qubit twice; a target cannot be its own control")
            yield wires

    def _call(self, node: Any) -> bool:
        *heads, listed = node.children
        word, operands = str(heads[-1].children[0]), [each for each in listed.children if each]
        keyword = len(heads) == 1 and word not in self.own and not any(heads[0].children[1:])
        if (
            keyword
            and word in ("qreg", "creg", "qubit", "bit")
            and [each.data for each in operands] in (["item"], ["whole"])
        ):
            name, *size = operands[0].children
            self._declare(word, name, self._whole(size[0]) if size else None)
        elif keyword and word == "barrier":
            for operand in operands:
                self._selected(operand, self.qubits)
        elif keyword and word == "reset":
            if not self.measured or [*self._broadcast(operands)] != [[*self.measured.targets]]:
                raise Refusal(_MEASURES)
            self.gates[-1], self.measured = self.measured, None
        else:
            self.gates += [piece for gate in self._gates(node) for piece in qasm_gates.plain(gate)]
            return True
        return False

    def _gates(self, call: Any) -> Iterator[Gate]:
        *heads, listed = call.children
        if len(heads) > limits.NESTING.most:
            raise Refusal(f"this call has more than {limits.NESTING.most} modifiers; merge them, as in ctrl(3)")
        gate, count = qasm_calls.callee(heads[-1].children[0], self.own), len(self.gates)
        for wires in self._broadcast([each for each in listed.children if each]):
            yield from (gates := qasm_calls.expand(heads, gate, wires, self.names, self.version))
            if (count := count + max(len(gates), gate.size)) > (
                limits.CONSTRUCTION if gate.size > 64 else limits.GATES
            ).most:
                raise Refusal(f"this file expands past the {limits.CONSTRUCTION.name} limit; split it")

    def _one_bit(self, selected: Sequence[int] | int) -> int:
        if not isinstance(selected, int) and len(selected) != 1:
            raise Refusal(_MEASURES)
        return selected if isinstance(selected, int) else selected[0]

    def _measure(self, qubit: Any, bit: Sequence[int] | int) -> None:
        wire = self._one_bit(self._selected(qubit, self.qubits))
        if not self.gates or self.gates[-1] != Gate(H, (wire,)):
            raise Refusal(_MEASURES)
        self.measured = Gate(ERASE, (wire,), bit=self._one_bit(bit))

    def _conditional(self, tested: Any, value: Any, *calls: Any) -> None:
        gates = [gate for call in calls for gate in self._gates(call)]
        if (value and self._whole(value) != 1) or any(gate.op != Z for gate in gates):
            raise Refusal(
                "the circuit is not a permutation, since this depends on a measurement; remove this statement"
            )
        bit = self._one_bit(self._selected(tested, self.bits))
        self.gates += [gate._replace(op=IF_Z, bit=bit) for gate in gates]


def read(document: Document) -> Netlist:
    reader = _Reader(3 if re.search(r"(?m)^\s*qubit\b", document.text[: 1 << 16]) else 2)
    known, offset = dict[str, list[Gate]](), 0
    try:
        for text, offset in document.followed(statements(document), lambda statement: statement[1]):
            if text in known and not reader.measured:
                reader.gates += known[text]
                if len(reader.gates) > limits.GATES.most:
                    limits.GATES.check(len(reader.gates), "this file holds over", document.at(offset))
                continue
            node, before = parse(text, offset, reader.version, document), len(reader.gates)
            if reader.statement(node, text) and len(known) < _MOST_REMEMBERED and len(reader.gates) < before + 256:
                known[text] = reader.gates[before:]
            elif node.data in ("definition", "constant"):
                known.clear()
            reader.begun = True
        if reader.measured:
            raise Refusal(_MEASURES)
    except Refusal as refusal:
        raise document.error(str(refusal), offset) from None
    if not reader.wires:
        raise InputError(f"{document.file} declares no qubits; add a line such as `qreg q[4];`")
    turn = sum((gate.angles[2] for gate in reader.gates if gate.angles and not gate.targets), Fraction(0))
    gates = replace(Gates.of(gate for gate in reader.gates if gate.targets), phase=turn % 2)
    foreign = Netlist(document.name, tuple(reader.wires), gates, gate_set_of(gates), any_phase=True)
    found = with_legend(foreign, document.text, constants_known=False)
    return found if found is foreign else replace(found, any_phase=False)
