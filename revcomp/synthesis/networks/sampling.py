"""A window on the whole of a wide network: its rows are sample inputs, so each change needs a proof.

A SAT solver compares the outputs before and after. When it finds an input on which they differ, that input joins the
samples (Lee, Riener, Mishchenko, Brayton and De Micheli, "A simulation-guided paradigm", 2022; second hand).
"""

from __future__ import annotations

import random

from revcomp.ir.network import XOR, LogicNetwork
from revcomp.synthesis.networks.windows import OUTSIDE, Editable, Window, gate_value

VARIABLES = 11
"""There are as many samples as a truth table of this many variables has rows."""
_ONES = (1 << (1 << VARIABLES)) - 1
_KEPT_RANDOM, _NEIGHBOURS, _MOST_CONFLICTS = 256, 3, 1000


class Samples:
    def __init__(self, logic: LogicNetwork, chance: random.Random) -> None:
        self.columns = [chance.getrandbits(1 << VARIABLES) for _ in range(logic.inputs)]
        self.chance, self.added = chance, 0

    def window(self, network: Editable, root: int) -> Window:
        tables = dict(enumerate([0, *self.columns]))
        flipped, above, care = dict(tables), {root}, 0
        for node in network.in_order():
            tables[node] = flipped[node] = gate_value(gate := network.gates[node], tables, _ONES)
            if node == root or gate[1] >> 1 in above or gate[2] >> 1 in above:
                flipped[node] = tables[node] ^ _ONES if node == root else gate_value(gate, flipped, _ONES)
                above.add(node)
                care |= flipped[node] ^ tables[node] if OUTSIDE in network.readers[node] else 0
        return Window(tables, above, care)

    def allows(self, network: Editable, seen: Window, root: int, literal: int, first_new: int) -> bool:
        """Whether the literal, made of the gates from `first_new` on, can stand for the root."""
        from pysat.solvers import Glucose4  # Most jobs never ask.

        gates, shift = network.gates, 2 * len(network.gates)

        def changed(old: int) -> int:
            if old >> 1 == root:
                return literal ^ old & 1
            return old + shift if old >> 1 in seen.above else old

        listed = [(2 * node, *gates[node]) for node in (*seen.tables, *range(first_new, len(gates)))][
            network.inputs + 1 :
        ]
        listed += [
            (2 * n + shift, gates[n][0], changed(gates[n][1]), changed(gates[n][2])) for n in seen.above - {root}
        ]
        outputs = sorted({out & ~1 for out in network.outputs if out >> 1 in seen.above})
        listed += [(2 * shift + 2 * i, XOR, out, changed(out)) for i, out in enumerate(outputs)]
        clauses = [[-1], [shift + i + 1 for i in range(len(outputs))]]
        for own, kind, left, right in listed:
            y, a, b = (
                (own >> 1) + 1,
                ~(left >> 1) if left & 1 else (left >> 1) + 1,
                ~(right >> 1) if right & 1 else (right >> 1) + 1,
            )
            clauses += (
                [[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]] if kind == XOR else [[-y, a], [-y, b], [y, -a, -b]]
            )
        with Glucose4(bootstrap_with=clauses) as solver:
            solver.conf_budget(_MOST_CONFLICTS)
            if differ := solver.solve_limited(expect_interrupt=True):  # That leaves Ctrl-C to Python.
                self._add([value > 0 for value in solver.get_model()[1 : network.inputs + 1]])
            return differ is False

    def _add(self, state: list[bool]) -> None:
        for turn in range(1 + _NEIGHBOURS):
            row = 1 << _KEPT_RANDOM + self.added % ((1 << VARIABLES) - _KEPT_RANDOM)
            flipped, self.added = self.chance.randrange(len(state)) if turn else -1, self.added + 1
            self.columns = [old & ~row | row * (state[i] != (i == flipped)) for i, old in enumerate(self.columns)]
