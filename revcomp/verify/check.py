"""Compares a netlist with a function: on every input, by a proof, or failing those on samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from revcomp.circuit.module import AnyGates, Module
from revcomp.circuit.netlist import Netlist
from revcomp.ir.expression import Lookup, walk
from revcomp.ir.given_circuits import global_turn
from revcomp.ir.model import Function, approximations_of, step_of, translation_of
from revcomp.ir.real_values import has_reals
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import Partial, Table
from revcomp.ir.steps.promises import Promise
from revcomp.ir.steps.updates import Sign, Xor
from revcomp.ir.translation import Translation
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, VerificationError, plural
from revcomp.support.progress import report
from revcomp.support.wires import Wire, moduli
from revcomp.verify import obligations, rewrites
from revcomp.verify.claims import Claim, try_all, try_states, with_ancilla_values
from revcomp.verify.composing import derived, lies_on
from revcomp.verify.contract import claim_of
from revcomp.verify.derivation import Derivation
from revcomp.verify.flattening import is_flattening, is_nesting
from revcomp.verify.miters import does_the_same, equivalent, prove
from revcomp.verify.preconditions import require_preconditions
from revcomp.verify.samples import firing, pointed_samples, samples
from revcomp.verify.theorems import theorems_under

INSISTENT = 16
"""How many times its usual budget a proof gets when one is demanded."""
_MOST_SAMPLES, _FEWEST_SAMPLES, _AFTER_A_PROOF = 1 << 14, 16, 1 << 10

_LONGEST_RUN, _LONGEST_SIMULATION = 1 << 19, 1 << 29
"""Statements, and gates. Beyond these, a proved circuit is not also tried on samples."""


@dataclass(frozen=True)
class Verification:
    """A check that passed, on `inputs` simulated states.

    It is `exhaustive` if those were all, with every dirty ancilla value. It is `proved` if it is exhaustive, or if a
    proof covers the rest. `notes` says what it took on trust, and what it could not show.
    """

    exhaustive: bool
    inputs: int
    proved: bool = False
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "proved", self.proved or self.exhaustive)

    def __str__(self) -> str:
        if self.exhaustive:
            return f"exhaustive, on all {plural(self.inputs, 'input')}"
        if self.proved and not self.inputs:
            return "proved for all inputs; it is too long to simulate"
        if self.proved:
            return f"proved for all inputs, and simulated on {self.inputs:,}"
        return f"sampled, on {self.inputs:,} corner cases and random inputs"


@dataclass(frozen=True)
class Evidence:
    """How the compiler made a circuit. `assembled` is the derivation's own, if the netlist was optimised further.

    A circuit that was made in one piece has no derivation, but may follow a step that is equal to the function's.
    """

    derivation: Derivation | None = None
    assembled: Netlist | None = None
    follows: Step | None = None


def check(
    netlist: Netlist,
    function: Function,
    insist: bool = False,
    evidence: Evidence | None = None,
) -> Verification:
    """Raises VerificationError, with a counterexample, unless the netlist computes the function exactly.

    With `insist`, a check that is only sampled raises ImpossibleError.
    """
    translation, effort = translation_of(function), INSISTENT if insist else 1
    if translation and has_reals(translation.program):
        return _check_either_way(netlist, function, translation, insist)
    require_preconditions(translation.program if translation else step_of(function), function.wires)
    unshown = obligations.unshown(translation.program, function.wires, effort) if translation else ()
    if not _approximations_hold(function, effort):
        unshown = (*unshown, "each real value is within one unit in its last place")
    from_source = not translation or _follows_the_source(translation, function, effort)
    found = _check_gates(netlist, function, insist, evidence or Evidence())
    if evidence and evidence.derivation and not found.exhaustive:
        found = replace(found, notes=(*found.notes, *theorems_under(evidence.derivation)))
    if unshown and insist:
        raise ImpossibleError(f"no proof was found that {unshown[0]}; leave out --prove")
    if unshown:
        return Verification(
            False, found.inputs, notes=(*found.notes, *(f"it is only sampled that {each}" for each in unshown))
        )
    if from_source:
        return found
    if insist:
        raise ImpossibleError(
            "no proof was found that a statement equals the updates that it was split into; "
            "leave out --prove, or write it as ^=, += and -="
        )
    return Verification(False, found.inputs, notes=(*found.notes, "a statement's split into updates is only sampled"))


def _approximations_hold(function: Function, effort: int) -> bool:
    if not approximations_of(function):
        return True
    from revcomp.verify.reals.bounds import is_within_a_unit  # Other programs need not load Arb.

    verdicts = [is_within_a_unit(each, effort) for each in approximations_of(function)]
    return all(verdicts)


def _check_either_way(netlist: Netlist, function: Function, translation: Translation, insist: bool) -> Verification:
    """A circuit does not say how it rounds, so it can only be tried."""
    from revcomp.verify.reals import defined, neighbours

    defined.require_results(translation.program)
    claim, notes = claim_of(netlist, function)
    exhaustive, tried = neighbours.tried_either_way(claim)
    if insist and not exhaustive:
        raise ImpossibleError(
            f"the circuit passed {tried:,} samples, but a real value has a proof only as it is compiled; "
            "leave out --prove, or give it to compile"
        )
    return Verification(exhaustive, tried, notes=(*notes, "real values may be rounded to either neighbour"))


def _follows_the_source(translation: Translation, function: Function, effort: int) -> bool:
    inputs = function.wires[: translation.step.width]
    ranges = [Promise(tuple(where), modulus) for _, where, modulus in moduli(inputs)]
    proved = rewrites.is_proved(translation, effort)
    if translation.step.size > _LONGEST_RUN:
        return proved
    states = samples(translation.step, _FEWEST_SAMPLES if proved else _AFTER_A_PROOF, ranges)
    rewrites.compare_with_interpreter(translation, states)
    if not proved:
        rewrites.compare(translation.program, translation.step, states)
    return proved


def _check_gates(netlist: Netlist, function: Function, insist: bool, evidence: Evidence) -> Verification:
    claim, notes = claim_of(netlist, function)
    if isinstance(claim.circuit, Module) or claim.step_work > _LONGEST_RUN:
        return _check_long(claim, insist, evidence, tuple(notes))
    notes += _phase_note(claim)
    varying, table, effort = claim.varying, _table_inputs(claim.step), INSISTENT if insist else 1
    whole_table = len(varying) <= limits.TABLE_WIDTH.most + 2 and table and claim.gates.is_classical
    if not claim.gates.measures and (whole_table or 1 << len(varying) <= max(claim.affordable, _FEWEST_SAMPLES)):
        return Verification(True, try_all(claim, varying), notes=tuple(notes))
    count = max(_FEWEST_SAMPLES, min(_MOST_SAMPLES, claim.affordable // 2))
    tried = try_states(
        claim, with_ancilla_values(claim, samples(claim.step, min(count, _AFTER_A_PROOF), claim.promises))
    )
    if _proved(claim, evidence, effort):
        return Verification(False, tried, True, tuple(notes))
    if not claim.gates.measures and 1 << len(varying) <= claim.affordable * INSISTENT * effort:
        return Verification(True, try_all(claim, varying), notes=tuple(notes))
    report("sampling")
    states, idle = pointed_samples(claim.step, count, claim.promises)
    tried += try_states(
        claim, np.hstack([with_ancilla_values(claim, states), firing(claim.gates, len(claim.wires), count)])
    )
    if table:
        tried += try_all(claim, [wire for wire in varying if wire < table])
        notes.append("every row of the table was tried, with the other wires at random")
    notes += [f"{where} never acted on any sample" for where in idle[:8]]
    if insist:
        raise ImpossibleError(
            f"no proof was found within the budget of work, though the circuit passed {tried:,} samples; "
            "leave out --prove, or split the function into smaller statements"
        )
    return Verification(False, tried, notes=tuple(notes))


def _check_long(claim: Claim, insist: bool, evidence: Evidence, notes: tuple[str, ...]) -> Verification:
    """For a circuit that is not flattened. It is simulated only on a few states, and only if that takes seconds."""
    root, circuit, tried = evidence.derivation, claim.circuit, 0
    proved = False
    if root and not evidence.assembled and root.step == claim.step:
        proved = _is_derived(claim.circuit, claim.wires, root, INSISTENT if insist else 1)
    longest = _LONGEST_SIMULATION * (1 if proved else INSISTENT)
    can_follow = circuit.is_monomial or circuit.size <= (0 if proved else limits.GATES.most)
    if circuit.size <= longest and can_follow and claim.step.size <= _LONGEST_RUN * (1 if proved else INSISTENT):
        count = 4 * _FEWEST_SAMPLES if circuit.is_monomial else 4
        tried = try_states(claim, with_ancilla_values(claim, samples(claim.step, count, claim.promises)))
    if not proved and (insist or not tried):
        remedy = "leave out --prove" if tried else "it is too long to simulate, so check its parts one by one"
        raise ImpossibleError(f"no proof was found for this circuit of {circuit.size:,} gates; {remedy}")
    return Verification(False, tried, proved, notes)


def _is_derived(circuit: AnyGates, wires: Sequence[Wire], root: Derivation, effort: int) -> bool:
    if not lies_on(root, wires):
        raise VerificationError("the circuit's ancillas are not those that its building blocks need")
    if not derived(root, effort):
        return False
    if not (is_nesting(circuit, root) if isinstance(circuit, Module) else is_flattening(circuit, root)):
        raise VerificationError("the circuit's gates are not those of its building blocks")
    return True


def _proved(claim: Claim, evidence: Evidence, effort: int) -> bool:
    report("proving")
    root, assembled = evidence.derivation, evidence.assembled
    if not root:
        return prove(replace(claim, by_way_of=evidence.follows), effort)
    if not _is_derived((assembled or claim).gates, (assembled or claim).wires, root, effort):
        return effort > 1 and prove(claim, effort)
    if root.step != claim.step and not does_the_same(claim, root.step, effort):
        return prove(claim, effort)
    return not assembled or equivalent(claim, assembled.gates, assembled.wires, effort) or prove(claim, effort)


def _table_inputs(step: Step) -> int:
    """How many of the first wires index a table that the user gave, or 0."""
    if isinstance(step, Table | Partial):
        return step.width if step.width <= limits.TABLE_WIDTH.most else 0
    oracle = step.oracle if isinstance(step, Sign) else step
    tabled = isinstance(oracle, Xor) and any(isinstance(part, Lookup) for part in walk(oracle.value))
    return oracle.inputs if tabled and isinstance(oracle, Xor) and oracle.inputs <= limits.TABLE_WIDTH.most else 0


def _phase_note(claim: Claim) -> list[str]:
    turn = global_turn(claim.gates, claim.wires) if claim.any_phase and not isinstance(claim.step, Sign) else 0
    return [f"assumed: the global phase of {float(turn):.4g}π does not matter"] if turn else []
