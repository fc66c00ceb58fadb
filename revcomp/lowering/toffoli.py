"""Toffolis as Clifford+T: 6 CX and 7 T, or 3 CX and 4 T where a mirror image removes the wrong phases."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import COMPUTE, SDG, TDG, H, S, T, X, around, flip, on
from revcomp.circuit.gates import Gates
from revcomp.lowering.gadgets import as_not, loose_toffoli
from revcomp.lowering.substitute import KEEP, Template, substitute
from revcomp.lowering.task import Goal, Workspace
from revcomp.lowering.wide_nots.gray import phase_on_all_ones
from revcomp.support.arrays import Array

EXACT = Template(Gates.of(as_not(2, phase_on_all_ones([0, 1, 2], Fraction(1)))))
LOOSE = Template(Gates.of(loose_toffoli(0, 1, 2)))


def _after_a_cnot() -> Gates:
    """A CNOT from the target onto control 0, then the Toffoli, in 6 CX. A Fredkin gate then takes 7.

    The Toffoli starts with H and a CNOT the other way. The three gates are a controlled Y between one-qubit gates.
    """
    joined = [on(SDG, 0), flip(0, 2), on(S, 0), on(S, 2), on(H, 2)]
    parities = [on(TDG, 2), flip(2, 1), on(T, 2), flip(2, 0), on(TDG, 2), flip(2, 1), on(T, 2), on(H, 2)]
    return Gates.of([*joined, *parities, on(T, 0), on(T, 1), *around([flip(0, 1)], [on(TDG, 0)])])


_JOINED = [
    Template(gates.placed(order))
    for gates in (_after_a_cnot(), _after_a_cnot().inverse())
    for order in ([0, 1, 2], [1, 0, 2])
]


def expand(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    choice = np.where((gates.control_counts == 2) & (gates.ops == X), gates.roles >= COMPUTE, KEEP)
    if goal.metric == "cx":
        gates, choice = _join_cnots(gates, choice)
    return substitute(gates, choice, [EXACT, LOOSE, *_JOINED], space).plain()


def _join_cnots(gates: Gates, choice: Array) -> tuple[Gates, Array]:
    """Takes out each CNOT that can join an exact Toffoli next to it."""
    kept, operands, starts = np.ones(len(gates), bool), gates.operands, gates.starts
    for first, step in ((2, -1), (4, 1)):
        at = np.flatnonzero(choice == 0)
        at = at[(at + step >= 0) & (at + step < len(gates))]
        at = at[(gates.sizes[at + step] == 2) & (gates.ops[at + step] == X) & kept[at + step]]
        at = at[operands[starts[at + step]] == operands[starts[at] + 2]]
        for control in range(2):
            joined = at[operands[starts[at + step] + 1] == operands[starts[at] + control]]
            choice[joined], kept[joined + step] = first + control, False
    return replace(gates.take(np.flatnonzero(kept)), phase=gates.phase), choice[kept]
