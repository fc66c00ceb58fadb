"""A window on the whole of a wide network: its rows are sample inputs, so each change needs a proof.

A SAT solver compares the outputs before and after. When it finds an input on which they differ, that input joins the
samples (Lee, Riener, Mishchenko, Brayton and De Micheli, "A simulation-guided paradigm", 2022; second hand).
"""

from __future__ import annotations

import numpy as np

from revcomp.ir.network import XOR
from revcomp.support.arrays import Array
from revcomp.synthesis.networks.editable import ABOVE, Editable

VARIABLES = 11
"""There are as many samples as a truth table of this many variables has rows."""
_FEW_OPERANDS = 10
_KEPT_RANDOM, _NEIGHBOURS, _MOST_CONFLICTS = 256, 1, 1000


def is_plainly_equal(network: Editable, going: Array, root: int, literal: int, first_new: int) -> bool:
    """Whether the new gates give the root's value whatever they and the gates that are `going` read."""
    inner = [*going.tolist(), *range(first_new, network.size)]
    gates = dict(zip(inner, network.gates[inner].tolist(), strict=True))
    read = {literal >> 1, *(operand >> 1 for gate in gates.values() for operand in gate[1:])} - gates.keys() - {0}
    if len(read) > _FEW_OPERANDS:
        return False
    ones = (1 << (1 << len(read))) - 1
    tables = {0: 0} | {node: ones // ((1 << (1 << i)) + 1) for i, node in enumerate(read)}

    def table(literal: int) -> int:
        if literal >> 1 not in tables:
            kind, a, b = gates[literal >> 1]
            tables[literal >> 1] = table(a) ^ table(b) if kind == XOR else table(a) & table(b)
        return tables[literal >> 1] ^ ones * (literal & 1)

    return table(2 * root) == table(literal)


class Samples:
    def __init__(self, inputs: int, seed: int) -> None:
        self._chance, self._added = np.random.default_rng(seed), 0
        self._bytes = self._chance.integers(0, 256, (inputs, 1 << VARIABLES - 3), np.uint8)
        self.columns = self._bytes.view(np.int64)

    def allows(self, network: Editable, inside: Array, root: int, literal: int, first_new: int) -> bool:
        """Whether the literal, made of the gates from `first_new` on, can stand for the root of the open window."""
        from pysat.solvers import Glucose4  # Most jobs never ask.

        order = np.concatenate([inside, np.arange(first_new, network.size)])
        above = order[(network.nodes[order, ABOVE] == 1) & (order != root)]
        before = np.zeros(network.size, np.int64)
        before[order] = np.arange(1, len(order) + 1)
        after = before.copy()
        after[above] = np.arange(len(above)) + len(order) + 1
        after[root] = _signed(before, np.array(literal))
        outputs = np.array(sorted({out >> 1 for out in network.outputs if before[out >> 1] != after[out >> 1]}), int)
        differences = np.arange(len(outputs)) + len(order) + len(above) + 1
        clauses = [
            [-1],
            differences.tolist(),
            *_clauses(np.full(len(outputs), XOR), differences, before[outputs], after[outputs]),
        ]
        for own, variables in ((order[network.inputs + 1 :], before), (above, after)):
            kinds, left, right = network.gates[own].T
            clauses += _clauses(kinds, variables[own], _signed(variables, left), _signed(variables, right))
        with Glucose4() as solver:
            solver.append_formula(clauses)
            solver.conf_budget(_MOST_CONFLICTS)
            if differ := solver.solve_limited(expect_interrupt=True):  # That leaves Ctrl-C to Python.
                self._add(np.array(solver.get_model()[1 : network.inputs + 1]) > 0)
            return differ is False

    def _add(self, state: Array) -> None:
        for turn in range(1 + _NEIGHBOURS):
            at, bit = divmod(_KEPT_RANDOM + self._added % ((1 << VARIABLES) - _KEPT_RANDOM), 8)
            own = state ^ (np.arange(len(state)) == (self._chance.integers(len(state)) if turn else -1))
            self._bytes[:, at] = self._bytes[:, at] & 255 - (1 << bit) | own << bit
            self._added += 1


def _signed(variables: Array, literals: Array) -> Array:
    return np.asarray(variables[literals >> 1] * (1 - 2 * (literals & 1)))


def _clauses(kinds: Array, results: Array, left: Array, right: Array) -> list[list[int]]:
    y, a, b = (each[kinds == XOR] for each in (results, left, right))
    triples = np.hstack([[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]])
    y, a, b = (each[kinds != XOR] for each in (results, left, right))
    return [*np.hstack([triples, [y, -a, -b]]).T.tolist(), *np.hstack([[-y, a], [-y, b]]).T.tolist()]
