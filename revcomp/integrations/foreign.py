"""What the readers of Qiskit's and Cirq's circuits share. Their gates are those of `formats.circuits.qasm_gates`."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from revcomp.circuit.gate import ERASE, IF_Z, Gate, H, X, Z, on, phase, unitary
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist, gate_set_of
from revcomp.formats.circuits import qasm_gates
from revcomp.formats.circuits.angles import ROUNDING, snapped
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.errors import InputError, plural
from revcomp.support.wires import Wire


class Measurement(NamedTuple):
    wire: int
    bit: int


class Reset(NamedTuple):
    wire: int


Operation: TypeAlias = Gate | Measurement | Reset


def turn(radians: float) -> Fraction:
    return snapped(Fraction(radians / math.pi))


def global_phase(radians: float) -> list[Gate]:
    return [phase(0, turn(radians))._replace(targets=())] if turn(radians) % 2 else []


def one_qubit(matrix: Array, wire: int) -> list[Gate]:
    """The matrix is e^(iγ) U(θ, φ, λ)."""
    (a, b), (c, d) = matrix
    if abs(c) < ROUNDING:
        gamma, phi, lam = cmath.phase(a), 0.0, cmath.phase(d / a)
    else:
        gamma = cmath.phase(c if abs(a) < ROUNDING else a)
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


def conditional(gates: Iterable[Operation], bit: int) -> list[Gate]:
    """Gates that act only if the bit was measured as 1."""
    found = []
    for gate in gates:
        if not isinstance(gate, Gate) or gate.op != Z:
            raise refusal("a conditional operation other than Z")
        found.append(gate._replace(op=IF_Z, bit=bit))
    return found


def _without_measurements(listed: Iterable[Operation]) -> tuple[list[Gate], int]:
    """Makes an erasure of each Hadamard, measurement and reset of a qubit, and counts the final measurements.

    Operations on other qubits may stand between the three. Any other use of a measured qubit or its bit is refused.
    """
    kept: list[Operation | None] = []
    on_wire: dict[int, list[int]] = defaultdict(list)
    for each in listed:
        for wire in each.wires if isinstance(each, Gate) else [each.wire]:
            on_wire[wire].append(len(kept))
        kept.append(each)
    for wire, places in on_wire.items():
        for first, second, third in zip(places, places[1:], places[2:], strict=False):
            middle = kept[second]
            if kept[first] == on(H, wire) and isinstance(middle, Measurement) and isinstance(kept[third], Reset):
                kept[first], kept[second], kept[third] = None, Gate(ERASE, (wire,), bit=middle.bit), None
    gates, usable_bits, finished = [], set(), 0
    for place, operation in enumerate(kept):
        if isinstance(operation, Measurement) and on_wire[operation.wire][-1] == place:
            usable_bits.discard(operation.bit)
            finished += 1
        elif isinstance(operation, Measurement | Reset):
            raise refusal("a reset, or a measurement whose qubit is used again")
        elif operation is not None:
            if operation.op == IF_Z and operation.bit not in usable_bits:
                raise refusal("a condition on a bit that no erased qubit gave")
            if operation.op == ERASE:
                usable_bits.add(operation.bit)
            gates.append(operation)
    return gates, finished


def netlist(name: str, wires: Sequence[Wire], listed: Iterable[Operation]) -> Netlist:
    if not wires:
        raise InputError("the circuit has no qubits; give it at least one")
    limits.WIRES.check(len(wires), "this circuit has")
    kept, finished = _without_measurements(listed)
    notes = (f"the final measurement of {plural(finished, 'qubit')} is left out",) if finished else ()
    plain = [piece for gate in kept for piece in qasm_gates.plain(gate)]
    total = sum((gate.angles[2] for gate in plain if gate.angles and not gate.targets), Fraction(0))
    gates = replace(Gates.of(gate for gate in plain if gate.targets), phase=total % 2)
    return Netlist(name, tuple(wires), gates, gate_set_of(gates), any_phase=True, notes=notes)
