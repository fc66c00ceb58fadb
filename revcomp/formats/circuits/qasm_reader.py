"""Reads OpenQASM 2 and 3. Whatever is not understood is an error, so no gate is ever dropped.

A qubit's last operation may be a measurement, which is left out. The only other that it takes is the one that revcomp
writes: `h`, `measure` and `reset` on a qubit, with `z` gates that depend on the outcome.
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
from revcomp.formats.circuits.qasm_syntax import (
    CONSTANTS,
    Refusal,
    Value,
    evaluate,
    parse,
    rounded_division,
    statements,
    whole,
)
from revcomp.formats.circuits.qasm_writer import DEFINITIONS
from revcomp.formats.document import Document
from revcomp.support import limits
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, register

_OURS = {"rc_swap": Definition(2, (), SWAP), "rc_vt": Definition(3, (), VT), "rc_u": Definition(1, ("a", "b", "c"), U)}
_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_MEASURES = (
    "the circuit is not a permutation, since it resets a qubit, or measures one and then uses it; remove this statement"
)
_MOST_REMEMBERED, _MOST_NOTES = 1 << 18, 4


@dataclass
class _Reader:
    version: int
    begun: bool = False
    wires: list[Wire] = field(default_factory=list)
    qubits: dict[str, Sequence[int] | int] = field(default_factory=dict)
    bits: dict[str, Sequence[int] | int] = field(default_factory=dict)
    bit_count: int = 0
    names: dict[str, Value] = field(default_factory=lambda: dict(CONSTANTS))
    own: dict[str, Definition] = field(default_factory=dict)
    gates: list[Gate] = field(default_factory=list)
    measured: Gate | None = None
    """The measurement that the last statement was, if a reset would make it one of ours."""
    finished: dict[int, int] = field(default_factory=dict)
    """The qubits that were measured for good, with their bits."""
    notes: dict[str, None] = field(default_factory=dict)

    def statement(self, node: Any, text: str) -> bool:
        """Returns whether it only added gates, as the same text will again."""
        children = node.children
        if self.measured and not (node.data == "call" and children[0].children[0] == "reset"):
            self.measured = None
        if self.version == 3 and "/" in text and (division := rounded_division(node, self.names)):
            self.notes[f"{division}, since OpenQASM 3 divides integers so; write 1.0/2 for a half"] = None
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
            case "alias":
                self._alias(*children)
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

    def _alias(self, head: Any, name: Any, *parts: Any) -> None:
        if head.children[0] != "let" or name.data != "whole" or name.children[0] in (*self.qubits, *self.bits):
            raise Refusal("this is no alias; give some qubits a new name, as in `let a = q[0:1];`")
        groups = [self._selected(part, self.qubits) for part in parts]
        wires = [wire for group in groups for wire in _listed(group)]
        if len({*wires}) < len(wires):
            raise Refusal("this alias names a qubit twice; join parts that do not overlap")
        self.qubits[str(name.children[0])] = groups[0] if len(groups) == 1 else wires

    def _item(self, name: str, index: Any, among: dict[str, Sequence[int] | int]) -> Sequence[int] | int:
        if (found := among.get(name)) is None:
            raise Refusal(
                f"{show(str(name))} is no declared {'qubit' if among is self.qubits else 'bit'}; check its name"
            )
        if index is None:
            return found
        if isinstance(found, int) or not -len(found) <= (at := self._whole(index)) < len(found):
            raise Refusal(f"this index is outside {name}; check the register's size")
        return found[at]

    def _selected(self, node: Any, among: dict[str, Sequence[int] | int]) -> Sequence[int] | int:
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
        positions: dict[str, Sequence[int] | int] = {name: range(len(all_))}
        first, last = (
            self._item(name, given, positions) if given else default
            for given, default in zip((start, end), (0, len(all_) - 1) if by > 0 else (len(all_) - 1, 0), strict=True)
        )
        assert isinstance(first, int) and isinstance(last, int)
        if not (chosen := range(first, last + (1 if by > 0 else -1), by)):
            raise Refusal("this slice is empty; one that counts down needs its step, as in q[1:-1:0]")
        return [all_[i] for i in chosen]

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
            del self.finished[self.measured.targets[0]]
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
            if not self.finished.keys().isdisjoint(wires):
                raise Refusal(_MEASURES)
            yield from (gates := qasm_calls.expand(heads, gate, wires, self.names, self.version))
            if (count := count + max(len(gates), gate.size)) > (
                limits.CONSTRUCTION if gate.size > 64 else limits.GATES
            ).most:
                raise Refusal(f"this file expands past the {limits.CONSTRUCTION.name} limit; split it")

    def _measure(self, qubit: Any, selected: Sequence[int] | int) -> None:
        wires, bits = _listed(self._selected(qubit, self.qubits)), _listed(selected)
        if len(wires) != len(bits):
            raise Refusal(f"this measures {plural(len(wires), 'qubit')} into {plural(len(bits), 'bit')}; match them")
        if not self.finished.keys().isdisjoint(wires):
            raise Refusal(_MEASURES)
        self.finished.update(zip(wires, bits, strict=True))
        if len(wires) == 1 and self.gates[-1:] == [Gate(H, (wires[0],))]:
            self.measured = Gate(ERASE, (wires[0],), bit=bits[0])

    def _conditional(self, tested: Any, value: Any, *calls: Any) -> None:
        gates = [gate for call in calls for gate in self._gates(call)]
        bits = _listed(self._selected(tested, self.bits))
        is_ours = len(bits) == 1 and bits[0] not in self.finished.values() and all(gate.op == Z for gate in gates)
        if not is_ours or (value and self._whole(value) != 1):
            raise Refusal(
                "the circuit is not a permutation, since this depends on a measurement; remove this statement"
            )
        self.gates += [gate._replace(op=IF_Z, bit=bits[0]) for gate in gates]


def _listed(selected: Sequence[int] | int) -> Sequence[int]:
    return [selected] if isinstance(selected, int) else selected


def read(document: Document) -> Netlist:
    reader = _Reader(3 if re.search(r"(?m)^\s*qubit\b", document.text[: 1 << 16]) else 2)
    known, offset = dict[str, list[Gate]](), 0
    try:
        for text, offset in document.followed(statements(document), lambda statement: statement[1]):
            if text in known and not reader.finished:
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
    except Refusal as refusal:
        raise document.error(str(refusal), offset) from None
    if not reader.wires:
        raise InputError(f"{document.file} declares no qubits; add a line such as `qreg q[4];`")
    turn = sum((gate.angles[2] for gate in reader.gates if gate.angles and not gate.targets), Fraction(0))
    gates = replace(Gates.of(gate for gate in reader.gates if gate.targets), phase=turn % 2)
    notes = tuple(reader.notes)[:_MOST_NOTES]
    if reader.finished:
        notes += (f"the final measurement of {plural(len(reader.finished), 'qubit')} is left out",)
    foreign = Netlist(document.name, tuple(reader.wires), gates, gate_set_of(gates), any_phase=True, notes=notes)
    found = with_legend(foreign, document.text, constants_known=False)
    return found if found is foreign else replace(found, any_phase=False)
