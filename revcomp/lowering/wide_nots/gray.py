"""No ancilla, few controls: a phase on every parity of the wires, in Gray code order (Barenco et al., 1995).

w0 ──P───●─────●──
w1 ──P───⊕──P†─⊕──  ...      2^(k+1) - 2 CX for k controls.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from revcomp.circuit.gate import TDG, Gate, T, flip, on, phase
from revcomp.lowering.gadgets import as_not
from revcomp.lowering.task import Task
from revcomp.support import limits

MOST_CONTROLS = 4
"""Beyond this the phase gradient is cheaper."""


def phase_on_all_ones(wires: Sequence[int], angle: Fraction) -> list[Gate]:
    """Multiplies the all-ones state by exp(iπ·angle), with 2^n - 2 CX."""
    share = angle / (1 << len(wires) - 1)
    gates = []
    for j, wire in enumerate(wires):
        turns = (on(TDG, wire), on(T, wire)) if share == Fraction(1, 4) else (phase(wire, -share), phase(wire, share))
        for s in range(1, (1 << j) + 1):
            gates.append(turns[s % 2])
            if j:
                gates.append(flip(wire, wires[min((s & -s).bit_length() - 1, j - 1)]))
    return gates


def build(task: Task) -> Iterator[list[Gate]]:
    if task.any_angle and (task.chosen or len(task.controls) <= MOST_CONTROLS):
        limits.CONSTRUCTION.check(4 << len(task.controls), "the Gray code would take")
        yield as_not(task.target, phase_on_all_ones([*task.controls, task.target], Fraction(1)))
