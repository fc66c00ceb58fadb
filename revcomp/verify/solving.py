"""Asks a SAT solver about a graph, and sweeps the graph to make that easy.

Sweeping (Mishchenko, Chatterjee, Brayton and Eén, ICCAD 2006; second hand) groups the nodes by their values on many
inputs. From the inputs up, each node is proved equal to the first of its group and merged with it, or else the
solver's model splits the group. The budget counts the solver's propagations, so a verdict never depends on time.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Sequence

from revcomp.verify.graph import AND, INPUT, XOR, Graph, Unsupported, value_of
from revcomp.verify.rewriting import plainly_false

_PATTERNS, _NEIGHBOURS = 1024, 64
_WORK_PER_PAIR = 100_000
_NEAREST, _LARGE = 256, 2048
_WORK_PER_NODE = 4
"""What simulating one node counts for, in propagations."""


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
        answer = self._solver.solve_limited([self._literal(literal) for literal in literals])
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


class _Found(Exception):
    def __init__(self, ones: set[int]) -> None:
        self.ones = ones


def sweep(graph: Graph, goals: Sequence[int], assumed: int, work: int) -> set[int] | None:
    """As `Solver.satisfy_any`, after merging equal nodes. Every node that no input has set is made to fire."""
    try:
        return _Sweep(graph, goals, assumed, work).run()
    except _Found as found:
        return found.ones


class _Sweep:
    def __init__(self, graph: Graph, goals: Sequence[int], assumed: int, work: int) -> None:
        self.graph, self.goals, self.assumed = graph, goals, assumed
        self.cone = graph.cone([*goals, assumed])
        self.inputs = [node for node in self.cone if graph.kinds[node] == INPUT]
        self.merged = Graph(graph.most_nodes + 2 * len(self.cone))
        self.solver, self.reserve = Solver(self.merged, work), work // 3
        self.images = {0: 0} | {node: self.merged.input() for node in self.inputs}
        self.chance = random.Random(0)
        self.values, self.mask = dict.fromkeys([0, *self.cone], 0), 0
        self.firsts: dict[int, int] = {}

    def _image(self, literal: int) -> int:
        return self.images[literal >> 1] ^ literal & 1

    def _try(self, given: dict[int, int], count: int) -> None:
        """Adds some inputs to those that tell the nodes apart."""
        mask = (1 << count) - 1
        values = self.graph.run(self.cone, given, mask)
        for goal in self.goals:
            if hits := value_of(goal, values, mask) & value_of(self.assumed, values, mask):
                raise _Found({node for node in self.inputs if given[node] & hits & -hits})
        self.values = {node: old << count | values[node] for node, old in self.values.items()}
        self.mask = self.mask << count | mask
        self.firsts = {self._group(node): node for node in reversed(self.images)}
        self.solver.work -= _WORK_PER_NODE * len(values)

    def _group(self, node: int) -> int:
        return value_of(2 * node + (self.values[node] & 1), self.values, self.mask)

    def _random(self) -> int:
        """A quarter of the patterns are mostly zeros, and a quarter mostly ones."""
        size = _PATTERNS // 4
        rare = [
            self.chance.getrandbits(size) & self.chance.getrandbits(size) & self.chance.getrandbits(size) for _ in "01"
        ]
        return (self.chance.getrandbits(2 * size) << size | rare[0]) << size | rare[1] ^ (1 << size) - 1

    def _originals(self, ones: set[int]) -> set[int]:
        return {node for node in self.inputs if self.images[node] >> 1 in ones}

    def run(self) -> set[int] | None:
        self._try({node: self._random() for node in self.inputs}, _PATTERNS)
        graph, merged = self.graph, self.merged
        for node in self.cone:
            if graph.kinds[node] != INPUT:
                make = merged.both if graph.kinds[node] == AND else merged.xor
                self.images[node] = make(self._image(graph.lefts[node]), self._image(graph.rights[node]))
                while (first := self.firsts.setdefault(self._group(node), node)) != node and self._split(node, first):
                    pass
        found = self.solver.satisfy_any([self._image(goal) for goal in self.goals], self._image(self.assumed))
        return found if found is None else self._originals(found)

    def _locally_false(self, literal: int) -> bool:
        """Whether the nodes just under a literal rule it out. That is how an optimiser's changes can be seen."""
        if len(self.merged) < _LARGE:
            return False
        local = Solver(self.merged, _WORK_PER_PAIR // 4, _NEAREST)
        try:
            return local.satisfy([literal]) is None
        except Unsupported:
            return False
        finally:
            self.solver.work -= _WORK_PER_PAIR // 4 - local.work + _WORK_PER_NODE * _NEAREST

    def _split(self, node: int, first: int) -> bool:
        """Merges the node with the first of its group, or says that it has found an input on which they differ."""
        same = self.images[first] ^ (self.values[node] ^ self.values[first]) & 1
        differ = self.merged.xor(self.images[node], same)
        if differ and not plainly_false(self.merged, differ):
            if self.solver.work < self.reserve:
                return False
            try:
                found = None if self._locally_false(differ) else self.solver.satisfy([differ], _WORK_PER_PAIR)
            except Unsupported:
                return False
            if found is not None:
                ones = self._originals(found)
                given = {each: (1 << _NEIGHBOURS) - 1 if each in ones else 0 for each in self.inputs}
                for i in range(1, _NEIGHBOURS):
                    given[self.chance.choice(self.inputs)] ^= 1 << i
                self._try(given, _NEIGHBOURS)
                return True
        self.images[node] = same
        return False
