"""The whole function's front below a budget, so that more ancillas do not give a dearer circuit.

Routes are ranked by estimates, and statements are solved one by one. So a spare ancilla can lure the compiler to a
circuit that is dearer in the end. We therefore also build the function on the rungs below the budget, which are the
same whatever the budget, and then on the counts just below it. Each walk has an allowance of work.
"""

from __future__ import annotations

from collections.abc import Callable

from revcomp.circuit.budget import Budget, rung_below
from revcomp.circuit.cost import measure, rank
from revcomp.planner.attempts import Attempt
from revcomp.planner.options import Options
from revcomp.planner.solver import Solver
from revcomp.support.errors import RevcompError

_WORK_FOR_RUNGS = {"fast": 1_000_000, "normal": 4_000_000, "high": 40_000_000}
_WORK_FOR_NEIGHBOURS = {"fast": 250_000, "normal": 1_000_000, "high": 20_000_000}
"""A million is about a second."""

_HOPELESS, _FEW = 2, 8
"""A walk ends at a circuit that costs this many times the best, and a few more."""


def front_below(first: Attempt, build: Callable[[Budget], Attempt], solver: Solver, options: Options) -> list[Attempt]:
    """The attempts that are each the cheapest within some budget, the cheapest first.

    A single gate needs none of this, since lowering compares all of its constructions.
    """
    if first.candidate.size <= 1:
        return [first]
    solver.reuse_searches()
    found: dict[int, Attempt | None] = {first.budget.total: first}
    first_work = solver.work + first.work

    def walk(below: Callable[[int], int], allowance: int) -> None:
        last: Attempt | None = first
        while last and len(last.ancillas) and allowance > 0:
            if (count := below(len(last.ancillas))) not in found:
                before = solver.work
                try:
                    found[count] = last = build(first.budget.best(count))
                    allowance -= solver.work - before + last.work
                except RevcompError:  # The budget is too small.
                    found[count] = None
            last = found[count]
            costs = [measure(each.gates, options.goal.metric) for each in found.values() if each]
            if last and measure(last.gates, options.goal.metric) > _HOPELESS * min(costs) + _FEW:
                return

    walk(rung_below, _WORK_FOR_RUNGS[options.effort] - 2 * first_work)
    walk(lambda count: count - 1, _WORK_FOR_NEIGHBOURS[options.effort] - first_work)
    kept: list[Attempt] = []
    for attempt in sorted(filter(None, found.values()), key=lambda each: (len(each.ancillas), each.budget.total)):
        if not kept or rank(attempt.gates, options.goal.metric) < rank(kept[-1].gates, options.goal.metric):
            kept.append(attempt)
    return kept[::-1]
