"""Circuits for PennyLane. Wire i is its wire i, unless the caller lists others."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import pennylane as qml

from revcomp.circuit.gate import ERASE, IF_Z, SDG, SWAP, TDG, VT, Gate, H, S, T, X, Z, wire_of
from revcomp.circuit.netlist import Netlist
from revcomp.support.errors import InputError, plural

_GATES = {
    X: qml.X,
    SWAP: qml.SWAP,
    H: qml.H,
    Z: qml.Z,
    IF_Z: qml.Z,
    S: qml.S,
    SDG: qml.adjoint(qml.S),
    T: qml.T,
    TDG: qml.adjoint(qml.T),
}


def to_pennylane(netlist: Netlist) -> Callable[..., None]:
    gates, width = netlist.gates, len(netlist.wires)

    def circuit(wires: Sequence[Hashable] = range(width)) -> None:
        if len(wires) != width:
            raise InputError(f"the circuit has {plural(width, 'wire')} with its ancillas, but was given {len(wires)}")
        outcomes: dict[int, Any] = {}
        for gate in gates:
            if gate.op == ERASE:
                qml.H(wires[gate.targets[0]])
                outcomes[gate.bit] = qml.measure(wires[gate.targets[0]], reset=True)
            elif gate.op == IF_Z:
                qml.cond(outcomes[gate.bit], partial(_apply, gate, wires))()
            else:
                _apply(gate, wires)
        if gates.phase:
            qml.GlobalPhase(-math.pi * float(gates.phase % 2))

    return circuit


def _apply(gate: Gate, wires: Sequence[Hashable]) -> None:
    targets, controls = [wires[wire] for wire in gate.targets], [wires[wire_of(each)] for each in gate.controls]
    if gate.angles:
        qml.U3(*(math.pi * float(angle) for angle in gate.angles), wires=targets)
    elif gate.op == VT:
        qml.Toffoli(targets)
        qml.X(targets[1])
    elif controls:
        qml.ctrl(_GATES[gate.op](wires=targets), controls, [each >= 0 for each in gate.controls])
    else:
        _GATES[gate.op](wires=targets)
