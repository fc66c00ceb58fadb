"""Builds a function's forms on a budget, on the fewest ancillas, and on the widths below a budget."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gate import SWAP
from revcomp.ir.model import Function, rules_of
from revcomp.ir.step import Step
from revcomp.logic.xor_and import NoLogicForm
from revcomp.lowering.task import Goal
from revcomp.planner import ancillas
from revcomp.planner.attempts import Attempt, is_also_lowered_whole, lower
from revcomp.planner.budgets.fronts import Point, front_from
from revcomp.planner.budgets.least import least_budget
from revcomp.planner.budgets.statements import with_cheapest_statements
from revcomp.planner.options import Options
from revcomp.planner.searches import Searches
from revcomp.planner.solver import Solver
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, InputError
from revcomp.synthesis.candidates import Candidate, Resources, Solution
from revcomp.synthesis.registry import ROUTES
from revcomp.synthesis.request import TooFewClean

_FAR_LONGER, _SHORT = 8, 500
"""On a smaller budget, a candidate with so many times the gates, and a few more, is given up."""

Built: TypeAlias = dict[tuple[Step, Goal, Budget], Attempt]
"""The points of fronts so far. Compilations of one function on several budgets share them."""


class Builder:
    def __init__(self, function: Function, options: Options, searches: Searches, built: Built) -> None:
        self._options, self._built = options, built
        self._solver = Solver(options, searches, rules_of(function))
        self._least = ancillas.least_need(function, options.goal.gate_set)

    def first(self, step: Step) -> tuple[Attempt, ancillas.Need | None]:
        """The step on the budget or else on the fewest ancillas, and the reason for them if it cannot do without."""
        if self._options.budget:
            return self._within(step, self._options.budget)
        budget = self._least.budget if self._least else Budget()
        try:
            return self._within(step, budget)
        except TooFewClean as error:
            return self._within(step, least_budget(self._solver, step, budget, error))

    def front(self, step: Step, first: Attempt, share: float) -> list[Attempt]:
        """The attempts that are each the cheapest within some budget up to the first one's, the cheapest first.

        It gets a `share` of the work. A single gate needs none, since lowering compares all of its constructions.
        """
        solver, options, goal, budget = self._solver, self._options, self._options.goal, first.budget
        if first.candidate.size <= 1:
            return [first]
        whole = Solution(first.candidate, step, self._resources(budget))
        first_work = solver.work_on(step, whole.resources) + first.work
        first = self._built[step, goal, budget] = self._with_cheapest_statements(step, first)

        def point(attempt: Attempt, work: int) -> Point[Attempt]:
            return Point(attempt, len(attempt.ancillas), rank(attempt.gates, goal.metric), work)

        def build(count: int, most_work: float) -> Point[Attempt]:
            before, fewer = solver.work, budget.best(count)
            if known := self._built.get((step, goal, fewer)):
                return point(known, 0)
            solver.improve_on(whole)
            with solver.spending(most_work):
                if self._candidate(step, fewer).size > _FAR_LONGER * (first.candidate.size + _SHORT):
                    raise ImpossibleError("it is not worth lowering")
                attempt = self._with_cheapest_statements(step, self._within(step, fewer)[0])
            self._built[step, goal, fewer] = attempt
            return point(attempt, solver.work - before + attempt.work)

        points = front_from(point(first, first_work), budget.total, build, options.effort, share)
        return [each.circuit for each in points]

    def _with_cheapest_statements(self, step: Step, attempt: Attempt) -> Attempt:
        """Where the cost is the sum of the statements', each of those chooses from its own front."""
        options = self._options
        if not attempt.derivation or is_also_lowered_whole(attempt.candidate, options) or options.goal.for_depth:
            return attempt
        whole = Solution(attempt.candidate, step, self._resources(attempt.budget))
        if (better := with_cheapest_statements(whole, self._solver)) == whole:
            return attempt
        again = lower(better.candidate, step, attempt.budget, self._solver, options)
        return min(attempt, again, key=lambda each: rank(each.gates, options.goal.metric))

    def with_advice(self, error: Exception, step: Step) -> Exception:
        if not isinstance(error, TooFewClean) or not self._options.budget:
            return error
        least = least_budget(self._solver, step, self._options.budget, error)
        flag = f"--clean {least.clean}" if least.clean else f"--dirty {least.dirty}"
        return ImpossibleError(f"{error}; grant {flag}, the least that it knows to work")

    def _within(self, step: Step, budget: Budget) -> tuple[Attempt, ancillas.Need | None]:
        need, options = self._least, self._options
        if need and not need.met_by(budget):
            raise ancillas.refusal(need, options.goal.gate_set, budget)
        found = self._candidate(step, budget)
        if not need and (need := _late_need(found, step.width, budget, options)):
            found = self._candidate(step, budget := need.budget)
        return lower(found, step, budget, self._solver, options), need

    def _resources(self, budget: Budget) -> Resources:
        return Resources(budget.zeroed, budget.unknown, self._options.effort)

    def _candidate(self, step: Step, budget: Budget) -> Candidate:
        limits.WIRES.check(step.width + budget.total, "with its ancillas, the circuit would have")
        try:
            found = self._solver.solve(step, self._resources(budget))
        except TooFewClean:
            if self._options.goal.gate_set.conservative:
                raise self._solver.no_route() from None
            raise
        except NoLogicForm as error:
            raise InputError(
                f"an expression reads more bits than the table width limit of {limits.TABLE_WIDTH.most}, and cannot be "
                f"compiled without a table because {error}; use bitwise operators, comparisons, sums and products, or "
                "narrower registers"
            ) from None
        chosen = ROUTES.get(self._options.route)
        if chosen and chosen.name not in found.routes and found.size:
            raise self._solver.no_route()
        return found


def _late_need(found: Candidate, width: int, budget: Budget, options: Options) -> ancillas.Need | None:
    """An ancilla that the candidate turns out to need. It is taken if no budget was given, and refused otherwise."""
    gate_set, need = options.goal.gate_set, None
    if gate_set.even_only and width > 3 and not budget.total:
        if _full_gates(found, width) % 2:
            need = ancillas.Need(Budget(dirty=1), "The circuit that revcomp found is an odd permutation of its wires.")
    elif gate_set.conservative and not gate_set.wide and not budget.zeroed:
        if _has_wide_swaps(found):
            need = ancillas.Need(Budget(clean=1), "The circuit that revcomp found has a SWAP with several controls.")
    elif width + budget.total < gate_set.fewest_wires and found.size:
        need = ancillas.Need(Budget(dirty=gate_set.fewest_wires - width), "Every gate takes three wires.")
    if need and options.budget:
        raise ImpossibleError(
            f"revcomp has no construction within this budget. {need.because} It works with {need.flags()}"
        )
    return need


def _has_wide_swaps(found: Candidate) -> bool:
    own = any(((part.ops == SWAP) & (part.control_counts > 1)).any() for part in found.own)
    return own or any(map(_has_wide_swaps, {call.candidate for call in found.calls}))


def _full_gates(found: Candidate, width: int) -> int:
    """How many gates touch every wire."""
    inner = (_full_gates(call.candidate, width) * call.times for call in found.calls if len(call.layout) == width)
    return sum(int(np.count_nonzero(part.sizes == width)) for part in found.own) + sum(inner)
