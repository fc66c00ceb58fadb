"""A function in, a verified netlist out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gate import SWAP
from revcomp.circuit.netlist import Netlist
from revcomp.ir.embedding import embed
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.model import Function, notes_of, step_of
from revcomp.ir.steps import Block, Sign, Step, When
from revcomp.logic.xor_and import NoLogicForm
from revcomp.planner import ancillas
from revcomp.planner.attempts import Attempt, best_within, lower
from revcomp.planner.checking import checked
from revcomp.planner.classical_forms import classical_forms
from revcomp.planner.last_passes import improved
from revcomp.planner.least_budget import least_budget
from revcomp.planner.options import Options
from revcomp.planner.searches import Searches
from revcomp.planner.solver import Solver, takes
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, InputError
from revcomp.synthesis.candidates import Candidate, Resources
from revcomp.synthesis.registry import ROUTES
from revcomp.synthesis.request import TooFewClean
from revcomp.verify.check import Verification
from revcomp.verify.derivation import Derivation

_MOST_FINDINGS = 4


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
    derivation: Derivation | None = None


def compile_function(
    function: Function, options: Options, searches: Searches | None = None, try_fewer: bool = True
) -> Compiled:
    """`try_fewer` also tries budgets below the one given."""
    function = embed(function, options.embed)
    searches = searches or Searches(options)
    gate_set = options.goal.gate_set
    limits.WIRES.check(function.width + (options.budget or Budget()).total, "the circuit could have")
    if options.route == "conservative":
        ancillas.require_conservative(function, "the conservative route")
    least = ancillas.least_need(function, gate_set)
    solver = Solver(options, searches)
    step, attempt, need = _best_form(solver, _forms(function, options), least, options)
    attempts = [attempt]
    if options.budget and try_fewer and not searches.interrupted:
        attempts = best_within(attempt, lambda fewer: _attempt(solver, step, fewer, least, options)[0], solver, options)
    attempts = attempts[:1] if searches.interrupted else improved(attempts, step_of(function), options)
    attempt, netlist, verification = checked(attempts, function, options)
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
    )


def _without_effect(netlist: Netlist, options: Options) -> list[str]:
    single = options.bit_order == "msb" and netlist.in_order("msb").wires == netlist.wires
    remedy = "" if options.budget and options.budget.zeroed else "; grant --clean N"
    return [
        *["--bit-order has no effect, since every register is one bit"] * single,
        *[f"--measure has no effect, since no ancilla holds an AND that measuring would clear{remedy}"]
        * (options.goal.measure and not netlist.gates.measures),
    ]


def _forms(function: Function, options: Options) -> list[Step]:
    """The step in the forms that the gate set and the chosen route can take."""
    step = step_of(function)
    quantum = isinstance(step, GivenCircuit) and not step.gates.is_classical
    forms = classical_forms(step, options.goal.gate_set) if isinstance(step, GivenCircuit) and quantum else [step]
    return list(dict.fromkeys(_for_the_route(form, options) for form in forms))


def _best_form(
    solver: Solver, forms: list[Step], least: ancillas.Need | None, options: Options
) -> tuple[Step, Attempt, ancillas.Need | None]:
    """With no budget, fewer ancillas come before a lower cost."""
    found, failures = [], []
    for step in forms:
        try:
            if options.budget:
                found.append((step, *_within(solver, step, options.budget, least, options)))
            else:
                found.append((step, *_on_fewest(solver, step, least, options)))
        except ImpossibleError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    if len(found) == 1:
        return found[0]
    metric = options.goal.metric
    return min(found, key=lambda each: (0 if options.budget else len(each[1].ancillas), rank(each[1].gates, metric)))


def _for_the_route(step: Step, options: Options) -> Step:
    chosen = ROUTES.get(options.route)
    wants_table = chosen and "Table" in chosen.steps and not takes(chosen, step) and not isinstance(step, Sign)
    if wants_table and (step.width <= 16 or not isinstance(step, Block | When)):
        limits.TABLE_WIDTH.check(step.width, f"--route {options.route} needs a table of")
        return step.tabulate()
    return step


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
        if any(((part.ops == SWAP) & (part.control_counts > 1)).any() for part in found.parts):
            need = ancillas.Need(Budget(clean=1), "The circuit that revcomp found has a SWAP with several controls.")
    elif width + budget.total < gate_set.fewest_wires and found.size:
        need = ancillas.Need(Budget(dirty=gate_set.fewest_wires - width), "Every gate takes three wires.")
    if need and options.budget:
        raise ImpossibleError(
            f"revcomp has no construction within this budget. {need.because} It works with {need.flags()}"
        )
    return need


def _full_gates(found: Candidate, width: int) -> int:
    """How many gates touch every wire."""
    inner = (_full_gates(call.candidate, width) for call in found.calls if len(call.layout) == width)
    return sum(int(np.count_nonzero(part.sizes == width)) for part in found.own) + sum(inner)
