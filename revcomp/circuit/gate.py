"""Single gates, and the ways that constructions combine short lists of them.

A control is a literal: the wire `w` fires on 1, and `~w` fires on 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

X, SWAP, VT, H, U, ERASE, Z, S, SDG, T, TDG, P, IF_Z = range(13)
"""The operations. Those from Z on are diagonal. P is a U whose first two angles are zero.

ERASE is a Hadamard, a measurement into the gate's classical `bit`, and a reset to zero. IF_Z is a Z, with any
controls, that acts only if its `bit` last measured 1.
"""

NAMES = ("x", "swap", "vt", "h", "u", "erase", "z", "s", "sdg", "t", "tdg", "u", "z")
TARGETS = (1, 2, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)
INVERSES = (X, SWAP, VT, H, U, ERASE, Z, SDG, S, TDG, T, P, IF_Z)
EIGHTHS = (0, 0, 0, 0, 0, 0, 4, 2, 6, 1, 7, 0, 0)
"""The phase of each named diagonal gate, in eighths of a turn."""

BY_EIGHTHS = (-1, T, S, -1, Z, -1, SDG, TDG)

PLAIN, FRAME, COMPUTE, UNCOMPUTE = range(4)
"""A gate's role in "compute, act, uncompute".

With the PLAIN gates taken out, a circuit does nothing, so controlling those alone controls the whole. A COMPUTE
gate may also be lowered with wrong phases, because an UNCOMPUTE gate later meets the same values and removes them.
"""

MIRRORED = (PLAIN, FRAME, UNCOMPUTE, COMPUTE)

SUPERPOSITION_SPAN = 96
"""Two H gates on a wire are cancelled or merged only within this many gates of each other.

Doing so leaves the wire in superposition in between. The bound keeps such wires few at any time, so that a sparse
simulator can follow a circuit on hundreds of wires.
"""

Angles: TypeAlias = tuple[Fraction, Fraction, Fraction]
"""θ, φ and λ of Qiskit's U gate, as exact multiples of π."""

_NO_TURN = Fraction(0)


class Gate(NamedTuple):
    op: int
    targets: tuple[int, ...]
    controls: tuple[int, ...] = ()
    role: int = PLAIN
    angles: Angles | None = None
    bit: int = 0

    @property
    def wires(self) -> tuple[int, ...]:
        return (*map(wire_of, self.controls), *self.targets)


def wire_of(literal: int) -> int:
    return literal if literal >= 0 else ~literal


def literals(care: int, value: int) -> list[int]:
    """The controls that fire on the states agreeing with `value` on the wires in `care`."""
    digits = zip(reversed(bin(care)), reversed(f"{value & care:0{care.bit_length()}b}"), strict=False)
    return [i if bit == "1" else ~i for i, (used, bit) in enumerate(digits) if used == "1"]


def flip(target: int, *controls: int) -> Gate:
    return Gate(X, (target,), controls)


def swap(a: int, b: int, *controls: int) -> Gate:
    return Gate(SWAP, (a, b), controls)


def on(op: int, wire: int) -> Gate:
    return Gate(op, (wire,))


def phase(wire: int, angle: Fraction) -> Gate:
    """diag(1, exp(iπ·angle))."""
    return Gate(P, (wire,), (), PLAIN, (_NO_TURN, _NO_TURN, angle))


def unitary(wire: int, angles: Angles) -> Gate:
    if angles[0] == 0:
        return phase(wire, angles[1] + angles[2] if angles[1] else angles[2])
    return Gate(U, (wire,), (), PLAIN, angles)


def inverse_angles(angles: Angles) -> Angles:
    theta, phi, lam = angles
    return (-theta, -lam, -phi) if theta else (theta, phi and -phi, -lam)


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    """The gates undone, last first. Not for `vt` gates, which are not their own inverse."""
    return [
        gate
        if gate.op <= H and gate.role < COMPUTE
        else Gate(INVERSES[gate.op], gate[1], gate[2], MIRRORED[gate.role], gate[4] and inverse_angles(gate[4]))
        for gate in reversed(gates)
    ]


def with_role(role: int, gates: Iterable[Gate]) -> list[Gate]:
    """Gives the plain gates a role."""
    return [gate if gate.role else Gate(gate[0], gate[1], gate[2], role, gate[4], gate[5]) for gate in gates]


def around(outer: Sequence[Gate], inner: Iterable[Gate]) -> list[Gate]:
    """`outer`, `inner`, then `outer` undone, with the roles that they already have."""
    return [*outer, *inner, *inverse(outer)]


def within(compute: Sequence[Gate], act: Sequence[Gate]) -> list[Gate]:
    """Compute, act, uncompute. A gate of `compute` may have wrong phases if its mirror image meets the same values."""
    changed: set[int] = set()
    for gate in act:
        if gate.op < Z and (gate.role == PLAIN or not changed.isdisjoint(gate.wires)):
            changed.update(gate.targets)
    outer = []
    for gate in reversed(compute):
        disturbed = not changed.isdisjoint(gate.wires)
        if disturbed:
            changed.update(gate.targets)
        outer += with_role(FRAME if disturbed or gate.op != X else COMPUTE, [gate])
    return around(outer[::-1], act)


def fan_out(targets: Sequence[int], act: Iterable[Gate]) -> list[Gate]:
    """Repeats on all `targets` whatever `act` XORs into the first, at two CNOTs for each of the others."""
    return around([Gate(X, (other,), (targets[0],), FRAME) for other in targets[1:]], act)
