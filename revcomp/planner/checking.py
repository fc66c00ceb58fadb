"""Makes netlists of the finished attempts, and picks the cheapest one that passes its check."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from revcomp.circuit.module import AnyGates, flatten
from revcomp.circuit.netlist import Netlist
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.model import Function, embedding_of, step_of
from revcomp.planner.attempts import Attempt
from revcomp.planner.options import Options
from revcomp.support.errors import ImpossibleError, InputError, VerificationError
from revcomp.support.wires import Wire
from revcomp.verify.check import Evidence, Verification, check


class Checked(NamedTuple):
    attempt: Attempt
    netlist: Netlist
    verification: Verification | None
    nested: Netlist | None
    """The plan with its calls, whether or not the circuit was optimised further."""


def checked(attempts: Sequence[Attempt], function: Function, options: Options) -> Checked:
    """Takes the attempts cheapest first, with the plainest last.

    Rebuilding T gates saves a few in a hundred, and can hide why the circuit is right. So a rebuilt circuit with no
    proof gives way to one that has one, unless fewer gates are all that was asked: for a circuit that the user gave.
    """
    needs_proof, unproved = options.prove or not isinstance(step_of(function), GivenCircuit), None
    for attempt in attempts:
        if unproved and attempt.rebuilt:
            continue
        try:
            found = _checked(attempt, function, options, insist=options.prove and not attempt.rebuilt)
        except (InputError, ImpossibleError):  # It is too entangled to simulate, or to prove when a proof is demanded.
            if attempt is attempts[-1]:
                raise
            continue
        if not found.verification or found.verification.proved:
            return found
        if not (attempt.rebuilt and needs_proof):
            break
        unproved = found
    return unproved or found


def _checked(attempt: Attempt, function: Function, options: Options, insist: bool) -> Checked:
    wires, gates = _with_ancillas(function, attempt)
    if not options.nested:
        gates = flatten(gates)
    netlist = Netlist(function.name, wires, gates, options.goal.gate_set.name, "lsb", embedding_of(function))
    evidence, twin = Evidence(follows=attempt.candidate.follows), None
    if attempt.derivation and attempt.assembled is not None:
        wires, module = _with_ancillas(function, replace(attempt, gates=attempt.assembled, burnt=False))
        twin = replace(netlist, wires=wires, circuit=module)
        evidence = Evidence(attempt.derivation, None if attempt.gates is attempt.assembled else twin)
    if not options.verify:
        return Checked(attempt, netlist, None, twin)
    try:
        return Checked(attempt, netlist, check(netlist, function, insist, evidence), twin)
    except VerificationError as error:
        rules = [name for name in attempt.candidate.routes if name.startswith("the rule ")]
        blame = f"See whether {' or '.join(rules)} is wrong" if rules else "This is a bug in revcomp; please report it"
        raise VerificationError(
            f"the circuit failed its check and was not kept. {blame}: {error}", error.counterexample
        ) from None


def _with_ancillas(function: Function, attempt: Attempt) -> tuple[tuple[Wire, ...], AnyGates]:
    """Names the ancillas that the gates use, and leaves out the rest."""
    width, budget = function.width, attempt.budget
    if not budget.total:
        return function.wires, attempt.gates
    used = attempt.ancillas
    expendable = set(budget.expendable(width) if attempt.burnt else ())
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
    return (*function.wires, *wires), attempt.gates.placed(order)
