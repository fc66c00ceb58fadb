"""Decides whether some literals of a graph can be true, by the cheapest method that can tell."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from itertools import combinations
from math import comb

from revcomp.support.arrays import mask_of
from revcomp.verify.solvers import diagrams, sat, selectors, sweeping
from revcomp.verify.solvers.graph import AND, INPUT, Graph, Unsupported, value_of
from revcomp.verify.solvers.rewriting import plainly_false

_BATCH = 14
"""Exhaustive runs take 2^14 inputs at a time."""
_QUICK_RUNS, _MOST_RUNS = 1 << 16, 1 << 24
"""Nodes times batches: a few milliseconds, and a few seconds."""
_MOST_SPARSE_INPUTS = 1 << 18
_QUICK_SOLVING, _DIAGRAM_NODES, _SWEEPING = 1 << 17, 1 << 22, 1 << 25
_MOST_LOCAL_FAILURES = 4
_SMALL_CONE, _LARGEST_CONE = 1 << 12, 1 << 18


def satisfy(graph: Graph, goals: Sequence[int], assumed: int, effort: int) -> set[int] | None:
    """The input nodes that are 1 in a state where the assumption and some goal hold, or None if there is no such state.

    Raises Unsupported if no method can tell within its budget, which grows in proportion to `effort`.
    """
    open_, failures = [], 0
    for goal in filter(None, dict.fromkeys(goals)):
        if hits := graph.glance(goal) & graph.glance(assumed):
            inputs = (node for node in graph.cone([goal, assumed]) if graph.kinds[node] == INPUT)
            return {node for node in inputs if graph.glance(2 * node) & hits & -hits}
        if failures >= _MOST_LOCAL_FAILURES or not plainly_false(graph, goal):
            open_.append(goal)
            failures += 1
    if len(open_) <= _MOST_LOCAL_FAILURES:  # Phases that cancel level by level take work in proportion to the cone.
        open_ = [goal for goal in open_ if not plainly_false(graph, goal, 8 * len(graph.cone([goal])))]
    if not open_:
        return None
    cone = graph.cone([*open_, assumed])
    if len(cone) > _LARGEST_CONE * effort:
        raise Unsupported
    inputs_ = _inputs_that_matter(graph, cone, open_, assumed)
    runs = len(cone) << max(0, len(inputs_) - _BATCH)
    if runs <= _QUICK_RUNS or len(inputs_) <= _BATCH:
        return _on_every_input(graph, cone, inputs_, open_, assumed)
    degree = _degree(graph, cone, open_, assumed)
    if degree <= 3 and comb(len(inputs_) + degree, degree) <= _MOST_SPARSE_INPUTS * effort:
        return _on_sparse_inputs(graph, cone, inputs_, degree, open_, assumed)
    if len(cone) < _SMALL_CONE:
        with contextlib.suppress(Unsupported):
            return sat.Solver(graph, _QUICK_SOLVING).satisfy_any(open_, assumed)
    if runs > _MOST_RUNS // 16:
        room = _DIAGRAM_NODES * min(effort, 8)
        with contextlib.suppress(Unsupported):
            return diagrams.satisfy(graph, open_, assumed, _DIAGRAM_NODES, briefly=True)
        with contextlib.suppress(Unsupported):
            return _case_by_case(graph, cone, open_, assumed)
        if len(cone) < _SMALL_CONE and runs > _MOST_RUNS * effort:
            with contextlib.suppress(Unsupported):
                return sweeping.sweep(graph, open_, assumed, _SWEEPING // 4)
        with contextlib.suppress(Unsupported):
            return diagrams.satisfy(graph, open_, assumed, room, briefly=False)
    if runs <= _MOST_RUNS * effort:
        return _on_every_input(graph, cone, inputs_, open_, assumed)
    return sweeping.sweep(graph, open_, assumed, _SWEEPING * effort)


def _case_by_case(graph: Graph, cone: list[int], goals: list[int], assumed: int) -> set[int] | None:
    steering = selectors.selectors_of(graph, cone)
    if not steering:
        raise Unsupported
    for own_goals, own_assumption in selectors.cases(graph, steering, goals, assumed):
        if (found := diagrams.satisfy(graph, own_goals, own_assumption, _DIAGRAM_NODES, briefly=True)) is not None:
            return found
    return None


def _hit(
    graph: Graph, cone: list[int], given: dict[int, int], count: int, goals: list[int], assumed: int
) -> set[int] | None:
    mask = (1 << count) - 1
    values = graph.run(cone, given, mask)
    for goal in goals:
        if hits := value_of(goal, values, mask) & value_of(assumed, values, mask):
            return {node for node, column in given.items() if column & hits & -hits}
    return None


def _inputs_that_matter(graph: Graph, cone: list[int], goals: list[int], assumed: int) -> list[int]:
    """The inputs, less those that pass through XORs alone and cancel there, as an oracle's outputs do."""
    inputs = [node for node in cone if graph.kinds[node] == INPUT]
    under = set(graph.cone([assumed, *(2 * node for node in cone if graph.kinds[node] == AND)]))
    linear = {node: 2 << i for i, node in enumerate(node for node in inputs if node not in under)}
    if not linear or len(inputs) - len(linear) > 2 * _BATCH:
        return inputs
    values = graph.run(cone, linear, mask := (2 << len(linear)) - 1)
    return [n for n in inputs if n in under] if all(values[goal >> 1] in (0, mask) for goal in goals) else inputs


def _every_setting(inputs: Sequence[int]) -> tuple[dict[int, int], int]:
    """Columns that take the inputs through all their settings, and the mask of those."""
    mask, columns = (1 << (1 << len(inputs))) - 1, {}
    column = mask
    for i in reversed(range(len(inputs))):
        column = (column ^ column << (1 << i)) & mask if i < len(inputs) - 1 else mask >> (1 << i)
        columns[inputs[i]] = column ^ mask
    return columns, mask


def _on_every_input(
    graph: Graph, cone: list[int], inputs: list[int], goals: list[int], assumed: int
) -> set[int] | None:
    low, high = inputs[:_BATCH], inputs[_BATCH:]
    given, mask = _every_setting(low)
    for batch in range(1 << len(high)):
        given.update({node: mask * (batch >> i & 1) for i, node in enumerate(high)})
        if (found := _hit(graph, cone, given, 1 << len(low), goals, assumed)) is not None:
            return found
    return None


def _degree(graph: Graph, cone: list[int], goals: list[int], assumed: int) -> int:
    degrees = {0: 0}
    for node in cone:
        left, right, kind = degrees[graph.lefts[node] >> 1], degrees[graph.rights[node] >> 1], graph.kinds[node]
        degrees[node] = min(left + right, 64) if kind == AND else max(left, right, 1)
    return max(degrees[goal >> 1] for goal in goals) + degrees[assumed >> 1]


def _on_sparse_inputs(
    graph: Graph, cone: list[int], inputs: list[int], degree: int, goals: list[int], assumed: int
) -> set[int] | None:
    """A polynomial of degree d over GF(2) is zero if it is zero on every input with at most d ones."""
    states = [ones for size in range(degree + 1) for ones in combinations(inputs, size)]
    for first in range(0, len(states), 1 << _BATCH):
        batch, columns = states[first : first + (1 << _BATCH)], {node: list[int]() for node in inputs}
        for i, ones in enumerate(batch):
            for node in ones:
                columns[node].append(i)
        given = {node: mask_of(column) for node, column in columns.items()}
        if (found := _hit(graph, cone, given, len(batch), goals, assumed)) is not None:
            return found
    return None
