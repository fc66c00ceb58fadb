"""Reads a Cirq circuit. Wire i is `LineQubit(i)`, or for other qubits the i-th in sorted order."""

from __future__ import annotations

import cmath
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from revcomp.circuit.gate import Gate, Z, flip, phase, swap
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits import qasm_gates
from revcomp.formats.circuits.angles import ROUNDING
from revcomp.integrations import foreign
from revcomp.logic.facts import cycles, moves_of
from revcomp.support import limits
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire
from revcomp.synthesis.permutations.sparse import exchanges, reflections

_NOTS = (cirq.CNOT, cirq.TOFFOLI)


def from_cirq(circuit: Any) -> Netlist:
    qubits = sorted(circuit.all_qubits())
    if wider := [qubit for qubit in qubits if qubit.dimension != 2]:
        raise foreign.refusal(f"the qudit {wider[0]}")
    if on_line := bool(qubits) and all(isinstance(qubit, cirq.LineQubit) and qubit.x >= 0 for qubit in qubits):
        limits.WIRES.check(qubits[-1].x + 1, "this circuit has")
        qubits = cirq.LineQubit.range(qubits[-1].x + 1)
    wires = {qubit: i for i, qubit in enumerate(qubits)}
    bits: dict[tuple[Any, int], int] = {}
    gates = [each for op in circuit.all_operations() for each in _with_measurements(op.untagged, wires, bits)]
    return foreign.netlist("f", [Wire(f"q[{i}]" if on_line else str(qubit)) for qubit, i in wires.items()], gates)


def _with_measurements(
    op: Any, wires: Mapping[Any, int], bits: dict[tuple[Any, int], int]
) -> Sequence[foreign.Operation]:
    """`bits` numbers the outcomes so far, by their keys and their places under those."""
    if isinstance(op.gate, cirq.MeasurementGate) and not any(op.gate.invert_mask) and not op.gate.confusion_map:
        keys = [(op.gate.mkey, i) for i in range(len(op.qubits))]
        return [
            foreign.Measurement(wires[q], bits.setdefault(key, len(bits)))
            for q, key in zip(op.qubits, keys, strict=True)
        ]
    if isinstance(op.gate, cirq.ResetChannel):
        return [foreign.Reset(wires[op.qubits[0]])]
    if not op.classical_controls:
        return _operation(op, wires)
    test, *others = op.classical_controls
    is_of_the_latest = not others and isinstance(test, cirq.KeyCondition) and test.index == -1
    if not is_of_the_latest or (test.key, 0) not in bits or (test.key, 1) in bits:
        raise foreign.refusal(op)
    return foreign.conditional(_operation(op.without_classical_controls(), wires), bits[test.key, 0])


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
    if gate in (cirq.CZ, cirq.CCZ):
        return qasm_gates.controlled([Gate(Z, (on[-1],))], on[:-1])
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
        return list(Gates.of(_permutation(op)).placed(on[::-1]))
    return [each for piece in pieces for each in _operation(piece, wires)]


def _permutation(op: Any) -> list[Gate]:
    """Gates for an operation that is known only by its matrix. Wire 0 is its last qubit."""
    width = len(op.qubits)
    limits.TABLE_WIDTH.check(2 * width, "the matrix of a gate of this circuit has")
    matrix = cirq.unitary(op)
    images = np.abs(matrix).argmax(axis=0)
    if np.abs(matrix[images, np.arange(len(images))] - 1).max() > ROUNDING:
        raise InputError(
            f"the circuit holds a gate on {width} qubits that has only a matrix, which is no permutation; "
            "decompose it, as cirq.quantum_shannon_decomposition does"
        )
    rounds = reflections(cycles(moves_of(images)))
    return [gate for pairs in rounds for pair in pairs for gate in exchanges([pair], width)]
