"""NOT, CNOT and Toffoli from Xu's variated Toffoli, vt(a, b, c): c ^= a·b, then b ^= 1 (thesis, §2.4.1).

    a ──●─────      CNOT is two gates. A Toffoli is one gate and a NOT, and a NOT is four gates.
    b ──●──X──
    c ──⊕─────

Instead of paying for the NOTs, we remember which wires are inverted. A Toffoli then takes one gate, plus a CNOT for
each control that is the wrong way up. Each gate offers a choice of wire to invert, and takes the one that suits the
Toffolis ahead.
"""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import VT
from revcomp.circuit.gates import Gates
from revcomp.lowering.task import Goal, Workspace
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel

_LOOKAHEAD = 24


def to_vt(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    limits.GATES.check(2 * int(np.count_nonzero(gates.control_counts)), "the circuit would have about")
    triples = _translate(gates.starts, gates.operands, max(space.width, 3))
    return Gates(np.full(len(triples), VT, np.int32), np.arange(len(triples) + 1) * 3, triples.ravel())


@helper
def _emit(out: Array, count: int, inverted: Array, a: int, b: int, c: int) -> int:
    out[count, 0], out[count, 1], out[count, 2] = a, b, c
    inverted[b] ^= 1
    return count + 1


@helper
def _cnot(out: Array, count: int, inverted: Array, control: int, target: int, also: int) -> int:
    """Adds the control's wire, as it stands, to the target. If `also` is a wire, inverts it and the control."""
    other = also
    while other < 0 or other in (control, target):
        other += 1
    count = _emit(out, count, inverted, control, other, target)
    if also < 0:
        return _emit(out, count, inverted, control, other, target)
    return _emit(out, count, inverted, other, control, target)


@helper
def _gain(wire: int, inverted: Array, upcoming: Array, operands: Array) -> float:
    """How much inverting the wire helps the next Toffoli that it controls: more if that comes sooner."""
    use = int(upcoming[wire])
    wanted = use < len(operands) and operands[use] < 0
    return (1.0 if inverted[wire] != wanted else -1.0) * (2.0 - use / (len(operands) + 1))


@kernel
def _translate(starts: Array, operands: Array, width: int) -> Array:
    wires = operands ^ (operands >> 31)
    upcoming = np.full(width, len(operands))  # The next operand at which each wire controls a Toffoli.
    following = np.zeros(len(operands), np.int64)
    for g in range(len(starts) - 2, -1, -1):
        for i in range(starts[g], starts[g] + 2 if starts[g + 1] - starts[g] == 3 else 0):
            following[i], upcoming[wires[i]] = upcoming[wires[i]], i
    out = np.empty((5 * len(starts) + 4 * width, 3), np.int32)
    inverted = np.zeros(width, np.int64)
    count = 0
    for g in range(len(starts) - 1):
        first, end = starts[g], starts[g + 1]
        target = wires[end - 1]
        needed = 1 if end - first == 2 else 0  # Bit j: a CNOT from control j.
        if end - first == 1:
            inverted[target] ^= 1
        elif end - first == 3:
            a, b = wires[first], wires[first + 1]
            wrong_a, wrong_b = inverted[a] ^ (operands[first] < 0), inverted[b] ^ (operands[first + 1] < 0)
            needed = wrong_b | wrong_a << 1
            inverted[target] ^= wrong_a & wrong_b
            upcoming[a], upcoming[b] = following[first], following[first + 1]
            if _gain(a, inverted, upcoming, operands) > _gain(b, inverted, upcoming, operands):
                a, b = b, a
            count = _emit(out, count, inverted, a, b, target)
        for j in range(2):
            if needed >> j & 1:
                control, also = wires[first + j], -1
                best = -_gain(control, inverted, upcoming, operands)
                for i in range(max(0, first - _LOOKAHEAD), min(end + _LOOKAHEAD, len(wires))):
                    gain = _gain(wires[i], inverted, upcoming, operands)
                    if gain > best and wires[i] != control and wires[i] != target:
                        best, also = gain, wires[i]
                inverted[target] ^= inverted[control] ^ (operands[first + j] < 0)
                count = _cnot(out, count, inverted, control, target, also)
    left = np.flatnonzero(inverted)
    for i in range(0, len(left), 3):  # Two CNOTs that cancel can invert one, two or three wires.
        group = left[i : i + 3]
        spare = 0
        while spare == group[0] or spare == group[-1]:
            spare += 1
        if len(group) == 1:
            other = spare + 1 if spare + 1 != group[0] else spare + 2
            count = _cnot(out, count, inverted, spare, group[0], other)
            count = _cnot(out, count, inverted, spare, group[0], other)
        else:
            target = group[2] if len(group) == 3 else spare
            count = _cnot(out, count, inverted, group[0], target, group[1] if len(group) == 3 else -1)
            count = _cnot(out, count, inverted, group[0], target, -1 if len(group) == 3 else group[1])
    return out[:count].copy()
