"""Reads a Qiskit circuit. Wire i is qubit i, as it was numbered before any transpiler laid it out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    Clbit,
    ControlledGate,
    ControlModifier,
    Delay,
    IfElseOp,
    InverseModifier,
    Measure,
    Reset,
    library,
)
from qiskit.exceptions import QiskitError

from revcomp.circuit.gate import Gate, swap
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits import qasm_gates
from revcomp.integrations import foreign
from revcomp.support.wires import Wire


def from_qiskit(circuit: Any) -> Netlist:
    if not isinstance(circuit, QuantumCircuit):
        gate, circuit = circuit, QuantumCircuit(circuit.num_qubits, name=circuit.name)
        circuit.append(gate, circuit.qubits)
    if circuit.parameters:
        raise foreign.refusal(f"the parameter {circuit.parameters[0]}")
    name = "f" if re.fullmatch(r"circuit-[-0-9]+", circuit.name) else circuit.name
    if circuit.layout is None:
        places = (circuit.find_bit(qubit).registers for qubit in circuit.qubits)
        names = [f"{at[0][0].name}[{at[0][1]}]" if at else f"qubit{i}" for i, at in enumerate(places)]
        return foreign.netlist(name, [*map(Wire, names)], _operations(circuit, range(len(names))))
    first, last = circuit.layout.initial_index_layout(), circuit.layout.final_index_layout(filter_ancillas=False)
    wire_at = {physical: wire for wire, physical in enumerate(first)}
    gates, where = list(_operations(circuit, [wire_at[i] for i in range(len(first))])), [wire_at[i] for i in last]
    if where != sorted(where) and any(isinstance(each, foreign.Measurement) for each in gates):
        raise foreign.refusal("a measurement after routing")
    for wire in range(len(where)):  # Routing leaves the qubits out of place.
        if (other := where[wire]) != wire:
            gates.append(swap(wire, other))
            where[where.index(wire)], where[wire] = other, wire
    return foreign.netlist(name, [Wire(f"q[{i}]") for i in range(len(first))], gates)


def _operations(circuit: Any, wires: Sequence[int]) -> Iterator[foreign.Operation]:
    yield from foreign.global_phase(float(circuit.global_phase))
    for instruction in circuit.data:
        op, on = instruction.operation, [wires[circuit.find_bit(q).index] for q in instruction.qubits]
        if isinstance(op, Measure):
            yield foreign.Measurement(on[0], circuit.find_bit(instruction.clbits[0]).index)
        elif isinstance(op, Reset):
            yield foreign.Reset(on[0])
        elif isinstance(op, IfElseOp) and len(op.blocks) == 1 and (bit := _tested_bit(op.condition)) is not None:
            yield from foreign.conditional(_gates(op.blocks[0], on), circuit.find_bit(bit).index)
        elif instruction.clbits or isinstance(op, library.Initialize) or instruction.is_control_flow():
            raise foreign.refusal(f"a {instruction.name}")
        else:
            yield from _operation(op, on)


def _tested_bit(condition: Any) -> Any:
    """The classical bit, if the condition is that one bit is 1."""
    if not isinstance(condition, tuple) or condition[1] != 1:
        return None
    if isinstance(condition[0], Clbit):
        return condition[0]
    return condition[0][0] if len(condition[0]) == 1 else None


def _gates(definition: Any, wires: Sequence[int]) -> Iterator[Gate]:
    for each in _operations(definition, wires):
        if not isinstance(each, Gate):
            raise foreign.refusal("a measurement or reset inside another operation")
        yield each


def _controls(wires: Sequence[int], count: int, state: int) -> list[int]:
    return [wire if state >> i & 1 else ~wire for i, wire in enumerate(wires[:count])]


def _operation(op: Any, wires: Sequence[int]) -> list[Gate]:
    if isinstance(op, Barrier | Delay):
        return []
    if isinstance(op, library.SwapGate):
        return [swap(*wires)]
    # A controlled U may have a fourth angle, a phase that its base gate lacks.
    simple = isinstance(op, ControlledGate) and not (isinstance(op.base_gate, library.UGate) and len(op.params) > 3)
    if simple and op.num_ctrl_qubits + op.base_gate.num_qubits == len(wires):
        count = op.num_ctrl_qubits
        return qasm_gates.controlled(_operation(op.base_gate, wires[count:]), _controls(wires, count, op.ctrl_state))
    if isinstance(op, AnnotatedOperation) and op.modifiers:
        inner, last = AnnotatedOperation(op.base_op, op.modifiers[:-1]), op.modifiers[-1]
        if isinstance(last, ControlModifier):
            count = last.num_ctrl_qubits
            return qasm_gates.controlled(_operation(inner, wires[count:]), _controls(wires, count, last.ctrl_state))
        if isinstance(last, InverseModifier):
            return qasm_gates.raised(_operation(inner, wires), -1)
    elif isinstance(op, AnnotatedOperation):
        return _operation(op.base_op, wires)
    if len(wires) == 1 and hasattr(op, "__array__"):
        return foreign.one_qubit(op.to_matrix(), wires[0])
    if getattr(op, "definition", None) is None:
        (holder := QuantumCircuit(len(wires))).append(op, range(len(wires)))
        try:
            lowered = transpile(holder, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False)
        except QiskitError:
            raise foreign.refusal(f"the opaque gate {op.name}") from None
        return list(_gates(lowered, wires))
    return list(_gates(op.definition, wires))
