"""Writes rotations by multiples of π/4 as the named gates."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import BY_EIGHTHS, Gate, H, P, S, T, U, X, Z, on
from revcomp.circuit.gates import Gates

_ROUNDING = Fraction(1, 10**9)
"""Exporters print about ten digits."""


def eighths(wire: int, count: int) -> list[Gate]:
    """The phase exp(iπ·count/4) on a wire at 1, with at most one T."""
    ops = {0: (), 3: (S, T), 5: (Z, T)}.get(count % 8, (BY_EIGHTHS[count % 8],))
    return [on(op, wire) for op in ops]


def as_clifford_t(gates: Gates) -> Gates | None:
    """None if some angle is finer. U = P(φ) Ry(θ) P(λ), where Ry(θ) = S H P(θ) H S† times the phase -θ/2."""
    if not np.isin(gates.ops, (U, P)).any():
        return gates
    listed, turn = [], gates.phase
    for gate in gates:
        if not gate.angles:
            listed.append(gate)
            continue
        if any(abs(4 * angle - round(4 * angle)) > _ROUNDING for angle in gate.angles):
            return None
        (wire,), (theta, phi, lam) = gate.targets, (round(4 * angle) for angle in gate.angles)
        if theta in (2, 4):
            listed += [*eighths(wire, lam + 4), on(H if theta == 2 else X, wire), *eighths(wire, phi)]
        elif theta:
            listed += [
                *eighths(wire, lam - 2),
                on(H, wire),
                *eighths(wire, theta),
                on(H, wire),
                *eighths(wire, phi + 2),
            ]
            turn -= Fraction(theta, 8)
        else:
            listed += eighths(wire, phi + lam)
    return replace(Gates.of(listed), phase=turn % 2)
