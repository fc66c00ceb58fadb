"""A function in, a verified netlist out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gate import SWAP
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist, fits
from revcomp.compiler import ancillas
from revcomp.compiler.finish import LIGHT, THOROUGH, USUAL, finish
from revcomp.compiler.options import Options
from revcomp.compiler.recover import classical_form
from revcomp.compiler.searches import Searches
from revcomp.compiler.solver import Solver, takes
from revcomp.function.embedding import embed
from revcomp.function.logic import NoLogicForm
from revcomp.function.model import Function, embedding_of, notes_of, step_of
from revcomp.function.steps import Block, Sign, Step, When
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, InputError, VerificationError
from revcomp.support.wires import Wire
from revcomp.synthesis.request import Draft, Site
from revcomp.synthesis.table import ROUTES
from revcomp.verify.check import Verification, check
from revcomp.verify.recorded import Recorded

_MOST_FOR_VARIANTS = 50_000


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


def compile_function(function: Function, options: Options, searches: Searches | None = None) -> Compiled:
    function = embed(function, options.embed)
    searches = searches or Searches(options)
    gate_set = options.goal.gate_set
    limits.WIRES.check(function.width + (options.budget or Budget()).total, "the circuit could have")
    if options.route == "conservative":
        ancillas.require_conservative(function, "the conservative route")
    need = ancillas.least_need(function, gate_set)
    budget = options.budget or (need.budget if need else Budget())
    if need and not need.met_by(budget):
        raise ancillas.refusal(need, gate_set, budget)

    solver, step = Solver(options, searches), _prepared(function, options)
    found = _draft(solver, step, budget, options)
    if not need and (need := _late_need(found, step.width, budget, options)):
        budget = need.budget
        found = _draft(solver, step, budget, options)
    gates, burnt = _lowered(found, step.width, budget, options)
    wires, gates = _with_ancillas(function, gates, budget, burnt)
    netlist = Netlist(function.name, wires, gates, gate_set.name, "lsb", embedding_of(function))
    verification = _verified(netlist, function) if options.verify else None

    notes = list(notes_of(function))
    if gate_set.quantum and any(wire.end == "garbage" for wire in wires):
        notes.append("garbage wires end entangled with the data, which spoils interference until they are uncomputed")
    reason = need.because if need else "They make the circuit cheaper."
    return Compiled(
        netlist.in_order(options.bit_order),
        options.goal.metric,
        found.routes,
        reason if len(wires) > function.width else "",
        found.optimal,
        verification,
        tuple(notes),
        searches.interrupted,
    )


def _prepared(function: Function, options: Options) -> Step:
    """The step in the form that the chosen route, or the gate set, can take."""
    step, chosen = step_of(function), ROUTES.get(options.route)
    if isinstance(step, Recorded) and not step.gates.is_classical:
        step = classical_form(step, options.goal.gate_set)
    wants_table = chosen and "Table" in chosen.steps and not takes(chosen, step) and not isinstance(step, Sign)
    if wants_table and (step.width <= 16 or not isinstance(step, Block | When)):
        limits.TABLE_WIDTH.check(step.width, f"--route {options.route} needs a table of")
        return step.tabulate()
    return step


def _draft(solver: Solver, step: Step, budget: Budget, options: Options) -> Draft:
    try:
        found = solver.solve(step, Site(budget.zeroed, budget.unknown, options.effort))
    except NoLogicForm as error:
        raise InputError(
            f"an expression reads more bits than the table width limit of {limits.TABLE_WIDTH.most}, and cannot be "
            f"compiled without a table because {error}; use bitwise operators, comparisons, sums and products, or "
            "narrower registers"
        ) from None
    chosen = ROUTES.get(options.route)
    if chosen and chosen.name not in found.routes and any(map(len, found.parts)):
        raise ImpossibleError(f"--route {chosen.name} gives no circuit here: it needs {chosen.needs}; use --route auto")
    return found


def _late_need(found: Draft, width: int, budget: Budget, options: Options) -> ancillas.Need | None:
    """An ancilla that the draft turns out to need. It is taken if no budget was given, and refused otherwise."""
    gate_set, need = options.goal.gate_set, None
    if gate_set.even_only and width > 3 and not budget.total:
        if sum(np.count_nonzero(part.sizes == width) for part in found.parts) % 2:
            need = ancillas.Need(Budget(dirty=1), "The circuit that revcomp found is an odd permutation of its wires.")
    elif gate_set.conservative and not gate_set.wide and not budget.zeroed:
        if any(((part.ops == SWAP) & (part.control_counts > 1)).any() for part in found.parts):
            need = ancillas.Need(Budget(clean=1), "The circuit that revcomp found has a SWAP with several controls.")
    elif width + budget.total < gate_set.fewest_wires and any(map(len, found.parts)):
        need = ancillas.Need(Budget(dirty=gate_set.fewest_wires - width), "Every gate takes three wires.")
    if need and options.budget:
        raise ImpossibleError(
            f"revcomp has no construction within this budget. {need.because} It works with {need.flags()}"
        )
    return need


def _lowered(found: Draft, width: int, budget: Budget, options: Options) -> tuple[Gates, bool]:
    """The cheapest lowering, and whether it leaves garbage on the ancillas that allow it."""
    goal, size = options.goal, sum(len(part.operands) for part in found.parts)
    levels, several = [USUAL], sum(map(len, found.parts)) > 1
    if several and size <= _MOST_FOR_VARIANTS and options.effort != "fast":
        levels.append(THOROUGH)
    if goal.metric == "depth" or (several and size <= _MOST_FOR_VARIANTS // 25):
        levels.append(LIGHT)
    burns = (False, True) if budget.expendable(width) and not goal.gate_set.conservative else (False,)
    results = [(finish(found.parts, width, budget, goal, level, burn), burn) for burn in burns for level in levels]
    if all(fits(part, goal.gate_set) for part in found.parts):
        results.append((found.gates.plain(), False))
    return min(results, key=lambda result: (*rank(result[0], goal.metric), result[1]))


def _with_ancillas(function: Function, gates: Gates, budget: Budget, burnt: bool) -> tuple[tuple[Wire, ...], Gates]:
    """Names the ancillas that the gates use, and leaves out the rest."""
    width = function.width
    if not budget.total:
        return function.wires, gates
    used = np.flatnonzero(np.bincount(gates.wires, minlength=width)[width:]) + width
    expendable = set(budget.expendable(width) if burnt else ())
    taken, name = {wire.name.partition("[")[0] for wire in function.wires}, "anc"
    while name in taken:
        name += "_"
    wires = [
        Wire(
            f"{name}[{i}]", "zero" if w < width + budget.zeroed else "any", "garbage" if w in expendable else "restored"
        )
        for i, w in enumerate(used.tolist())
    ]
    order = np.arange(width + budget.total)
    order[used] = width + np.arange(len(used))
    return (*function.wires, *wires), gates.placed(order)


def _verified(netlist: Netlist, function: Function) -> Verification:
    try:
        return check(netlist, function)
    except VerificationError as error:
        raise VerificationError(
            f"the circuit failed its check and was not kept. This is a bug in revcomp; please report it: {error}",
            error.counterexample,
        ) from None
