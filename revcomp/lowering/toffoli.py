"""Toffolis as Clifford+T: 6 CX and 7 T, or 3 CX and 4 T where a mirror image removes the wrong phases."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import COMPUTE, X
from revcomp.circuit.gates import Gates
from revcomp.lowering.gadgets import as_not, loose_toffoli
from revcomp.lowering.gray import phase_on_all_ones
from revcomp.lowering.substitute import KEEP, Template, substitute
from revcomp.lowering.task import Goal, Workspace

EXACT = Template(Gates.of(as_not(2, phase_on_all_ones([0, 1, 2], Fraction(1)))))
LOOSE = Template(Gates.of(loose_toffoli(0, 1, 2)))


def expand(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    choice = np.where((gates.control_counts == 2) & (gates.ops == X), gates.roles >= COMPUTE, KEEP)
    return substitute(gates, choice, [EXACT, LOOSE], space).plain()
