"""Finds inputs on which conditions hold, however rare, so that a test can be aimed at each branch of some code."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from revcomp.ir.expression import Expr
from revcomp.ir.step import Step
from revcomp.support.arrays import mask_of
from revcomp.verify.meaning import Meaning
from revcomp.verify.solvers.graph import FALSE, Graph, Unsupported
from revcomp.verify.solvers.sat import Solver

_MOST_NODES, _WORK, _WORK_FOR_ONE = 1 << 17, 1 << 20, 1 << 18
"""Together these take about a second."""


def witnesses(code: Step, inputs: int, goals: Sequence[Sequence[Expr]]) -> list[int]:
    """For each goal, a value of the first `inputs` wires such that all of its conditions hold after the code.

    The other wires start at zero, and the code's promises are kept. A goal that is impossible or too hard gets none.
    """
    graph = Graph(_MOST_NODES)
    meaning, given = Meaning(graph), graph.inputs(inputs)
    try:
        after = meaning.run(code, given + [FALSE] * (code.width - inputs))
        truths = {each: meaning.truth(each, after) for goal in goals for each in goal}
        is_valid = graph.every([*meaning.needs, *meaning.facts])
        literals = [graph.every([is_valid, *(truths[each] for each in goal)]) for goal in goals]
    except Unsupported:
        return []
    found = {_glimpsed(graph, given, literal) for literal in literals if graph.glance(literal)}
    if rare := [literal for literal in dict.fromkeys(literals) if literal != FALSE and not graph.glance(literal)]:
        solver = Solver(graph, _WORK)
        for literal in rare:
            with contextlib.suppress(Unsupported):
                if (ones := solver.satisfy([literal], _WORK_FOR_ONE)) is not None:
                    found.add(mask_of(i for i, bit in enumerate(given) if bit >> 1 in ones))
    return sorted(found)


def _glimpsed(graph: Graph, given: Sequence[int], literal: int) -> int:
    """One of the graph's fixed inputs on which the literal holds."""
    column = graph.glance(literal).bit_length() - 1
    return mask_of(i for i, bit in enumerate(given) if graph.glance(bit) >> column & 1)
