"""Merges phase gates that act on the same parity (Amy, Maslov and Mosca, arXiv:1303.2042).

Between H gates every wire holds an XOR of variables. Phases on the same XOR add up, wherever they are. Each
variable is a random word here, so an XOR of any length is one word and the pass is linear.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import BY_EIGHTHS, EIGHTHS, P, S, T, X, Z
from revcomp.circuit.gates import OP_MASK, Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel, scramble


def fold_phases(gates: Gates) -> Gates:
    """Takes one-qubit gates, measurements, and CX with positive controls."""
    phases = np.flatnonzero((gates.ops >= Z) & (gates.ops < P))
    if not len(phases):
        return gates
    labels = _parities(*gates.arrays, int(gates.wires.max()) + 1)[phases]
    _, firsts, groups = np.unique(labels >> 1, return_index=True, return_inverse=True)
    eighths = np.array(EIGHTHS)[gates.ops[phases]]
    # A phase on the complement of a parity is the opposite phase on the parity, times a global phase.
    opposite = labels != labels[firsts][groups]
    totals = np.bincount(groups, np.where(opposite, -eighths, eighths)).astype(np.int64) % 8
    shift = Fraction(int(eighths[opposite].sum()) % 8, 4)

    copies, kinds = np.ones(len(gates), np.int64), gates.kinds.copy()
    copies[phases] = 0
    copies[phases[firsts]] = np.array([0, 1, 1, 2, 1, 2, 1, 1])[totals]
    kinds[phases[firsts]] = np.where(totals == 3, S, np.where(totals == 5, Z, np.array(BY_EIGHTHS)[totals]))
    order = np.repeat(np.arange(len(gates)), copies)
    folded = replace(gates, kinds=kinds).take(order)
    folded.kinds[1:][order[1:] == order[:-1]] = T
    return replace(folded, phase=(gates.phase + shift) % 2)


@lazy_kernel()
def _parities(kinds: Array, starts: Array, operands: Array, width: int) -> Array:
    """What each gate's target holds after it. The lowest bit is the constant term."""
    holds = np.empty(width, np.int64)
    labels = np.empty(len(kinds), np.int64)
    chance = 1
    for wire in range(width):
        chance = scramble(chance)
        holds[wire] = chance & ~1
    for g in range(len(kinds)):
        op, target = kinds[g] & OP_MASK, operands[starts[g + 1] - 1]
        if op == X:
            holds[target] ^= holds[operands[starts[g]]] if starts[g + 1] - starts[g] == 2 else 1
        elif op < Z:
            chance = scramble(chance)
            holds[target] = chance & ~1
        labels[g] = holds[target]
    return labels
