"""Gives each statement of a long program the cheapest circuit on its own front.

Such a program is assembled from its statements, so its cost is the sum of theirs, and each can choose alone. One may
do best on fewer ancillas than another needs. The dearest statements get the most work.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Computes, Repeat, Scoped
from revcomp.planner.budgets.fronts import Point, front_from, is_within_reach
from revcomp.planner.solver import Solver
from revcomp.support.errors import ImpossibleError
from revcomp.support.traversal import callees_first
from revcomp.synthesis.candidates import Call, Solution, with_calls

_WORK_PER_GATE = 10
_SHARE_OF_ALL = 0.5
"""All the statements together get this share of a block's work."""


def with_cheapest_statements(whole: Solution, solver: Solver) -> Solution:
    """The very same solution, if no statement under it gains."""
    inner_first = list(callees_first(whole, lambda each: (call.solution for call in _statements(each))))
    runs = Counter({whole: 1})
    for solution in reversed(inner_first):
        for call in _statements(solution):
            runs[call.solution] += runs[solution] * call.times
    total, best = solver.ranking.estimate(whole.candidate, whole.resources), dict[Solution, Solution]()
    for old in inner_first:
        best[old] = _with_calls_of(old, best)
        if total and old is not whole and not _is_a_sequence(old):
            share = runs[old] * solver.ranking.estimate(old.candidate, old.resources) / total
            best[old] = _cheapest(best[old], solver, _SHARE_OF_ALL * share)
    return best[whole]


def _is_a_sequence(solution: Solution) -> bool:
    """Whether it only calls statements in turn, so that their fronts make its own."""
    return isinstance(solution.step, Block | Repeat | Scoped | Computes) and bool(solution.candidate.calls)


def _statements(solution: Solution) -> list[Call]:
    return [call for call in solution.candidate.calls if call.resources.statement]


def _with_calls_of(old: Solution, best: dict[Solution, Solution]) -> Solution:
    if all(best[call.solution] == call.solution for call in _statements(old)):
        return old
    calls = [_calling(call, best.get(call.solution, call.solution)) for call in old.candidate.calls]
    return old._replace(candidate=with_calls(old.candidate, calls))


def _cheapest(statement: Solution, solver: Solver, share: float) -> Solution:
    """A plan that is made from its shape alone has its sizes from a formula, so no narrower one is cheaper."""
    found, step, given = statement
    work = max(solver.work_on(step, given), _WORK_PER_GATE * found.size)
    if found.for_any_data or not given.clean or not is_within_reach(work, given.effort, share):
        return statement

    def build(clean: int, most_work: float) -> Point[Solution]:
        before, resources = solver.work, replace(given, clean=clean)
        with solver.spending(most_work):
            solution = Solution(solver.solve(step, resources), step, resources)
        return _point(solution, solver, solver.work - before + _WORK_PER_GATE * solution.candidate.size)

    try:
        first = _point(statement, solver, work)
    except ImpossibleError:
        return statement
    solver.improve_on(statement)
    best = front_from(first, given.clean, build, given.effort, share)[0]
    return best.circuit if best.rank < first.rank else statement


def _point(solution: Solution, solver: Solver, work: int) -> Point[Solution]:
    if not (variant := solver.variants.measured(*solution)):
        raise ImpossibleError("it lacks a wire to borrow")
    return Point(solution, len(variant.clean), (variant.cost, variant.size), work)


def _calling(call: Call, solution: Solution) -> Call:
    """The call, without the clean wires that the solution does not ask for."""
    first = call.part.step.width
    layout = np.delete(call.layout, slice(first + solution.resources.clean, first + call.resources.clean))
    return replace(call, candidate=solution.candidate, resources=solution.resources, layout=layout)
