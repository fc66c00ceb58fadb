"""Lowers a draft within a budget, and checks that no smaller budget does better."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import fits
from revcomp.compiler.finish import LIGHT, THOROUGH, USUAL, finish
from revcomp.compiler.options import Options
from revcomp.compiler.solver import Solver
from revcomp.support.arrays import Array
from revcomp.support.errors import RevcompError
from revcomp.synthesis.request import Draft

_MOST_FOR_VARIANTS = 50_000
_WORK_FOR_SMALLER_BUDGETS = {"fast": 250_000, "normal": 1_000_000, "high": 20_000_000}


@dataclass(frozen=True)
class Attempt:
    """A draft in the gate set. `burnt` says that it leaves garbage on the ancillas that allow it."""

    draft: Draft
    gates: Gates
    budget: Budget
    burnt: bool
    width: int

    @property
    def ancillas(self) -> Array:
        """The wires after the data wires that the gates use."""
        return np.flatnonzero(np.bincount(self.gates.wires, minlength=self.width)[self.width :]) + self.width

    @property
    def work(self) -> int:
        """Roughly what lowering took, in the solver's units."""
        return 10 * len(self.gates.operands)


def lower(found: Draft, width: int, budget: Budget, options: Options) -> Attempt:
    """The cheapest lowering of a draft."""
    goal, size = options.goal, sum(len(part.operands) for part in found.parts)
    levels, several = [USUAL], sum(map(len, found.parts)) > 1
    if several and size <= _MOST_FOR_VARIANTS and options.effort != "fast":
        levels.append(THOROUGH)
    if goal.metric == "depth" or (several and size <= _MOST_FOR_VARIANTS // 25):
        levels.append(LIGHT)
    burns = (False, True) if budget.expendable(width) and not goal.gate_set.conservative else (False,)
    results = [(finish(found.parts, width, budget, goal, level, burn), burn) for burn in burns for level in levels]
    if all(fits(part, goal.gate_set) for part in found.parts):
        results.append((found.gates.plain(), False))
    gates, burnt = min(results, key=lambda result: (*rank(result[0], goal.metric), result[1]))
    return Attempt(found, gates, budget, burnt, width)


def best_within(first: Attempt, retry: Callable[[Budget], Attempt], solver: Solver, options: Options) -> Attempt:
    """The cheapest of an attempt and those with fewer ancillas.

    Routes are ranked by estimates and statements are solved one by one, so a spare ancilla can lure the compiler to a
    circuit that is dearer in the end. We therefore retry with one ancilla fewer than was used, and so on down, for as
    long as the effort's allowance of work lasts. A single gate needs none of this: the planner compares all of its
    constructions.
    """
    if sum(map(len, first.draft.parts)) <= 1:
        return first
    solver.reuse_searches()
    attempts, allowance = [first], _WORK_FOR_SMALLER_BUDGETS[options.effort]
    while (used := len(attempts[-1].ancillas)) and solver.work + sum(a.work for a in attempts) < allowance:
        try:
            attempts.append(retry(first.budget.best(used - 1)))
        except RevcompError:  # The smaller budget is too small.
            break
    return min(reversed(attempts), key=lambda attempt: rank(attempt.gates, options.goal.metric))
