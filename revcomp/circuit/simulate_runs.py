"""Simulates a narrow circuit whose NOT gates come in long runs on one target, as those for a large table do.

A run flips its target by an XOR of cubes. A cube of k literals marks only 2^-k of that function's truth table, so
building the table is far less work than taking every state through every gate.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from revcomp.circuit.gate import X
from revcomp.circuit.gates import Gates
from revcomp.support.arrays import Array, all_inputs, from_bits, to_bits
from revcomp.support.jit import bare_kernel

_WIDEST, _FEWEST_GATES, _SHORTEST_RUN = 24, 1 << 14, 256
_IN_A_WORD = 6
"""The wires that pick a bit within one word of the truth table."""


def runs_of(gates: Gates, width: int) -> list[int] | None:
    """Where each run starts, and where the last ends, if the circuit suits this simulator."""
    if not _IN_A_WORD <= width <= _WIDEST or len(gates) < _FEWEST_GATES or gates.ops.max() != X:
        return None
    firsts = np.flatnonzero(np.diff(gates.operands[gates.starts[1:] - 1], prepend=-1))
    return [*firsts.tolist(), len(gates)] if len(firsts) * _SHORTEST_RUN <= len(gates) else None


def run_runs(gates: Gates, runs: list[int], bits: Array) -> Array:
    states = from_bits(bits)
    patterns = np.packbits(all_inputs(_IN_A_WORD), axis=1, bitorder="little").view("<i8").ravel().astype(np.int64)
    for first, end in pairwise(runs):
        truth = np.zeros(1 << len(bits) - _IN_A_WORD, np.int64)
        _add_cubes(gates.starts[first : end + 1], gates.operands, patterns, truth)
        states ^= (truth[states >> _IN_A_WORD] >> (states & 63) & 1) << int(gates.operands[gates.starts[end] - 1])
    return to_bits(states, len(bits))


@bare_kernel
def _add_cubes(starts: Array, operands: Array, patterns: Array, truth: Array) -> None:
    for g in range(len(starts) - 1):
        word, free, fixed = -1, len(truth) - 1, 0
        for i in range(starts[g], starts[g + 1] - 1):
            negate = operands[i] >> 31
            wire = operands[i] ^ negate
            if wire < _IN_A_WORD:
                word &= patterns[wire] ^ negate
            else:
                free &= ~(1 << wire - _IN_A_WORD)
                fixed |= (1 << wire - _IN_A_WORD) & ~negate
        subset = free
        while subset:
            truth[fixed | subset] ^= word
            subset = subset - 1 & free
        truth[fixed] ^= word
