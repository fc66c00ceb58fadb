"""What a NOT with k controls costs once it is lowered, for the searches that choose between gates."""

from __future__ import annotations

import functools
from dataclasses import replace

from revcomp.circuit.cost import measure
from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.lowering.planner import lowered_alone, template
from revcomp.lowering.task import Goal


@functools.cache
def price(k: int, clean: bool, goal: Goal) -> int:
    """The cost with one ancilla, clean or dirty.

    Further ancillas are ignored on purpose: the search then finds the same gates for any larger budget, and the
    planner can only make them cheaper.
    """
    gates = Gates.of([flip(k, *range(k))])
    metric = goal.metric.removesuffix("-depth").replace("depth", "gates")
    if goal.gate_set.wide or goal.gate_set.conservative:
        return measure(gates, metric)
    goal = replace(goal, metric=metric, method="auto", measure=False)
    if k > 2:
        gates = template(k, int(clean), int(not clean), goal).gates
    return measure(lowered_alone(gates, k + 2, goal), metric)
