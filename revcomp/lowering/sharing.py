"""Orders controls so that neighbouring gates share their ladder.

Every ladder starts with its first controls. If a gate lists first those that it has in common with its neighbours,
the end of one ladder cancels against the start of the next.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import COMPUTE
from revcomp.circuit.gates import ROLE_SHIFT, Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel


def common_controls_first(gates: Gates, width: int) -> Gates:
    return replace(gates, operands=_reorder(*gates.arrays, width))


@lazy_kernel()
def _reorder(kinds: Array, starts: Array, operands: Array, width: int) -> Array:
    """A streak is one literal's stay in consecutive wide gates. Older streaks come first, then longer ones."""
    streak = np.zeros(len(operands), np.int64)  # Named by the operand that began it.
    priority = np.zeros(len(operands), np.int64)
    latest = np.full(width, -1)
    seen_in = np.full(width, -2)
    number = 0
    for g in range(len(kinds)):
        if starts[g + 1] - starts[g] > 3:
            for i in range(starts[g], starts[g + 1] - 1):
                wire = operands[i] ^ (operands[i] >> 31)
                if seen_in[wire] != number - 1 or operands[latest[wire]] != operands[i]:
                    latest[wire], priority[i] = i, number << 32
                streak[i], seen_in[wire] = latest[wire], number
                priority[latest[wire]] -= 1
            number += 1
        seen_in[operands[starts[g + 1] - 1]] = -2
    ordered = operands.copy()
    for g in range(len(kinds)):
        if starts[g + 1] - starts[g] > 3 and kinds[g] >> ROLE_SHIFT & 3 < COMPUTE:
            for i in range(starts[g] + 1, starts[g + 1] - 1):
                literal, own, j = ordered[i], streak[i], i
                while j > starts[g] and (priority[streak[j - 1]], streak[j - 1]) > (priority[own], own):
                    ordered[j], streak[j] = ordered[j - 1], streak[j - 1]
                    j -= 1
                ordered[j], streak[j] = literal, own
    return ordered
