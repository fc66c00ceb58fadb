"""Makes every control positive, with as few NOT gates as delaying them allows."""

from __future__ import annotations

from revcomp.circuit.gates import Gates
from revcomp.circuit.nots import move_nots
from revcomp.lowering.task import Goal, Workspace


def make_positive(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    return move_nots(gates, positive=True) if gates.operands.min(initial=0) < 0 else gates
