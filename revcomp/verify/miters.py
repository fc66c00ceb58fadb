"""Proves a claim for all states at once: the gates and their step become one graph, in which they must never differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.ir.expression import After, operands, operation_of, walk
from revcomp.ir.operations import Op
from revcomp.ir.statements import values_in
from revcomp.ir.step import Step
from revcomp.ir.steps.control import Computes
from revcomp.ir.steps.permutations import Partial
from revcomp.ir.steps.updates import Sign, Xor
from revcomp.support.arrays import Array
from revcomp.support.wires import Wire
from revcomp.verify.claims import Claim, try_states, try_suspect
from revcomp.verify.integers.field_products import is_field_product
from revcomp.verify.meaning import Meaning
from revcomp.verify.quantum import paths
from revcomp.verify.quantum.rotations import same_unitary
from revcomp.verify.solvers import deciding
from revcomp.verify.solvers.graph import AND, FALSE, TRUE, Graph, Unsupported

MOST_NODES = 1 << 21
_MOST_GATES, _MOST_QUANTUM_GATES = 1 << 21, 1 << 19
_MOST_WIRES, _MOST_QUANTUM_WIRES = 1 << 15, 1 << 12
"""The memory of a sum over paths can grow as the square of the wires, so no effort raises the second."""
_FINEST = 1 << 30
"""The denominator of an angle. Sums of finer ones have carry chains that use up the budget and prove nothing."""


def prove(claim: Claim, effort: int) -> bool:
    """Whether the claim is proved for all states and outcomes. Raises VerificationError on a state that refutes it."""
    if is_field_product(claim.gates, claim.step, len(claim.wires)):
        return True
    if len(claim.gates) > effort * (_MOST_GATES if claim.gates.is_monomial else _MOST_QUANTUM_GATES):
        return False
    finest = max((angle.denominator for angles in claim.gates.angles for angle in angles), default=1)
    widest = effort * _MOST_WIRES if claim.gates.is_monomial else _MOST_QUANTUM_WIRES
    if len(claim.wires) > widest or finest > effort * _FINEST:
        return False
    claim = _unfolded(claim)
    try:
        miters = [_miter(claim, False, effort)]
        if _has_long_sums(claim.step):
            miters.append(_miter(claim, True, effort))
        state = counterexample(min(miters, key=lambda miter: miter.graph.kinds.count(AND)), effort)
    except Unsupported:
        return False
    if state is not None:
        try_suspect(claim, state)
    return state is None


def counterexample(miter: Miter, effort: int) -> Array | None:
    """A state on which some goal holds, as a column. Raises Unsupported if the budget of work cannot tell."""
    found = deciding.satisfy(miter.graph, miter.goals, miter.assumed, effort)
    if found is None:
        return None
    return np.array([[literal == TRUE or literal >> 1 in found] for literal in miter.start], np.uint8)


def _unfolded(claim: Claim) -> Claim:
    """The claim for the gates as they were before their phases were merged, if those are the same unitary."""
    if not (hint := claim.gates.unfolded) or not same_unitary(claim.gates, hint, len(claim.wires)):
        return claim
    try_states(claim, np.zeros((len(claim.wires), 1), np.uint8))  # One state fixes the global phase.
    return replace(claim, circuit=hint)


def _has_long_sums(step: Step) -> bool:
    """Whether the order of its additions matters. The order that shares more ANDs with the gates is then taken."""
    return isinstance(step, Xor | Sign | Computes) and _adds_many(step)


@lru_cache(maxsize=1 << 10)
def _adds_many(step: Step) -> bool:
    for part in (part for value in values_in(step) for part in walk(value)):
        if isinstance(part, After) and _adds_many(part.step):
            return True
        if operation_of(part) in (Op.MUL, Op.POWER, Op.POPCOUNT):
            return True
        if operation_of(part) is Op.ADD and len(operands(part)) > 2:
            return True
    return any(map(_adds_many, step.inner))


class Miter(NamedTuple):
    """From the wires at the `start`, none of the `goals` may hold in a state that is `assumed` to be in range."""

    graph: Graph
    start: list[int]
    goals: list[int]
    assumed: int


def _miter(claim: Claim, by_columns: bool, effort: int) -> Miter:
    graph = Graph(MOST_NODES * min(effort, 4))
    step, width, meaning = claim.step, claim.step.width, Meaning(graph, by_columns=by_columns)
    inputs = start = _start(graph, claim)
    cares, sign_matters = [int(wire.end != "garbage") for wire in claim.wires], TRUE
    if isinstance(step, Partial):
        wanted, specified = meaning.rows(step, start[:width])
        cares[:width] = map(graph.both, cares, specified)
    elif isinstance(step, Xor) and step.free:
        wanted = meaning.run(Xor(step.inputs, step.outputs, step.value), start[:width])
        free = meaning.value(step.free, start, step.outputs)
        cares[step.inputs : width] = [
            graph.both(care, bit ^ 1) for care, bit in zip(cares[step.inputs :], free, strict=False)
        ]
    else:
        wanted = meaning.run(step, start[:width])
        if isinstance(step, Sign) and step.oracle.free:
            sign_matters = meaning.value(step.oracle.free, start, 1)[0] ^ 1
    assumed = graph.every([*(meaning.kept(promise, start) for promise in claim.promises), *meaning.needs])
    halfway = Meaning(graph).run(claim.by_way_of, start[:width]) if claim.by_way_of else []
    detours = [graph.both(care, graph.xor(*pair)) for care, *pair in zip(cares, halfway, wanted, strict=False)]
    wanted += start[width:]
    if claim.backward:
        start, wanted, assumed = wanted, start, graph.every([assumed, *cares])
    reached = paths.run(graph, claim.gates, start)
    differ = [graph.both(care, graph.xor(*pair)) for care, *pair in zip(cares, reached.wires, wanted, strict=True)]
    sign = graph.xor(reached.sign, meaning.sign)
    if claim.any_phase or claim.gates.measures:
        sign ^= graph.glance(sign) & 1
    else:  # Angles that were read as decimals may be off by a rounding error.
        nearest = round(reached.phase)
        sign, differ = (
            sign ^ nearest & 1,
            [*differ, TRUE if abs(reached.phase - nearest) > Fraction(1, 10**9) else FALSE],
        )
    goals = [*detours, *differ, graph.both(sign, sign_matters), *reached.faults, *meaning.faults]
    return Miter(graph, inputs, goals, assumed)


def equivalent(claim: Claim, gates: Gates, wires: Sequence[Wire], effort: int) -> bool:
    """Whether the claim is proved, given that other gates, on these wires, are known to do its step."""
    if claim.wires == tuple(wires) and same_unitary(claim.gates, gates, len(wires)):
        return True
    graph, width, claim = Graph(MOST_NODES * min(effort, 4)), claim.step.width, _unfolded(claim)
    start = _start(graph, claim)
    try:
        ancillas = [graph.input() if wire.start == "any" else FALSE for wire in wires[width:]]
        other = paths.run(graph, gates, start[:width] + ancillas)
        if not isinstance(claim.step, Sign):  # Its phase is known to be none, so need not be shown again.
            other = other._replace(sign=FALSE, phase=Fraction(0), faults=other.guesses)
        reached = paths.run(graph, claim.gates, start)
        pairs = zip(claim.wires, reached.wires, other.wires[:width] + start[width:], strict=True)
        goals = [graph.xor(a, b) for wire, a, b in pairs if wire.end != "garbage"]
        turn, sign = reached.phase - other.phase, graph.xor(reached.sign, other.sign)
        exact = not (gates.measures or claim.gates.measures)
        goals += [sign ^ (int(turn) if exact else graph.glance(sign)) & 1, int(exact and turn.denominator > 1)]
        assumed = graph.every(Meaning(graph).kept(promise, start) for promise in claim.promises)
        state = counterexample(Miter(graph, start, [*goals, *reached.faults, *other.faults], assumed), effort)
    except Unsupported:
        return False
    if state is not None:
        try_suspect(claim, state)
    return state is None


def does_the_same(claim: Claim, other: Step, effort: int) -> bool:
    """Whether another step is proved to give what the claim's own does, on the states that the claim covers."""
    graph, width = Graph(MOST_NODES * min(effort, 4)), claim.step.width
    start, meaning = _start(graph, claim), Meaning(graph)
    try:
        wanted = meaning.run(claim.step, start[:width])
        assumed = graph.every([*(meaning.kept(promise, start) for promise in claim.promises), *meaning.needs])
        pairs = zip(claim.wires, meaning.run(other, start[:width]), wanted, strict=False)
        goals = [graph.xor(a, b) for wire, a, b in pairs if wire.end != "garbage"]
        goals += [meaning.sign, *meaning.faults, *(need ^ 1 for need in meaning.needs)]
        state = counterexample(Miter(graph, start, goals, assumed), effort)
    except Unsupported:
        return False
    if state is not None:
        try_suspect(claim, state)
    return state is None


def _start(graph: Graph, claim: Claim) -> list[int]:
    varying = set(claim.varying)
    return [graph.input() if i in varying else int(wire.start == "one") for i, wire in enumerate(claim.wires)]
