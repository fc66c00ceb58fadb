"""The gates of OpenQASM's libraries, with Qiskit's matrices, and what the modifiers do to any gate.

While a file is read, a gate of any kind may have controls, and a phase gate with no target is a global phase.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from revcomp.circuit.gate import (
    BY_EIGHTHS,
    EIGHTHS,
    IF_Z,
    SWAP,
    VT,
    Gate,
    H,
    P,
    U,
    X,
    Z,
    around,
    flip,
    inverse,
    on,
    phase,
    unitary,
    wire_of,
)
from revcomp.formats.circuits.qasm_syntax import Refusal

PRIMITIVES = {"x": (X, 1, 0), "swap": (SWAP, 2, 0), "h": (H, 1, 0), "p": (P, 1, 1), "U": (U, 1, 3), "gphase": (P, 0, 1)}
"""Each one's operation, and its numbers of qubits and angles."""
NAMED_PHASES = dict(zip(("t", "s", "z", "sdg", "tdg"), (BY_EIGHTHS[i] for i in (1, 2, 4, 6, 7)), strict=True))

_ALIASES = {"u3": "U", "u": "U", "u1": "p", "phase": "p"}
_CONTROLLED = {
    **{
        f"c{name}": (1, name)
        for name in ("x", "y", "z", "h", "s", "sdg", "sx", "swap", "p", "phase", "u1", "u3", "rx", "ry", "rz")
    },
    **{"CX": (1, "x"), "ccx": (2, "x"), "c3x": (3, "x"), "c4x": (4, "x"), "ccz": (2, "z"), "c3sqrtx": (3, "sx")},
}
_ANGLES = {"U": "(a,b,c)", "u3": "(a,b,c)", **dict.fromkeys(("p", "phase", "u1", "rx", "ry", "rz"), "(a)")}
_BODIES = {
    "id": "q {}",
    "u0": "(a) q {}",
    "y": "q { z q; x q; gphase(pi/2); }",
    "sx": "q { h q; s q; h q; }",
    "sxdg": "q { h q; sdg q; h q; }",
    "u2": "(b,c) q { U(pi/2,b,c) q; }",
    "rx": "(a) q { U(a,-pi/2,pi/2) q; }",
    "ry": "(a) q { U(a,0,0) q; }",
    "rz": "(a) q { p(a) q; gphase(-a/2); }",
    "rzz": "(a) q,r { cx q,r; rz(a) r; cx q,r; }",
    "rxx": "(a) q,r { h q; h r; rzz(a) q,r; h q; h r; }",
    "cu": "(a,b,c,d) q,r { p(d) q; cu3(a,b,c) q,r; }",
    "rccx": "a,b,q { h q; t q; cx b,q; tdg q; cx a,q; t q; cx b,q; tdg q; h q; }",
    "rc3x": "a,b,c,q { h q; t q; cx c,q; tdg q; h q; cx a,q; t q; cx b,q; tdg q; cx a,q; t q; cx b,q; tdg q; "
    "h q; t q; cx c,q; tdg q; h q; }",
}


def library_text(name: str) -> str | None:
    """The definition of a gate of qelib1.inc or stdgates.inc, in OpenQASM 3."""
    if name in _BODIES:
        return f"gate {name} {_BODIES[name]}"
    if name not in _ALIASES and name not in _CONTROLLED:
        return None
    controls, base = _CONTROLLED.get(name) or (0, _ALIASES[name])
    wires, angles = ",".join(f"q{i}" for i in range(controls + 1 + (base == "swap"))), _ANGLES.get(base, "")
    return f"gate {name}{angles} {wires} {{ {'ctrl @ ' * controls}{base}{angles} {wires}; }}"


def primitive(op: int, wires: Sequence[int], turns: Sequence[Fraction]) -> Gate:
    if op == U:
        return unitary(wires[0], (turns[0], turns[1], turns[2]))
    return phase(0, turns[0])._replace(targets=tuple(wires)) if op == P else Gate(op, tuple(wires))


def _turn(gate: Gate) -> Fraction:
    return gate.angles[2] if gate.angles else Fraction(EIGHTHS[gate.op], 4)


def controlled(gates: Sequence[Gate], controls: Sequence[int]) -> list[Gate]:
    return [gate._replace(controls=(*controls, *gate.controls)) for gate in _without_vt(gates)]


def _without_vt(gates: Sequence[Gate]) -> Iterator[Gate]:
    for gate in gates:
        *factors, target = gate.targets or (0,)
        yield from [flip(target, *factors), flip(factors[1])] if gate.op == VT else [gate]


def raised(gates: Sequence[Gate], power: int | Fraction) -> list[Gate]:
    """Any gates to a whole power, or one NOT or phase gate to any."""
    gates = list(_without_vt(gates))
    if power.denominator == 1:
        return (gates if power > 0 else inverse(gates)) * abs(int(power))
    if len(gates) != 1 or X < (gate := gates[0]).op < Z:
        raise Refusal("revcomp takes a power that is no whole number only of x and of phase gates; write it out")
    turned = phase(0, (1 if gate.op == X else 1 - (1 - _turn(gate)) % 2) * Fraction(power))
    basis_change = [on(H, gate.targets[0])] if gate.targets and gate.op == X else []
    return around(basis_change, [gate._replace(op=P, angles=turned.angles)])


def plain(gate: Gate) -> list[Gate]:
    """The gate with controls only on NOTs and SWAPs. A global phase must have some."""
    controls = gate.controls
    if not controls or gate.op in (X, SWAP, IF_Z):
        return [gate]
    if gate.op >= Z:
        return _phase_on([*controls, *gate.targets], _turn(gate))
    (wire,), (theta, phi, lam) = gate.targets, gate.angles or (Fraction(1, 2), Fraction(0), Fraction(1))
    half, zero = theta / 2, Fraction(0)
    tilt = [
        unitary(wire, (half, zero, zero)),
        flip(wire, *controls),
        unitary(wire, (-half, zero, zero)),
        flip(wire, *controls),
    ]
    return [*_phase_on([*controls, wire], lam), *tilt, *_phase_on([*controls, wire], phi)]


def _phase_on(literals: list[int], turn: Fraction) -> list[Gate]:
    """The phase exp(iπ·turn) where all the literals fire. Each halving of the angle takes one literal off."""
    gates: list[Gate] = []
    while turn % 2 and literals:
        *literals, last = literals
        wire, own = wire_of(last), turn
        if not literals:
            inner = [phase(wire, own)]
        elif own % 2 == 1:
            inner, turn = around([on(H, wire)], [flip(wire, *literals)]), Fraction(0)
        else:
            turn = own / 2
            inner = [phase(wire, turn), *around([flip(wire, *literals)], [phase(wire, -turn)])]
        gates += around(([flip(wire)] if last < 0 else []), inner)
    return gates
