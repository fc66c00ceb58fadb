"""A function in, a verified netlist out."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

from revcomp.circuit.netlist import Netlist
from revcomp.ir.model import Function, approximations_of, notes_of, translation_of, with_rules
from revcomp.planner import ancillas
from revcomp.planner.budgets.building import Built
from revcomp.planner.checking import checked
from revcomp.planner.choosing import choose_circuit
from revcomp.planner.forms import Form, forms_of
from revcomp.planner.options import Options
from revcomp.planner.searches import Searches
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.registry import ROUTES
from revcomp.verify import obligations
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
    derivation: Derivation | None
    nested: Netlist | None
    """The plan with its calls, whether or not the circuit was optimised further."""
    request: tuple[Function, Options]
    """What it was compiled from, once embedded."""
    forms: tuple[Form, ...] = ()


def compile_function(
    function: Function, options: Options, searches: Searches | None = None, built: Built | None = None
) -> Compiled:
    """A program's own rule may be wrong on inputs that no sample meets, so it is kept only if it spoils no proof."""
    found = _compiled(function, options, searches, {} if built is None else built)
    rules = [name for name in found.routes if name.startswith("the rule ")]
    if rules and found.verification and not found.verification.proved and not found.interrupted:
        with contextlib.suppress(ImpossibleError):
            plain = _compiled(with_rules(function, ()), options, searches, {})
            if plain.verification and plain.verification.proved:
                note = f"the circuit does without {' and '.join(rules)}, with which it has no proof"
                return replace(plain, notes=(*plain.notes, note))
    return found


def _compiled(function: Function, options: Options, searches: Searches | None, built: Built) -> Compiled:
    forms = forms_of(function, options)
    if translation := translation_of(forms[0].function):  # A program that breaks its own rules is refused at once.
        obligations.unshown(translation.program, function.wires, 1)
    written, function = function, forms[0].function
    searches = searches or Searches(options)
    gate_set = options.goal.gate_set
    limits.WIRES.check(function.width, "the circuit would have")
    if options.budget:  # It is a ceiling, so any part that is past the limit is simply not used.
        options = replace(options, budget=options.budget.best(limits.WIRES.most - function.width))
    if (chosen := ROUTES.get(options.route)) and chosen.only_conservative:
        ancillas.require_conservative(function, f"the {chosen.name} route")
    try:
        (function, _), attempts, need = choose_circuit(forms, options, searches, built)
    except ImpossibleError:
        if not options.budget or not approximations_of(function):
            raise
        forms = forms_of(written, replace(options, budget=None))  # Those are the narrowest approximations.
        (function, _), attempts, need = choose_circuit(forms, options, searches, built)
    attempt, netlist, verification, nested = checked(attempts, function, options)
    wires = netlist.wires

    notes = [
        *notes_of(function),
        *_approximated(function),
        *(f"found in a table: {text}" for text in attempt.candidate.findings[:_MOST_FINDINGS]),
    ]
    if gate_set.quantum and any(wire.end == "garbage" for wire in wires):
        notes.append("garbage wires end entangled with the data, which spoils interference until they are uncomputed")
    if verification:
        notes += [note for note in verification.notes if not note.startswith("assumed")]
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
        (function if approximations_of(function) else forms[0].function, options),
        tuple(forms),
    )


def _approximated(function: Function) -> list[str]:
    ways = [*dict.fromkeys(each.how for each in approximations_of(function) if each.how)]
    return [f"real values are rounded to either neighbour, by {', '.join(ways[:_MOST_FINDINGS])}"] if ways else []


def _without_effect(netlist: Netlist, options: Options) -> list[str]:
    notes = []
    if options.bit_order == "msb" and netlist.in_order("msb").wires == netlist.wires:
        notes.append("--bit-order has no effect, since every register is one bit")
    if options.goal.measure and not netlist.circuit.measures:
        remedy = "" if options.budget and options.budget.zeroed else "; grant --clean N"
        notes.append(f"--measure has no effect, since no ancilla holds an AND that measuring would clear{remedy}")
    return notes


def _reason(need: ancillas.Need | None, count: int, options: Options) -> str:
    if need and need.budget.total >= count:
        return need.because
    if options.budget is None:
        return (
            "That is the fewest for which revcomp knows a circuit of practical size; it is not proved to be the least."
        )
    return f"{need.because} The others make the circuit cheaper." if need else "They make the circuit cheaper."
