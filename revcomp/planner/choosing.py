"""Builds each form of a function within the budget, or on the fewest ancillas, and chooses the cheapest."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import measure, rank
from revcomp.circuit.gate import SWAP
from revcomp.ir.model import Function, rules_of, step_of
from revcomp.ir.step import Step
from revcomp.logic.xor_and import NoLogicForm
from revcomp.planner import ancillas
from revcomp.planner.attempts import Attempt, is_also_lowered_whole, lower
from revcomp.planner.forms import Form
from revcomp.planner.fronts import Point, front_from
from revcomp.planner.last_passes import improved
from revcomp.planner.least_budget import least_budget
from revcomp.planner.options import Options
from revcomp.planner.searches import Searches
from revcomp.planner.solver import Solver
from revcomp.planner.statements import is_a_sequence, with_cheapest_statements
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, InputError
from revcomp.synthesis.candidates import Candidate, Resources, Solution
from revcomp.synthesis.registry import ROUTES
from revcomp.synthesis.request import TooFewClean

_WORTH_RETRYING = 1.25
"""A form is tried on smaller budgets too, if it costs at most this many times the best."""

_FAR_LONGER, _SHORT = 8, 500
"""On a smaller budget, a candidate with so many times the gates, and a few more, is given up."""


class Choice(NamedTuple):
    """The winning form's attempts, the cheapest first, and the reason for its ancillas if it cannot do without."""

    function: Function
    attempts: list[Attempt]
    need: ancillas.Need | None


def choose_circuit(forms: list[Form], options: Options, searches: Searches, try_fewer: bool) -> Choice:
    """The circuit for the gate set's own metric competes too, so that naming another never makes that one worse."""
    own, goal = _for_the_metric(forms, options, searches, try_fewer), options.goal
    is_settled = not measure(own.attempts[0].gates, goal.metric) or searches.interrupted
    if goal.metric == goal.gate_set.metric or is_settled:
        return own
    try:
        usual = replace(options, goal=replace(goal, metric=goal.gate_set.metric))
        rival = _for_the_metric(forms, usual, searches, try_fewer)
    except (ImpossibleError, InputError):
        return own
    attempts = [replace(each, candidate=replace(each.candidate, optimal=False)) for each in rival.attempts]
    return min(own, rival._replace(attempts=attempts), key=lambda choice: _order(choice.attempts[0], options))


def _for_the_metric(forms: list[Form], options: Options, searches: Searches, try_fewer: bool) -> Choice:
    function, attempts, need = best_form(forms, options, searches, try_fewer)
    return Choice(
        function, attempts[:1] if searches.interrupted else improved(attempts, step_of(function), options), need
    )


def _order(attempt: Attempt, options: Options) -> tuple[int, ...]:
    """With no budget, fewer ancillas come before a lower cost."""
    return 0 if options.budget else len(attempt.ancillas), *rank(attempt.gates, options.goal.metric)


def best_form(forms: list[Form], options: Options, searches: Searches, try_fewer: bool) -> Choice:
    solver, least = (
        Solver(options, searches, rules_of(forms[0].function)),
        ancillas.least_need(forms[0].function, options.goal.gate_set),
    )
    built, failures, metric = [], [], options.goal.metric
    for function, step in forms:
        try:
            if options.budget:
                attempt, need = _attempt(solver, step, options.budget, least, options)
            else:
                attempt, need = _on_fewest(solver, step, least, options)
            built.append((function, step, [attempt], need))
        except (ImpossibleError, InputError) as error:
            failures.append(error)
    if not built:
        raise _with_advice(failures[-1], solver, forms[-1].step, options)
    if options.budget and try_fewer and not solver.interrupted:
        cheapest = min(measure(attempts[0].gates, metric) for _, _, attempts, _ in built)
        for _, step, attempts, _ in built:
            if measure(attempts[0].gates, metric) <= _WORTH_RETRYING * cheapest:
                attempts[:] = _front(attempts[0], solver, step, least, options)
    function, _, attempts, need = min(built, key=lambda each: _order(each[2][0], options)) if built[1:] else built[0]
    return Choice(function, attempts, need)


def _front(first: Attempt, solver: Solver, step: Step, need: ancillas.Need | None, options: Options) -> list[Attempt]:
    """The attempts that are each the cheapest within some budget up to this one, the cheapest first.

    A function that is optimised as a whole is one block, and so is any for a depth, which is no sum. A single gate
    needs no front, since lowering compares all of its constructions.
    """
    budget, metric = first.budget, options.goal.metric
    if first.candidate.size <= 1:
        return [first]
    solver.reuse_searches()
    whole, solving = Solution(first.candidate, step, _resources(budget, options)), solver.work
    if first.derivation and not is_also_lowered_whole(first.candidate, options) and not options.goal.for_depth:
        if (better := with_cheapest_statements(whole, solver)) != whole:
            again = lower(better.candidate, step, budget, solver, options)
            first = min(first, again, key=lambda attempt: rank(attempt.gates, metric))
        if is_a_sequence(whole):
            return [first]

    def point(attempt: Attempt, solving: int) -> Point[Attempt]:
        return Point(attempt, len(attempt.ancillas), rank(attempt.gates, metric), solving + attempt.work)

    def build(count: int) -> Point[Attempt]:
        before, fewer = solver.work, budget.best(count)
        if _candidate(solver, step, fewer, options).size > _FAR_LONGER * (first.candidate.size + _SHORT):
            raise ImpossibleError("it is not worth lowering")
        return point(_attempt(solver, step, fewer, need, options)[0], solver.work - before)

    return [each.circuit for each in front_from(point(first, solving), build, options.effort)]


def _with_advice(error: Exception, solver: Solver, step: Step, options: Options) -> Exception:
    if not isinstance(error, TooFewClean) or not options.budget:
        return error
    least = least_budget(solver, step, options.budget, error)
    flag = f"--clean {least.clean}" if least.clean else f"--dirty {least.dirty}"
    return ImpossibleError(f"{error}; grant {flag}, the least that it knows to work")


def _on_fewest(
    solver: Solver, step: Step, need: ancillas.Need | None, options: Options
) -> tuple[Attempt, ancillas.Need | None]:
    try:
        return _attempt(solver, step, budget := need.budget if need else Budget(), need, options)
    except TooFewClean as error:
        return _attempt(solver, step, least_budget(solver, step, budget, error), need, options)


def _attempt(
    solver: Solver, step: Step, budget: Budget, need: ancillas.Need | None, options: Options
) -> tuple[Attempt, ancillas.Need | None]:
    """The step in the gate set, and the reason for its ancillas if it cannot do without them."""
    if need and not need.met_by(budget):
        raise ancillas.refusal(need, options.goal.gate_set, budget)
    limits.WIRES.check(step.width + budget.total, "with its ancillas, the circuit would have")
    found = _candidate(solver, step, budget, options)
    if not need and (need := _late_need(found, step.width, budget, options)):
        limits.WIRES.check(step.width + (budget := need.budget).total, "with its ancillas, the circuit would have")
        found = _candidate(solver, step, budget, options)
    return lower(found, step, budget, solver, options), need


def _resources(budget: Budget, options: Options) -> Resources:
    return Resources(budget.zeroed, budget.unknown, options.effort)


def _candidate(solver: Solver, step: Step, budget: Budget, options: Options) -> Candidate:
    try:
        found = solver.solve(step, _resources(budget, options))
    except TooFewClean:
        if options.goal.gate_set.conservative:
            raise solver.no_route() from None
        raise
    except NoLogicForm as error:
        raise InputError(
            f"an expression reads more bits than the table width limit of {limits.TABLE_WIDTH.most}, and cannot be "
            f"compiled without a table because {error}; use bitwise operators, comparisons, sums and products, or "
            "narrower registers"
        ) from None
    chosen = ROUTES.get(options.route)
    if chosen and chosen.name not in found.routes and found.size:
        raise ImpossibleError(f"--route {chosen.name} gives no circuit here: it needs {chosen.needs}; use --route auto")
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
