"""Removes, in pairs, the gates that touch every wire.

Such a gate exchanges just two states. It is the only kind that is odd, and the only kind with no wire to borrow.
An exchange moves through other gates if its two states are carried along, and two exchanges that meet are one gate
with a wire to spare. So an even permutation needs no ancilla.
"""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import Gate, wire_of
from revcomp.circuit.gates import Gates
from revcomp.support.arrays import mask_of
from revcomp.synthesis.permutations.sparse import Pair, exchanges, two_exchanges


def pair_full_gates(gates: Gates, width: int) -> Gates:
    """The same NOT gates with at most one that touches all `width` ≥ 4 wires."""
    full = np.flatnonzero(gates.sizes == width).tolist()
    if width < 4 or len(full) < 2:
        return gates
    gates, parts, done = gates.plain(), [], 0
    for first, second in zip(full[::2], full[1::2], strict=False):
        opening, *between, closing = gates.slice(first, second + 1)
        groups = two_exchanges(carried(exchanged(opening), between), exchanged(closing), width)
        joined = Gates.of(gate for group in groups for gate in exchanges(group, width))
        parts += [gates.slice(done, first), gates.slice(first + 1, second), joined]
        done = second + 1
    return Gates.join([*parts, gates.slice(done, len(gates))])


def exchanged(gate: Gate) -> Pair:
    state = mask_of(c for c in gate.controls if c >= 0)
    return state, state | 1 << gate.targets[0]


def carried(pair: Pair, gates: list[Gate]) -> Pair:
    """Where the NOT gates take the two states."""
    states = list(pair)
    for gate in gates:
        for i, state in enumerate(states):
            if all(state >> wire_of(c) & 1 == (c >= 0) for c in gate.controls):
                states[i] ^= 1 << gate.targets[0]
    return states[0], states[1]
