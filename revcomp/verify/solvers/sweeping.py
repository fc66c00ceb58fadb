"""Merges a graph's equal nodes, to make the solver's question easy.

Sweeping (Mishchenko, Chatterjee, Brayton and Eén, ICCAD 2006; second hand) groups the nodes by their values on many
inputs. From the inputs up, each node is proved equal to the first of its group and merged with it, or else the
solver's model splits the group. Groups only suggest what to prove, so a hash of those values may stand for them.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel, scramble
from revcomp.verify.solvers.graph import AND, INPUT, Graph, Unsupported
from revcomp.verify.solvers.rewriting import plainly_false
from revcomp.verify.solvers.sat import Solver

_RANDOM_WORDS, _WORD = 16, 64
_LARGE, _WHOLE = 2048, 0
_ATTEMPTS = ((256, 25_000), (1024, 600_000), (_WHOLE, 100_000), (4096, 600_000))
"""For each pair in a large graph: how many of the nearest nodes the solver sees, and the work that it may do."""
_WORK_PER_NODE = 4
"""What simulating one node counts for, in propagations."""
_MOST_MISSES = 1024
"""Once the solver's share is spent, the sweep gives up after rewriting has failed this often in a row."""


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
    """The arrays have a row for node 0, then for each input, then for each other node of the cone."""

    def __init__(self, graph: Graph, goals: Sequence[int], assumed: int, work: int) -> None:
        self.graph, self.goals, self.assumed = graph, goals, assumed
        cone = graph.cone([*goals, assumed])
        self.inputs = [node for node in cone if graph.kinds[node] == INPUT]
        self.nodes = [0, *self.inputs, *(node for node in cone if graph.kinds[node] != INPUT)]
        self.merged = Graph(graph.most_nodes + 2 * len(cone))
        self.solver, self.reserve, self.misses = Solver(self.merged, work), work // 3, 0
        self.images = {0: 0} | {node: self.merged.input() for node in self.inputs}
        self.chance = np.random.default_rng(0)
        row = {node: i for i, node in enumerate(self.nodes)}

        def placed(literal: int) -> int:
            return 2 * row[literal >> 1] + (literal & 1)

        self.gates = np.array([(graph.kinds[n], placed(graph.lefts[n]), placed(graph.rights[n])) for n in self.nodes])
        self.watched = np.array([placed(literal) for literal in (assumed, *goals)])
        # A node is grouped with its inverse, by inverting those that are 1 when every input is 0.
        self.inverted = np.array([-(graph.glance(2 * node) & 1) for node in self.nodes])
        self.groups = np.zeros(len(self.nodes), np.int64)

    def _image(self, literal: int) -> int:
        return self.images[literal >> 1] ^ literal & 1

    def _try(self, given: Array) -> None:
        """Tells the nodes apart on 64 more states, given as a word for each input."""
        values = np.zeros(len(self.nodes), np.int64)
        values[1 : 1 + len(given)] = given
        _regroup(self.gates, self.inverted, values, self.groups)
        watched = values[self.watched >> 1] ^ -(self.watched & 1)
        if hits := int(np.bitwise_or.reduce(watched[1:]) & watched[0]):
            raise _Found({node for node, word in zip(self.inputs, given.tolist(), strict=True) if word & hits & -hits})

    def _random(self, turn: int) -> Array:
        """A quarter of the states are mostly zeros, and a quarter mostly ones."""
        a, b, c = self.chance.integers(-(1 << 63), 1 << 63, (3, len(self.inputs)))
        return np.asarray((a & b & c, a | b | c, a, a)[turn % 4])

    def _around(self, ones: set[int]) -> Array:
        """A model of the merged graph, and 63 states that are one bit away from it."""
        given = np.array([-(self.images[node] >> 1 in ones) for node in self.inputs], np.int64)
        np.bitwise_xor.at(given, self.chance.integers(0, len(given), _WORD - 1), 1 << np.arange(1, _WORD))
        return given

    def _firsts(self, end: int) -> dict[int, int]:
        """The first row of each group, among those before `end`."""
        return dict(zip(self.groups[end - 1 :: -1].tolist(), range(end - 1, -1, -1), strict=True))

    def run(self) -> set[int] | None:
        for turn in range(_RANDOM_WORDS):
            self._try(self._random(turn))
        graph, merged, start = self.graph, self.merged, 1 + len(self.inputs)
        firsts = self._firsts(start)
        for row, node in enumerate(self.nodes[start:], start):
            make = merged.both if graph.kinds[node] == AND else merged.xor
            self.images[node] = make(self._image(graph.lefts[node]), self._image(graph.rights[node]))
            while (first := firsts.setdefault(int(self.groups[row]), row)) != row and self._split(row, first):
                firsts = self._firsts(row)
        found = self.solver.satisfy_any([self._image(goal) for goal in self.goals], self._image(self.assumed))
        return found if found is None else {node for node in self.inputs if self.images[node] >> 1 in found}

    def _satisfy(self, literal: int) -> set[int] | None:
        """The nodes just under a literal often rule it out, since an optimiser's changes are local."""
        for nearest, work in _ATTEMPTS:
            with contextlib.suppress(Unsupported):
                if nearest == _WHOLE:
                    return self.solver.satisfy([literal], work)
                if len(self.merged) >= _LARGE and self._locally_false(literal, nearest, work):
                    return None
        raise Unsupported

    def _locally_false(self, literal: int, nearest: int, work: int) -> bool:
        local = Solver(self.merged, work, nearest)
        try:
            return local.satisfy([literal]) is None
        finally:
            self.solver.work -= work - local.work + _WORK_PER_NODE * nearest

    def _split(self, row: int, first: int) -> bool:
        """Merges a node with the first of its group, or says that it has found an input on which they differ."""
        node = self.nodes[row]
        same = self.images[self.nodes[first]] ^ int(self.inverted[row] != self.inverted[first])
        differ = self.merged.xor(self.images[node], same)
        if differ and not plainly_false(self.merged, differ):
            if self.solver.work < self.reserve:
                self.misses += first > 0  # A long run of ANDs that seldom fire is no bad sign.
                if self.misses > _MOST_MISSES:
                    raise Unsupported
                return False
            try:
                found = self._satisfy(differ)
            except Unsupported:
                return False
            if found is not None:
                self._try(self._around(found))
                self.solver.work -= _WORK_PER_NODE * len(self.nodes)
                return True
        self.images[node], self.misses = same, 0 if differ else self.misses
        return False


@lazy_kernel(lambda gates, *_: len(gates))
def _regroup(gates: Array, inverted: Array, values: Array, groups: Array) -> None:
    """Fills in the values of all but the inputs, and mixes each node's into its group."""
    for row in range(len(gates)):
        kind, left, right = gates[row, 0], gates[row, 1], gates[row, 2]
        if kind != INPUT:
            a, b = values[left >> 1] ^ -(left & 1), values[right >> 1] ^ -(right & 1)
            values[row] = a & b if kind == AND else a ^ b
        word = values[row] ^ inverted[row]
        groups[row] = scramble(scramble(groups[row] ^ word & 0xFFFFFFFF) ^ word >> 32 & 0xFFFFFFFF)
