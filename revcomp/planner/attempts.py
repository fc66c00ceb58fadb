"""Lowers a candidate within a budget."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import measure, rank
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import AnyGates, Module
from revcomp.ir.step import Step
from revcomp.planner.finish import finish
from revcomp.planner.lowered_blocks import levels_for, lowerings
from revcomp.planner.options import Options
from revcomp.planner.solver import Solver
from revcomp.support.arrays import Array
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Candidate, Resources
from revcomp.verify.derivation import Derivation, module_of
from revcomp.verify.preconditions import has_promises

_MOST_TO_FLATTEN, _MOST_FOR_WINDOWS = 20_000, 600
_WIDEST_TO_SIMULATE = 22
"""Up to this width every input can be tried, so a plan that is optimised as a whole needs no proof."""

_WORTH_A_HARDER_PROOF = 0.97
"""A large plan that is optimised as a whole must be proved as a whole, so it must cost less than this share."""

_WORTH_NO_PROOF = 0.9
"""Likewise for modular arithmetic in quantum gates. Its ancillas are zero only in range, which seldom has a proof."""


@dataclass(frozen=True)
class Attempt:
    """A candidate in the gate set. `burnt` says that it leaves garbage on the ancillas that allow it.

    A plan's `derivation` gives the gates `assembled`. The attempt's own are those, or the plan optimised as a whole.
    """

    candidate: Candidate
    gates: AnyGates
    budget: Budget
    burnt: bool
    width: int
    derivation: Derivation | None = None
    assembled: Module | None = None
    others: tuple[AnyGates, ...] = ()
    """The lowerings that lost. A later pass may gain more on one of them."""
    rebuilt: bool = False
    """Whether its T gates were replaced by others, and not just merged."""

    @property
    def ancillas(self) -> Array:
        """The wires after the data wires that the gates use."""
        return np.unique((wires := self.gates.wires)[wires >= self.width])

    @property
    def work(self) -> int:
        """Roughly what lowering took, in the solver's units."""
        return 10 * len(self.gates.operands) if isinstance(self.gates, Gates) else 25 * self.gates.size


def is_also_lowered_whole(plan: Candidate, options: Options) -> bool:
    return plan.size <= _MOST_TO_FLATTEN and not options.nested


def lower(found: Candidate, step: Step, budget: Budget, solver: Solver, options: Options) -> Attempt:
    """Its cheapest lowering. A plan is assembled from its leaves, and also lowered whole if it is small."""
    goal, width, derivation, assembled = options.goal, step.width, None, None
    thorough = options.effort != "fast" and (
        not found.calls or width <= _WIDEST_TO_SIMULATE or found.size <= _MOST_FOR_WINDOWS
    )
    if (found.calls or (found.look_up and options.counting)) and width + budget.total >= goal.gate_set.fewest_wires:
        with contextlib.suppress(ImpossibleError):  # An odd leaf may find its partner only in the whole.
            resources = Resources(budget.zeroed, budget.unknown, options.effort)
            derivation = solver.blocks.derive(
                found, step, resources, not thorough or found.size > _MOST_TO_FLATTEN // 4
            )
            assembled = module_of(derivation)
    results: list[tuple[AnyGates, bool]] = (
        [] if assembled is None or assembled.wires.max(initial=0) >= width + budget.total else [(assembled, False)]
    )
    if not results or is_also_lowered_whole(found, options):
        levels = levels_for(found.parts, goal, thorough)
        results += [(gates, False) for gates in lowerings(found.parts, step, budget, goal, levels)]
        if budget.expendable(width) and not goal.gate_set.conservative:
            results += [(finish(found.parts, width, budget, goal, level, burn=True), True) for level in levels]
    gates, burnt = min(results, key=lambda result: (*rank(result[0], goal.metric), result[1], result[0].measures))
    if results[0][0] is assembled and width > _WIDEST_TO_SIMULATE and found.size > _MOST_FOR_WINDOWS and not burnt:
        share = _WORTH_NO_PROOF if goal.gate_set.quantum and has_promises(step) else _WORTH_A_HARDER_PROOF
        slight = measure(gates, goal.metric) >= share * measure(assembled, goal.metric)
        gates = assembled if slight or options.prove else gates
    others = tuple(other for other, lost in results if lost == burnt and other is not gates)
    return Attempt(found, gates, budget, burnt, width, derivation, assembled, others)
