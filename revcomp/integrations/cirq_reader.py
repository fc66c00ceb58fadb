"""Reads a Cirq circuit. Wire i is `LineQubit(i)`, or for other qubits the i-th in sorted order."""

from __future__ import annotations

import cmath
from collections.abc import Mapping
from typing import Any

import cirq

from revcomp.circuit.gate import Gate, flip, phase, swap
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits import qasm_gates
from revcomp.integrations import foreign
from revcomp.support import limits
from revcomp.support.wires import Wire

_NOTS = (cirq.CNOT, cirq.TOFFOLI)


def from_cirq(circuit: Any) -> Netlist:
    qubits = sorted(circuit.all_qubits())
    if wider := [qubit for qubit in qubits if qubit.dimension != 2]:
        raise foreign.refusal(f"the qudit {wider[0]}")
    if on_line := bool(qubits) and all(isinstance(qubit, cirq.LineQubit) and qubit.x >= 0 for qubit in qubits):
        limits.WIRES.check(qubits[-1].x + 1, "this circuit has")
        qubits = cirq.LineQubit.range(qubits[-1].x + 1)
    wires = {qubit: i for i, qubit in enumerate(qubits)}
    gates = [gate for op in circuit.all_operations() for gate in _operation(op, wires)]
    return foreign.netlist("f", [Wire(f"q[{i}]" if on_line else str(qubit)) for qubit, i in wires.items()], gates)


def _operation(op: Any, wires: Mapping[Any, int]) -> list[Gate]:
    op, gate = op.untagged, op.gate
    if not wires.keys() >= {*op.qubits} or not cirq.has_unitary(op):
        raise foreign.refusal(op)
    on = [wires[qubit] for qubit in op.qubits]
    if not on:
        return foreign.global_phase(cmath.phase(cirq.unitary(op)[0, 0]))
    if len(on) == 1:
        return foreign.one_qubit(cirq.unitary(op), on[0])
    if gate in _NOTS:
        return [flip(on[-1], *on[:-1])]
    if gate in (cirq.SWAP, cirq.CSWAP):
        return [swap(on[-2], on[-1], *on[:-2])]
    if isinstance(gate, cirq.CZPowGate | cirq.CCZPowGate):
        diagonal = cirq.unitary(op).diagonal()
        turned = phase(on[-1], foreign.turn(cmath.phase(diagonal[-1] / diagonal[0])))
        return [*qasm_gates.controlled([turned], on[:-1]), *foreign.global_phase(cmath.phase(diagonal[0]))]
    if isinstance(gate, cirq.ControlledGate):
        inner = _operation(gate.sub_gate.on(*op.qubits[gate.num_controls() :]), wires)
        cases = ([w if bit else ~w for w, bit in zip(on, bits, strict=False)] for bits in gate.control_values.expand())
        return [each for controls in cases for each in qasm_gates.controlled(inner, controls)]
    pieces = cirq.decompose_once(op, None)
    if pieces is None and len(on) <= 3:
        pieces = cirq.decompose_once(cirq.MatrixGate(cirq.unitary(op)).on(*op.qubits), None)
    if pieces is None:
        raise foreign.refusal(op)
    return [each for piece in pieces for each in _operation(piece, wires)]
