"""A function in, a verified netlist out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import measure, rank
from revcomp.circuit.gate import SWAP
from revcomp.circuit.netlist import Netlist
from revcomp.ir.model import Function, notes_of, rules_of, step_of, translation_of
from revcomp.ir.steps import Step
from revcomp.logic.xor_and import NoLogicForm
from revcomp.planner import ancillas
from revcomp.planner.attempts import Attempt, best_within, lower
from revcomp.planner.checking import checked
from revcomp.planner.forms import Form, forms_of
from revcomp.planner.last_passes import improved
from revcomp.planner.least_budget import least_budget
from revcomp.planner.options import Options
from revcomp.planner.searches import Searches
from revcomp.planner.solver import Solver
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, InputError
from revcomp.synthesis.candidates import Candidate, Resources
from revcomp.synthesis.registry import ROUTES
from revcomp.synthesis.request import TooFewClean
from revcomp.verify import obligations
from revcomp.verify.check import Verification
from revcomp.verify.derivation import Derivation

_MOST_FINDINGS = 4
_WORTH_RETRYING = 1.25
"""A form is tried on smaller budgets too, if it costs at most this many times the best."""


@dataclass(frozen=True)
class Compiled:
    netlist: Netlist
    metric: str
    routes: tuple[str, ...]
    ancilla_reason: str
    optimal: bool
    verification: Verification | None
    notes: tuple[str, ...]
    interrupted: bool
    derivation: Derivation | None
    nested: Netlist | None
    """The plan with its calls, whether or not the circuit was optimised further."""
    request: tuple[Function, Options]
    """What it was compiled from, once embedded."""


def compile_function(
    function: Function, options: Options, searches: Searches | None = None, try_fewer: bool = True
) -> Compiled:
    """`try_fewer` also tries budgets below the one given."""
    if translation := translation_of(function):  # A program that breaks its own rules is refused before any work.
        obligations.unshown(translation.program, function.wires, 1)
    forms = forms_of(function, options)
    function = forms[0].function
    searches = searches or Searches(options)
    gate_set = options.goal.gate_set
    limits.WIRES.check(function.width, "the circuit would have")
    if options.budget:  # It is a ceiling, so any part that is past the limit is simply not used.
        options = replace(options, budget=options.budget.best(limits.WIRES.most - function.width))
    if (chosen := ROUTES.get(options.route)) and chosen.only_conservative:
        ancillas.require_conservative(function, f"the {chosen.name} route")
    least = ancillas.least_need(function, gate_set)
    function, attempts, need = _best_form(
        Solver(options, searches, rules_of(function)), forms, least, options, try_fewer
    )
    attempts = attempts[:1] if searches.interrupted else improved(attempts, step_of(function), options)
    attempt, netlist, verification, nested = checked(attempts, function, options)
    wires = netlist.wires

    notes = [
        *notes_of(function),
        *(f"found in a table: {text}" for text in attempt.candidate.findings[:_MOST_FINDINGS]),
    ]
    if gate_set.quantum and any(wire.end == "garbage" for wire in wires):
        notes.append("garbage wires end entangled with the data, which spoils interference until they are uncomputed")
    notes += [note for note in verification.notes if not note.startswith("assumed")] if verification else []
    notes += _without_effect(netlist, options)
    reason = _reason(need, len(wires) - function.width, options)
    return Compiled(
        netlist.in_order(options.bit_order),
        options.goal.metric,
        attempt.candidate.routes,
        reason if len(wires) > function.width else "",
        attempt.candidate.optimal,
        verification,
        tuple(notes),
        searches.interrupted,
        attempt.derivation,
        nested and nested.in_order(options.bit_order),
        (forms[0].function, options),
    )


def _without_effect(netlist: Netlist, options: Options) -> list[str]:
    single = options.bit_order == "msb" and netlist.in_order("msb").wires == netlist.wires
    remedy = "" if options.budget and options.budget.zeroed else "; grant --clean N"
    return [
        *(["--bit-order has no effect, since every register is one bit"] if single else []),
        *(
            [f"--measure has no effect, since no ancilla holds an AND that measuring would clear{remedy}"]
            if options.goal.measure and not netlist.circuit.measures
            else []
        ),
    ]


def _best_form(
    solver: Solver, forms: list[Form], least: ancillas.Need | None, options: Options, try_fewer: bool
) -> tuple[Function, list[Attempt], ancillas.Need | None]:
    """The winning form's attempts, the cheapest first. With no budget, fewer ancillas come before a lower cost."""
    built, failures, metric = [], [], options.goal.metric
    for function, step in forms:
        try:
            if options.budget:
                attempt, need = _within(solver, step, options.budget, least, options)
            else:
                attempt, need = _on_fewest(solver, step, least, options)
            built.append((function, step, [attempt], need))
        except (ImpossibleError, InputError) as error:
            failures.append(error)
    if not built:
        raise failures[-1]
    if options.budget and try_fewer and not solver.interrupted:
        cheapest = min(measure(attempts[0].gates, metric) for _, _, attempts, _ in built)
        for _, step, attempts, _ in built:
            if measure(attempts[0].gates, metric) <= _WORTH_RETRYING * cheapest:
                attempts[:] = best_within(attempts[0], partial(_retry, solver, step, least, options), solver, options)

    def order(attempt: Attempt) -> tuple[int, ...]:
        return 0 if options.budget else len(attempt.ancillas), *rank(attempt.gates, metric)

    function, _, attempts, need = min(built, key=lambda each: order(each[2][0])) if len(built) > 1 else built[0]
    return function, attempts, need


def _retry(solver: Solver, step: Step, need: ancillas.Need | None, options: Options, budget: Budget) -> Attempt:
    return _attempt(solver, step, budget, need, options)[0]


def _reason(need: ancillas.Need | None, count: int, options: Options) -> str:
    if need and need.budget.total >= count:
        return need.because
    if options.budget is None:
        return (
            "That is the fewest for which revcomp knows a circuit of practical size; it is not proved to be the least."
        )
    return f"{need.because} The others make the circuit cheaper." if need else "They make the circuit cheaper."


def _within(
    solver: Solver, step: Step, budget: Budget, need: ancillas.Need | None, options: Options
) -> tuple[Attempt, ancillas.Need | None]:
    try:
        return _attempt(solver, step, budget, need, options)
    except TooFewClean as error:
        least = least_budget(solver, step, budget, error)
        flag = f"--clean {least.clean}" if least.clean else f"--dirty {least.dirty}"
        raise ImpossibleError(f"{error}; grant {flag}, the least that it knows to work") from None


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


def _candidate(solver: Solver, step: Step, budget: Budget, options: Options) -> Candidate:
    try:
        found = solver.solve(step, Resources(budget.zeroed, budget.unknown, options.effort))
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
