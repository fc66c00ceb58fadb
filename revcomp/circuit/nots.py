"""Moves NOT gates through a circuit, trading them against the polarity of controls."""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import COMPUTE, TARGETS, X
from revcomp.circuit.gates import OP_MASK, ROLE_SHIFT, Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel


def move_nots(gates: Gates, positive: bool) -> Gates:
    """Delays every NOT as long as it can.

    A delayed NOT changes the polarity of the controls that it passes. If `positive`, it is applied instead wherever
    a control would otherwise be negative.
    """
    width = int(gates.wires.max(initial=0)) + 1
    return gates.rebuilt(_move(*gates.arrays, width, positive))


@lazy_kernel()
def _move(kinds: Array, starts: Array, operands: Array, width: int, positive: bool) -> tuple[Array, Array, Array]:
    room = len(operands) + width
    new_kinds = np.zeros(len(kinds) + room, np.int32)
    new_starts = np.zeros(len(kinds) + room + 1, np.int64)
    new_operands = np.empty(len(operands) + room, np.int32)
    pending = np.zeros(width, np.int32)  # -1 where a NOT is delayed, so that XOR negates a literal.
    count = at = 0
    for g in range(len(kinds)):
        op, begin, end = kinds[g] & OP_MASK, starts[g], starts[g + 1]
        split = end - TARGETS[op]
        passes = op == X and (end - begin < 3 or kinds[g] >> ROLE_SHIFT & 3 < COMPUTE)
        if passes and begin == split:
            pending[operands[split]] ^= -1
            continue
        linear = positive and passes and split - begin == 1
        for i in range(begin, end):
            wire = operands[i] ^ (operands[i] >> 31)
            negative = operands[i] ^ pending[wire] < 0
            if negative and linear and i < split:
                pending[operands[split]] ^= -1
            elif negative and (positive if i < split else not passes):
                pending[wire] ^= -1
                new_operands[at] = wire
                count, at = count + 1, at + 1
                new_starts[count] = at
        for i in range(begin, end):
            wire = operands[i] ^ (operands[i] >> 31)
            new_operands[at] = wire if positive or i >= split else operands[i] ^ pending[wire]
            at += 1
        new_kinds[count] = kinds[g]
        count += 1
        new_starts[count] = at
    for wire in range(width):
        if pending[wire]:
            new_operands[at] = wire
            count, at = count + 1, at + 1
            new_starts[count] = at
    return new_kinds[:count].copy(), new_starts[: count + 1].copy(), new_operands[:at].copy()
