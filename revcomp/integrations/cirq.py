"""Circuits for Cirq. Wire i is `cirq.LineQubit(i)`."""

from __future__ import annotations

import cmath
import math
from typing import Any

import cirq
import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, SDG, SWAP, TDG, VT, Angles, H, S, T, X, Z, wire_of
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Module, definitions
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.nesting import as_plain_calls

_GATES = {X: cirq.X, SWAP: cirq.SWAP, H: cirq.H, Z: cirq.Z, S: cirq.S, SDG: cirq.S**-1, T: cirq.T, TDG: cirq.T**-1}


def to_cirq(netlist: Netlist) -> Any:
    qubits = cirq.LineQubit.range(len(netlist.wires))
    if isinstance(netlist.circuit, Gates):
        operations = _operations(netlist.circuit, qubits)
    else:
        root, defined = as_plain_calls(netlist.circuit), dict[Module, Any]()
        for module in definitions(root):
            operations = _body(module, qubits, defined)
            if module is not root:
                defined[module] = cirq.FrozenCircuit(operations)
    used = {qubit for operation in operations for qubit in operation.qubits}
    return cirq.Circuit([cirq.I(qubit) for qubit in qubits if qubit not in used] + operations)


def _body(module: Module, qubits: list[Any], defined: dict[Module, Any]) -> list[Any]:
    operations = []
    for item in module.body:
        if isinstance(item, Gates):
            operations += _operations(item, qubits)
        else:
            callee = defined[item.module]
            places = {qubit: qubits[item.wires[qubit.x]] for qubit in callee.all_qubits()}
            operations.append(cirq.CircuitOperation(callee, qubit_map=places))
    return operations


def _operations(gates: Gates, qubits: list[Any]) -> list[Any]:
    operations = []
    for op, targets, controls, _, angles, bit in gates:
        on = [qubits[wire] for wire in targets]
        if op == ERASE:
            operations += [cirq.H(*on), cirq.measure(*on, key=f"m{bit}"), cirq.reset(*on)]
        elif angles:
            operations.append(_unitary(angles).on(*on))
        elif op == VT:
            operations += [cirq.TOFFOLI(*on), cirq.X(on[1])]
        else:
            values = [int(c >= 0) for c in controls]
            gate = _GATES[Z if op == IF_Z else op](*on).controlled_by(
                *(qubits[wire_of(c)] for c in controls), control_values=values
            )
            operations.append(gate.with_classical_controls(f"m{bit}") if op == IF_Z else gate)
    if gates.phase:
        operations.append(cirq.global_phase_operation(cmath.exp(1j * math.pi * float(gates.phase % 2))))
    return operations


def _unitary(angles: Angles) -> Any:
    theta, phi, lam = map(float, angles)
    if not theta:
        return cirq.ZPowGate(exponent=phi + lam)
    before, after = (np.diag([1, cmath.exp(1j * math.pi * turn)]) for turn in (lam, phi))
    return cirq.MatrixGate(after @ cirq.unitary(cirq.ry(math.pi * theta)) @ before, name="U")
