"""Shows that two Clifford+T circuits are one unitary, if they differ only in which T gates were merged.

One circuit and then the inverse of the other is a Clifford gate after some rotations about Pauli operators. Two
rotations about the same operator combine if all those between commute with it. If that leaves no rotation, and the
Clifford gate is the identity, the circuits are equal up to a global phase. What they compute never comes into it, so
this is quick where a sum over paths is not.

The Pauli algebra is not the optimiser's, since a fault in that would then be on both sides of the proof.
"""

from __future__ import annotations

from typing import TypeAlias

from revcomp.circuit.gate import EIGHTHS, H, X
from revcomp.circuit.gates import Gates

_Pauli: TypeAlias = tuple[int, int, int]
"""The mask of the Xs, that of the Zs after them, and a power of i."""

_WORK_PER_GATE = 256


def same_unitary(first: Gates, second: Gates, width: int) -> bool:
    """True only if the circuits are equal up to a global phase."""
    if first.measures or second.measures or max(each.wires.max(initial=0) for each in (first, second)) >= width:
        return False
    product = _Product(width, _WORK_PER_GATE * (len(first) + len(second)))
    start = list(product.xs), list(product.zs)
    for op, targets, controls, *_ in (gate for gates in (first, second.inverse()) for gate in gates):
        if len(controls) > (op == X) or min(controls, default=0) < 0 or targets == controls or product.work < 0:
            return False
        if op == X:
            product.flip(targets[0], *controls)
        elif op == H:
            product.hadamard(targets[0])
        elif EIGHTHS[op]:
            product.turn(targets[0], EIGHTHS[op])
        else:
            return False
    return not product.rotations and (product.xs, product.zs) == start


def _times(a: _Pauli, b: _Pauli, power: int = 0) -> _Pauli:
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + power + 2 * (a[1] & b[0]).bit_count()) % 4


class _Product:
    """The gates so far are some rotations of π/4, then a Clifford gate C. `xs` and `zs` hold C†XC and C†ZC."""

    def __init__(self, width: int, work: int) -> None:
        self.xs: list[_Pauli] = [(1 << wire, 0, 0) for wire in range(width)]
        self.zs: list[_Pauli] = [(0, 1 << wire, 0) for wire in range(width)]
        self.rotations: list[_Pauli] = []
        self.counts: dict[tuple[int, int], int] = {}
        self.work = work

    def flip(self, wire: int, control: int | None = None) -> None:
        if control is None:
            self.zs[wire] = _times(self.zs[wire], (0, 0, 2))
        else:
            self.xs[control] = _times(self.xs[control], self.xs[wire])
            self.zs[wire] = _times(self.zs[control], self.zs[wire])

    def hadamard(self, wire: int) -> None:
        self.xs[wire], self.zs[wire] = self.zs[wire], self.xs[wire]

    def turn(self, wire: int, eighths: int) -> None:
        if eighths % 2:
            x, z, power = axis = self.zs[wire]
            if (earlier := self._take(x, z)) is None:
                self.rotations.append(axis)
                self.counts[x, z] = self.counts.get((x, z), 0) + 1
            eighths += 1 if earlier == power else -1
        for _ in range(eighths // 2 % 4):
            self.xs[wire] = _times(self.xs[wire], self.zs[wire], -1)

    def _take(self, x: int, z: int) -> int | None:
        """Removes a rotation about this operator or its negative, if one can move to the end, and gives its power."""
        for i in reversed(range(len(self.rotations) if self.counts.get((x, z)) else 0)):
            other = self.rotations[i]
            if other[0] == x and other[1] == z:
                self.counts[x, z] -= 1
                return self.rotations.pop(i)[2]
            if (other[0] & z ^ other[1] & x).bit_count() % 2:
                break
            self.work -= 1
        return None
