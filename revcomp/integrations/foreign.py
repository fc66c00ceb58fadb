"""What the readers of Qiskit's and Cirq's circuits share. Their gates are those of `formats.circuits.qasm_gates`."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from revcomp.circuit.gate import Gate, H, X, on, phase, unitary
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist, gate_set_of
from revcomp.formats.circuits import qasm_gates
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire

_ROUNDING, _FINEST = 1e-12, 1 << 20


def turn(radians: float) -> Fraction:
    """The angle as a multiple of π, which is exact if it is within rounding of a short binary fraction."""
    short = Fraction(round(radians / math.pi * _FINEST), _FINEST)
    return short if abs(short - radians / math.pi) < _ROUNDING else Fraction(radians / math.pi)


def global_phase(radians: float) -> list[Gate]:
    return [phase(0, turn(radians))._replace(targets=())] if turn(radians) % 2 else []


def one_qubit(matrix: Array, wire: int) -> list[Gate]:
    """The matrix is e^(iγ) U(θ, φ, λ)."""
    (a, b), (c, d) = matrix
    if abs(c) < _ROUNDING:
        gamma, phi, lam = cmath.phase(a), 0.0, cmath.phase(d / a)
    else:
        gamma = cmath.phase(c if abs(a) < _ROUNDING else a)
        phi, lam = cmath.phase(c) - gamma, cmath.phase(-b) - gamma
    angles = turn(2 * math.atan2(abs(c), abs(a))), turn(phi) % 2, turn(lam) % 2
    named: dict[tuple[float, ...], int] = {(1, 0, 1): X, (0.5, 0, 1): H} | {
        (0, 0, k / 4): op for k, op in zip((1, 2, 4, 6, 7), qasm_gates.NAMED_PHASES.values(), strict=True)
    }
    op = named.get((float(angles[0]), float(angles[1]), float(angles[2])))
    return [*([unitary(wire, angles) if op is None else on(op, wire)] if any(angles) else []), *global_phase(gamma)]


def refusal(what: object) -> InputError:
    return InputError(
        f"the circuit holds {str(what)[:60]}, which is no unitary gate with known angles; remove or bind it"
    )


def netlist(name: str, wires: Sequence[Wire], listed: Iterable[Gate]) -> Netlist:
    if not wires:
        raise InputError("the circuit has no qubits; give it at least one")
    limits.WIRES.check(len(wires), "this circuit has")
    plain = [piece for gate in listed for piece in qasm_gates.plain(gate)]
    total = sum((gate.angles[2] for gate in plain if gate.angles and not gate.targets), Fraction(0))
    gates = replace(Gates.of(gate for gate in plain if gate.targets), phase=total % 2)
    return Netlist(name, tuple(wires), gates, gate_set_of(gates), any_phase=True)
