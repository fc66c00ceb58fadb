"""Asks a SAT solver about a graph. The budget counts its propagations, so a verdict never depends on time."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from revcomp.verify.solvers.graph import AND, XOR, Graph, Unsupported


class Solver:
    """Glucose, with the clauses of each node added when a question first needs them.

    Given `nearest`, only that many nodes have clauses and the rest are free. Then only the answer None can be trusted.
    """

    def __init__(self, graph: Graph, work: int, nearest: int = 0) -> None:
        from pysat.solvers import Glucose4  # Most small jobs never ask.

        self.graph, self.work, self._nearest = graph, work, nearest
        self._solver, self._variables, self._inputs = Glucose4(), {0: 1}, list[int]()
        self._solver.add_clause([-1])
        self._spent = 0

    def _literal(self, literal: int) -> int:
        return -self._variables[literal >> 1] if literal & 1 else self._variables[literal >> 1]

    def _load(self, literals: Sequence[int]) -> None:
        graph, stack, new = self.graph, deque(literal >> 1 for literal in literals), list[int]()
        while stack:
            if (node := stack.popleft() if self._nearest else stack.pop()) not in self._variables:
                self._variables[node] = len(self._variables) + 1
                if self._nearest and len(new) >= self._nearest:
                    continue
                stack += (graph.lefts[node] >> 1, graph.rights[node] >> 1)
                new.append(node)
        for node in new:
            y, a, b = self._variables[node], self._literal(graph.lefts[node]), self._literal(graph.rights[node])
            if graph.kinds[node] == AND:
                self._solver.append_formula([[-y, a], [-y, b], [y, -a, -b]])
            elif graph.kinds[node] == XOR:
                self._solver.append_formula([[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]])
            else:
                self._inputs.append(node)

    def satisfy(self, literals: Sequence[int], most: int = 1 << 60) -> set[int] | None:
        """The inputs that are 1 in a state where all the literals hold, or None. Raises Unsupported past the budget."""
        if self.work <= 0:
            raise Unsupported
        self._load(literals)
        self._solver.prop_budget(min(most, self.work))
        # Unless it is told to expect an interrupt, the solver takes Ctrl-C away from Python.
        answer = self._solver.solve_limited([self._literal(literal) for literal in literals], expect_interrupt=True)
        spent = self._solver.accum_stats()["propagations"]
        self.work, self._spent = self.work - (spent - self._spent) - 100, spent
        if answer is None:
            raise Unsupported
        if not answer:
            self._solver.add_clause([-self._literal(literal) for literal in literals])
            return None
        model = self._solver.get_model()
        return {
            node
            for node in self._inputs
            if self._variables[node] <= len(model) and model[self._variables[node] - 1] > 0
        }

    def satisfy_any(self, goals: Sequence[int], assumed: int) -> set[int] | None:
        return next((found for goal in goals if goal and (found := self.satisfy([goal, assumed])) is not None), None)
