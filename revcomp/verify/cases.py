"""The meaning of steps in one case of a proof, such as "the condition holds"."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from revcomp.ir.step import Step
from revcomp.verify.meaning import Meaning
from revcomp.verify.solvers.graph import AND, FALSE, TRUE, Graph, Unsupported
from revcomp.verify.solvers.sat import Solver

_WORK, _WORK_PER_QUESTION = 1 << 22, 1 << 15


class InOneCase(Meaning):
    """A condition that the `case` decides is read as a constant, so both sides of a proof take the same branch.

    Each of the `unopened` steps is an unknown function of its wires. While `taking_for_granted`, the steps that run
    are those whose promises may be assumed.
    """

    def __init__(self, graph: Graph, unopened: frozenset[Step]) -> None:
        super().__init__(graph)
        self.unopened, self.case, self.taking_for_granted = unopened, TRUE, True
        self._settled: dict[int, int] = {}
        self._solver: Solver | None = None

    def suppose(self, literal: int) -> None:
        self.case = self.graph.both(self.case, literal)
        self._settled, holding = {}, [literal]
        while holding:  # If an AND holds, so do its operands.
            if (each := holding.pop()) not in self._settled:
                self._settled.update({each: TRUE, each ^ 1: FALSE})
                if not each & 1 and self.graph.kinds[each >> 1] == AND:
                    holding += (self.graph.lefts[each >> 1], self.graph.rights[each >> 1])

    def settled(self, literal: int) -> int:
        if literal <= TRUE or self.case == TRUE:
            return literal
        if literal not in self._settled:
            self._solver = self._solver or Solver(self.graph, _WORK)
            self._settled[literal] = literal
            for value in (TRUE, FALSE):
                if self.graph.glance(self.case) & self.graph.glance(literal ^ value):
                    continue  # A sample in this case has the other value.
                with contextlib.suppress(Unsupported):
                    if self._solver.satisfy([self.case, literal ^ value], _WORK_PER_QUESTION) is None:
                        self._settled[literal] = value
                        break
        return self._settled[literal]

    def arithmetic_facts(self) -> list[int]:
        return self.facts

    def run(self, step: Step, bits: Sequence[int], backward: bool = False) -> list[int]:
        if step in self.unopened:
            return self.remembering(step, list(bits), backward, self.unknown_step)
        return super().run(step, bits, backward)
