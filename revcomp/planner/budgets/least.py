"""Finds the least budget within which some route can build a step."""

from __future__ import annotations

from revcomp.circuit.budget import Budget
from revcomp.ir.step import Step
from revcomp.logic.xor_and import NoLogicForm
from revcomp.planner.solver import Solver
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Resources
from revcomp.synthesis.request import TooFewClean

_MOST_BORROWED = 2
_PATIENCE = 4
"""After so many tries, each asks for at least half as many again."""


def least_budget(solver: Solver, step: Step, failed: Budget, error: TooFewClean) -> Budget:
    """One or two dirty wires if those do, and otherwise the fewest clean ones. `failed` was too small."""

    def shortfall(clean: int, dirty: int = 0) -> int:
        try:
            solver.solve(step, Resources(clean, dirty, "fast"))
        except TooFewClean as found:
            return found.more
        except (ImpossibleError, NoLogicForm):
            return 1
        return 0

    for dirty in range(failed.total + 1, _MOST_BORROWED + 1) if not failed.zeroed else ():
        if error.more == 1 and not shortfall(0, dirty):
            return Budget(dirty=dirty)
    low, high, tries = failed.zeroed, failed.zeroed + error.more, 0
    while more := shortfall(high):
        if step.width + high > limits.WIRES.most:
            raise ImpossibleError(f"{error}, and no budget within the wire limit is enough; split the statement")
        if tries > _PATIENCE:
            more = max(more, high // 2)
        low, high, tries = high, high + more, tries + 1
    middle = high - 1
    while low < middle:
        low, high = (middle, high) if shortfall(middle) else (low, middle)
        middle = (low + high) // 2
    return Budget(clean=high)
