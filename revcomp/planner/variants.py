"""A step's circuits once they are lowered: what each costs in the metric, and which of its wires it really uses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from revcomp.circuit.cost import measure
from revcomp.ir.step import Step
from revcomp.logic.xor_and import NoLogicForm
from revcomp.planner.lowered_blocks import LoweredBlocks
from revcomp.support.arrays import Array
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Call, Candidate, Resources
from revcomp.verify.derivation import module_of


@dataclass(frozen=True, eq=False)
class Variant:
    """A circuit for a step, and the positions that its gates use among its `own`, `clean` and `borrowed` wires."""

    candidate: Candidate
    resources: Resources
    cost: int
    size: int
    own: Array
    clean: Array
    borrowed: Array

    @property
    def width(self) -> int:
        return len(self.clean) + len(self.borrowed)


class Variants:
    def __init__(self, solve: Callable[[Step, Resources], Candidate], blocks: LoweredBlocks) -> None:
        self._solve, self._blocks = solve, blocks
        self._known: dict[tuple[Candidate, Resources], Variant | None] = {}

    def measured(self, found: Candidate, step: Step, resources: Resources) -> Variant | None:
        """None if it lacks a wire to borrow."""
        if (found, resources) not in self._known:
            self._known[found, resources] = self._measured(found, step, resources)
        return self._known[found, resources]

    def _measured(self, found: Candidate, step: Step, resources: Resources) -> Variant | None:
        if step.width + resources.clean + resources.dirty < self._blocks.goal.gate_set.fewest_wires:
            return None
        try:
            derivation = self._blocks.derive(found, step, resources, thorough=False)
        except ImpossibleError:
            return None
        module, wires, first_dirty = module_of(derivation), derivation.touched, step.width + resources.clean
        own, clean = wires[wires < step.width], wires[(wires >= step.width) & (wires < first_dirty)] - step.width
        cost, borrowed = measure(module, self._blocks.goal.metric), wires[wires >= first_dirty] - first_dirty
        return Variant(found, resources, cost, module.size, own, clean, borrowed)

    def narrower(self, call: Call, most: int | None) -> Variant | None:
        """It borrows only if it must, since that holds up whoever has the wire."""
        step, given = call.part.step, call.resources
        if most is None:
            return self.measured(call.candidate, step, given)
        clean = min(most, given.clean)
        for dirty in dict.fromkeys([0, min(given.dirty + given.clean - clean, 2 * step.width + 2)]):
            resources = replace(given, clean=clean, dirty=dirty)
            try:
                if found := self.measured(self._solve(step, resources), step, resources):
                    return found
            except (ImpossibleError, NoLogicForm):
                continue
        return None
