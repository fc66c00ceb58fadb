"""What a circuit is claimed to do, and the two ways to test that: on some states, and on all at once."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, NoReturn

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.circuit.simulate import simulate
from revcomp.circuit.simulate_classical import BLOCK
from revcomp.circuit.simulate_runs import runs_of
from revcomp.function.expression import Op, walk
from revcomp.function.recorded import TOLERANCE, circuit_of, with_constants
from revcomp.function.steps import FREE, Partial, Promise, Sign, Step, Xor
from revcomp.support.arrays import Array, from_bits, to_bits
from revcomp.support.errors import VerificationError
from revcomp.support.progress import report
from revcomp.support.wires import Wire, describe, moduli
from revcomp.verify import deciding, paths
from revcomp.verify.graph import AND, FALSE, TRUE, Graph, Unsupported
from revcomp.verify.meaning import Meaning
from revcomp.verify.rotations import same_unitary

CLASSICAL_WORK, QUANTUM_WORK = 1 << 38, 1 << 28
"""What a simulation may take, as operands or gates times states. Each is a second or two."""
MOST_NODES = 1 << 21
_MOST_GATES, _MOST_QUANTUM_GATES = 1 << 21, 1 << 19
_MOST_WIRES, _MOST_QUANTUM_WIRES = 1 << 15, 1 << 12
"""The memory of a sum over paths can grow as the square of the wires, so no effort raises the second."""
_FINEST = 1 << 30
"""The denominator of an angle. Sums of finer ones have carry chains that use up the budget and prove nothing."""
_MOST_BITS = 1 << 25
"""In one batch of states."""
_SLOW = 1 << 28
"""Gates times states."""
_ROUNDING = 1e-15
_OUTCOMES_FOR_A_FAULT = 24
_FEWEST_AT_ONCE = 16
"""A batch has at least 2^16 states."""


@dataclass(frozen=True)
class Claim:
    """The gates do the step, or undo it if `backward`, and leave the wires after its own as they were.

    `wires` says which start as constants or stay below a modulus, and which may end as garbage. With `any_phase`,
    all states may share one phase. A proof goes `by_way_of` another step if one is given, without trusting it.
    """

    gates: Gates
    step: Step
    wires: tuple[Wire, ...]
    backward: bool = False
    any_phase: bool = False
    by_way_of: Step | None = None

    @property
    def promises(self) -> list[Promise]:
        return [*self.step.promises, *(Promise(tuple(where), modulus) for _, where, modulus in moduli(self.wires))]

    @property
    def varying(self) -> list[int]:
        zeros = {wire for promise in self.step.promises if promise.limit == 1 for wire in promise.wires}
        return [i for i, wire in enumerate(self.wires) if wire.start in ("input", "any") and i not in zeros]

    @property
    def affordable(self) -> int:
        """How many states can be simulated in a second or two."""
        circuits = [self.gates, given.gates] if (given := circuit_of(self.step)) else [self.gates]
        each = (
            CLASSICAL_WORK // max(1, len(c.operands)) if c.is_monomial else QUANTUM_WORK // max(1, len(c))
            for c in circuits
        )
        return min([_MOST_BITS // len(self.wires), QUANTUM_WORK // self.step.size, *each])


def try_all(claim: Claim, rows: list[int]) -> int:
    """Runs every setting of these wires, with the other varying ones at random. Returns how many were in range."""
    size, count, others = min(len(rows), (_MOST_BITS // len(claim.wires)).bit_length() - 1), 0, set(claim.varying)
    if not runs_of(claim.gates, len(claim.wires)):  # Smaller batches show progress.
        size = min(size, max(_FEWEST_AT_ONCE, (claim.affordable // 2).bit_length()))
    for first in range(0, 1 << len(rows), 1 << size):
        if len(claim.gates) << len(rows) > _SLOW:
            report("simulating inputs", first, 1 << len(rows))
        states = np.zeros((len(claim.wires), (1 << size) + (first > 0)), np.uint8)
        if rest := sorted(others - {*rows}):
            states[rest] = np.random.default_rng(first).integers(0, 2, states[rest].shape, np.uint8)
        states[rows, first > 0 :] = to_bits(np.arange(first, first + (1 << size)), len(rows))
        count += try_states(claim, states) - (first > 0)  # The state 0 joins every batch, to compare their phases.
    return count


def try_states(claim: Claim, states: Array, outcomes: int = 3) -> int:
    """Raises VerificationError unless the claim holds on those of the states that are in range, which it counts."""
    states = with_constants(claim.wires, states)
    for promise in claim.promises:
        if promise.limit == 1:
            states[list(promise.wires)] = 0
    if promises := claim.promises:
        states = states[:, np.all([promise.kept(states) for promise in promises], axis=0)]
    count = states.shape[1]
    share = max(BLOCK if claim.gates.is_monomial else 1, -(-count // (os.cpu_count() or 1)))
    for seed in range(outcomes if claim.gates.measures else 1)[: count and None]:
        if len(claim.gates) * count < 1 << 19 or share >= count:
            _compare(claim, states, seed)
        else:
            shares = [np.hstack([states[:, :1], states[:, i : i + share]]) for i in range(0, count, share)]
            with ThreadPoolExecutor(len(shares)) as pool:
                list(pool.map(_compare, [claim] * len(shares), shares, [seed] * len(shares)))
    return int(count)


def _compare(claim: Claim, states: Array, outcomes: int) -> None:
    step, width = claim.step, claim.step.width
    wanted = np.vstack([step.run(states[:width]), states[width:]])
    signs = step.exponents(states[:width]) if isinstance(step, Sign) else np.zeros(states.shape[1], np.uint8)
    if claim.backward:
        whole = (wanted != FREE).all(axis=0)
        states, wanted, signs = wanted[:, whole], states[:, whole], signs[whole]
    wanted[[i for i, wire in enumerate(claim.wires) if wire.end == "garbage"]] = FREE
    reached, amplitudes = simulate(claim.gates, states, outcomes)
    turned = np.where(signs == 1, -amplitudes, amplitudes)
    if (claim.any_phase or claim.gates.measures) and len(known := turned[signs != FREE]) and abs(known[0]):
        turned, amplitudes = (each * abs(known[0]) / known[0] for each in (turned, amplitudes))
    leaks = abs(1 - abs(amplitudes) ** 2) > TOLERANCE**2 + _ROUNDING * len(claim.gates)
    off = abs(np.where(signs == FREE, turned**2, turned) - 1) > TOLERANCE
    if len(wrong := np.flatnonzero(((reached ^ wanted) == 1).any(axis=0) | off | leaks)):
        columns = np.stack([bits[:, wrong[0]] for bits in (states, reached, wanted)], axis=1)
        _report(claim, columns, None if leaks[wrong[0]] else complex(amplitudes[wrong[0]]), int(signs[wrong[0]]))


def _report(claim: Claim, columns: Array, amplitude: complex | None, sign: int) -> NoReturn:
    columns[:, 2] = np.where(columns[:, 2] == FREE, columns[:, 1], columns[:, 2])
    names, width = [wire.name for wire in claim.wires], claim.step.width
    state, reached, wanted = from_bits(columns).tolist()
    data = (1 << width) - 1
    if amplitude is None:
        problem = f"gives a superposition, not {describe(names, wanted)}"
    elif reached == wanted:
        problem = f"gets the phase {np.angle(amplitude) / np.pi:.6g}π, not {'π' if sign == 1 else 0}"
        problem += ", for some outcomes of the measurements; a phase correction is missing" * claim.gates.measures
    elif (reached ^ wanted) & data:
        problem = f"gives {describe(names[:width], reached)}, not {describe(names[:width], wanted)}"
    else:
        problem = f"leaves the ancilla {names[(reached ^ wanted).bit_length() - 1]} changed"
    raise VerificationError(f"circuit and function differ: input {describe(names, state)} {problem}", state & data)


def prove(claim: Claim, effort: int) -> bool:
    """Whether the claim is proved for all states and outcomes. Raises VerificationError on a state that refutes it."""
    if len(claim.gates) > effort * (_MOST_GATES if claim.gates.is_monomial else _MOST_QUANTUM_GATES):
        return False
    finest = max((angle.denominator for angles in claim.gates.angles for angle in angles), default=1)
    widest = effort * _MOST_WIRES if claim.gates.is_monomial else _MOST_QUANTUM_WIRES
    if len(claim.wires) > widest or finest > effort * _FINEST:
        return False
    claim = _unfolded(claim)
    try:
        miters = [_miter(claim, by_columns, effort) for by_columns in (False, True)[: 1 + _has_long_sums(claim.step)]]
        graph, start, goals, assumed = min(miters, key=lambda miter: miter.graph.kinds.count(AND))
        found = deciding.satisfy(graph, goals, assumed, effort)
    except Unsupported:
        return False
    if found is not None:
        state = [literal >> 1 in found for literal in start]
        try_states(claim, np.array([[0] * len(state), state], np.uint8).T.copy(), _OUTCOMES_FOR_A_FAULT)
    return found is None


def _unfolded(claim: Claim) -> Claim:
    """The claim for the gates as they were before their phases were merged, if those are the same unitary."""
    if not (hint := claim.gates.unfolded) or not same_unitary(claim.gates, hint, len(claim.wires)):
        return claim
    try_states(claim, np.zeros((len(claim.wires), 1), np.uint8))  # One state fixes the global phase.
    return replace(claim, gates=hint)


def _has_long_sums(step: Step) -> bool:
    """Whether the order of its additions matters. The order that shares more ANDs with the gates is then taken."""
    oracle = step.oracle if isinstance(step, Sign) else step
    return isinstance(oracle, Xor) and any(
        isinstance(part, Op) and (part.name in ("*", "**", "popcount") or (part.name == "+" and len(part.args) > 2))
        for part in walk(oracle.value)
    )


class _Miter(NamedTuple):
    """From the wires at the `start`, none of the `goals` may hold in a state that is `assumed` to be in range."""

    graph: Graph
    start: list[int]
    goals: list[int]
    assumed: int


def _miter(claim: Claim, by_columns: bool, effort: int) -> _Miter:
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
    return _Miter(graph, inputs, goals, assumed)


def equivalent(claim: Claim, gates: Gates, wires: Sequence[Wire], effort: int) -> bool:
    """Whether the claim is proved, given that other gates, on these wires, are known to do its step."""
    if claim.wires == tuple(wires) and same_unitary(claim.gates, gates, len(wires)):
        return True
    graph, width, claim = Graph(MOST_NODES * min(effort, 4)), claim.step.width, _unfolded(claim)
    start = _start(graph, claim)
    try:
        other = paths.run(graph, gates, start[:width] + [graph.input() * (w.start == "any") for w in wires[width:]])
        if not isinstance(claim.step, Sign):  # Its phase is known to be none, so need not be shown again.
            other = other._replace(sign=FALSE, phase=Fraction(0), faults=other.guesses)
        reached = paths.run(graph, claim.gates, start)
        pairs = zip(claim.wires, reached.wires, other.wires[:width] + start[width:], strict=True)
        goals = [graph.xor(a, b) for wire, a, b in pairs if wire.end != "garbage"]
        turn, sign = reached.phase - other.phase, graph.xor(reached.sign, other.sign)
        exact = not (gates.measures or claim.gates.measures)
        goals += [sign ^ (int(turn) if exact else graph.glance(sign)) & 1, int(exact and turn.denominator > 1)]
        assumed = graph.every(Meaning(graph).kept(promise, start) for promise in claim.promises)
        return deciding.satisfy(graph, [*goals, *reached.faults, *other.faults], assumed, effort) is None
    except Unsupported:
        return False


def _start(graph: Graph, claim: Claim) -> list[int]:
    varying = set(claim.varying)
    return [graph.input() if i in varying else int(wire.start == "one") for i, wire in enumerate(claim.wires)]
