"""A Clifford+T circuit as rotations about Pauli operators.

Moving a T gate back through the Clifford gates before it turns its Z into a product of Paulis. The gate then gives the
phase π/4 to the states on which that product is -1. Two such rotations commute if their products do.
"""

from __future__ import annotations

from typing import NamedTuple

from revcomp.circuit.gate import EIGHTHS, Gate, H, X, Z


class Pauli(NamedTuple):
    """i^`power` times X on the wires of the mask `x`, times Z on those of `z`."""

    x: int
    z: int
    power: int = 0

    def times(self, other: Pauli, power: int = 0) -> Pauli:
        power += self.power + other.power + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, power % 4)

    def commutes(self, other: Pauli) -> bool:
        return not (self.x & other.z ^ self.z & other.x).bit_count() % 2


IDENTITY = Pauli(0, 0)


def is_t(gate: Gate) -> bool:
    return gate.op >= Z and EIGHTHS[gate.op] % 2 == 1


class Frame:
    """What X and Z on each wire become when they are moved back through the Clifford gates so far."""

    def __init__(self, width: int) -> None:
        self.xs = [Pauli(1 << wire, 0) for wire in range(width)]
        self.zs = [Pauli(0, 1 << wire) for wire in range(width)]

    def follow(self, gate: Gate) -> None:
        xs, zs, (wire,) = self.xs, self.zs, gate.targets
        if gate.controls:
            (control,) = gate.controls
            xs[control], zs[wire] = xs[control].times(xs[wire]), zs[control].times(zs[wire])
        elif gate.op == H:
            xs[wire], zs[wire] = zs[wire], xs[wire]
        elif gate.op == X:
            zs[wire] = zs[wire].times(IDENTITY, 2)
        else:
            xs[wire] = xs[wire].times(IDENTITY if gate.op == Z else zs[wire], -EIGHTHS[gate.op] // 2)
