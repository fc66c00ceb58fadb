"""The Pareto front of ancillas against cost."""

from __future__ import annotations

from dataclasses import replace

from revcomp.circuit.budget import Budget, rung_below
from revcomp.circuit.cost import measure
from revcomp.ir.model import Function
from revcomp.planner.budgets.building import Built
from revcomp.planner.options import Options
from revcomp.planner.pipeline import Compiled, compile_function
from revcomp.planner.searches import Searches
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError

_EVERY_COUNT = 8


def front(function: Function, options: Options, most: int | None, searches: Searches | None = None) -> list[Compiled]:
    """The circuits that no other beats in both ancillas and cost, fewest ancillas first.

    Tries the least budget, then each count of clean ancillas up to 8, then the rungs. Each chooses from
    fronts as `compile` does, and they share the points that are built.
    """
    searches = searches or Searches(options)
    most = max(64, min(4 * function.width, limits.WIRES.most - function.width)) if most is None else most
    rungs = [most]
    while rungs[-1] > _EVERY_COUNT:
        rungs.append(rung_below(rungs[-1]))
    counts = sorted({*range(1, min(most, _EVERY_COUNT) + 1), *rungs} - {0})
    results, failure = [], None
    built: Built = {}
    for budget in (None if most else Budget(), *(Budget(clean=count) for count in counts)):
        try:
            results.append(compile_function(function, replace(options, budget=budget), searches, built))
        except ImpossibleError as error:
            failure = error
        except KeyboardInterrupt:
            if not results:
                raise
            searches.interrupt()
        if searches.interrupted and results:
            break
    if failure and not results:
        raise failure
    kept: list[Compiled] = []
    for result in sorted(
        results, key=lambda r: (len(r.netlist.wires), sum(w.start == "zero" for w in r.netlist.wires), cost(r))
    ):
        if not kept or cost(result) < cost(kept[-1]):
            kept.append(result)
    return kept


def cost(result: Compiled) -> int:
    return measure(result.netlist.gates, result.metric)
