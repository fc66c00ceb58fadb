"""What a circuit is claimed to do, and how to try that on some states."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.circuit.module import AnyGates, Module, flatten
from revcomp.circuit.simulate import simulate
from revcomp.circuit.simulate_classical import BLOCK
from revcomp.circuit.simulate_runs import runs_of
from revcomp.ir.given_circuits import TOLERANCE, circuit_of, with_constants
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.control import WIDEST_POWERED
from revcomp.ir.steps.promises import Promise, promises_of
from revcomp.ir.steps.updates import Sign
from revcomp.support import limits
from revcomp.support.arrays import Array, from_bits, to_bits
from revcomp.support.errors import VerificationError
from revcomp.support.progress import report
from revcomp.support.wires import Wire, describe, moduli

CLASSICAL_WORK, QUANTUM_WORK = 1 << 38, 1 << 28
"""What a simulation may take, as operands or gates times states. Each is a second or two."""
_MOST_BITS = 1 << 25
"""In one batch of states."""
_SLOW = 1 << 28
"""Gates times states."""
_ROUNDING = 1e-15
_OUTCOMES_FOR_A_SUSPECT = 24
_FEWEST_AT_ONCE = 16
"""A batch has at least 2^16 states."""


@dataclass(frozen=True)
class Claim:
    """The gates do the step, or undo it if `backward`, and leave the wires after its own as they were.

    `wires` says which start as constants or stay below a modulus, and which may end as garbage. With `any_phase`,
    all states may share one phase. A proof goes `by_way_of` another step if one is given, without trusting it.
    """

    circuit: AnyGates
    step: Step
    wires: tuple[Wire, ...]
    backward: bool = False
    any_phase: bool = False
    by_way_of: Step | None = None

    @cached_property
    def gates(self) -> Gates:
        return flatten(self.circuit)

    @property
    def promises(self) -> list[Promise]:
        return [*promises_of(self.step), *(Promise(tuple(where), modulus) for _, where, modulus in moduli(self.wires))]

    @property
    def varying(self) -> list[int]:
        zeros = {wire for promise in promises_of(self.step) if promise.limit == 1 for wire in promise.wires}
        return [i for i, wire in enumerate(self.wires) if wire.start in ("input", "any") and i not in zeros]

    @property
    def step_work(self) -> int:
        """What it takes to run the step once, in statements. A narrow loop is run as a table."""
        if self.step.width <= WIDEST_POWERED:
            return min(self.step.size, 1 << WIDEST_POWERED)
        return self.step.size

    @property
    def affordable(self) -> int:
        """How many states can be simulated in a second or two."""
        circuits = [self.gates, given.gates] if (given := circuit_of(self.step)) else [self.gates]
        each = (
            CLASSICAL_WORK // max(1, len(c.operands)) if c.is_monomial else QUANTUM_WORK // max(1, len(c))
            for c in circuits
        )
        return min([_MOST_BITS // len(self.wires), QUANTUM_WORK // self.step_work, *each])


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
    if isinstance(claim.circuit, Module):
        if count:
            _compare(claim, states, 0)
        return int(count)
    share = max(BLOCK if claim.gates.is_monomial else 1, -(-count // (os.cpu_count() or 1)))
    for seed in range(outcomes if claim.gates.measures else 1)[: count and None]:
        if len(claim.gates) * count < 1 << 19 or share >= count:
            _compare(claim, states, seed)
        else:
            shares = [np.hstack([states[:, :1], states[:, i : i + share]]) for i in range(0, count, share)]
            with ThreadPoolExecutor(len(shares)) as pool:
                list(pool.map(_compare, [claim] * len(shares), shares, [seed] * len(shares)))
    return int(count)


def try_suspect(claim: Claim, state: Array) -> None:
    """Tries a state that a solver found, with many outcomes. The state 0 joins it, to compare their phases."""
    try_states(claim, np.hstack([np.zeros_like(state), state]), _OUTCOMES_FOR_A_SUSPECT)


def with_ancilla_values(claim: Claim, states: Array) -> Array:
    """The states with values for the ancillas: mostly random, and some all ones or all zeros."""
    extra = np.random.default_rng(0).integers(0, 2, (len(claim.wires) - len(states), states.shape[1]), np.uint8)
    extra[:, ::5], extra[:, 1::7] = 1, 0
    return np.vstack([states, extra])


def _compare(claim: Claim, states: Array, outcomes: int) -> None:
    step, width = claim.step, claim.step.width
    wanted = np.vstack([step.run(states[:width]), states[width:]])
    signs = step.exponents(states[:width]) if isinstance(step, Sign) else np.zeros(states.shape[1], np.uint8)
    if claim.backward:
        whole = (wanted != FREE).all(axis=0)
        states, wanted, signs = wanted[:, whole], states[:, whole], signs[whole]
    wanted[[i for i, wire in enumerate(claim.wires) if wire.end == "garbage"]] = FREE
    reached, amplitudes = simulate(claim.circuit, states, outcomes)
    turned = np.where(signs == 1, -amplitudes, amplitudes)
    if (claim.any_phase or claim.circuit.measures) and len(known := turned[signs != FREE]) and abs(known[0]):
        turned, amplitudes = (each * abs(known[0]) / known[0] for each in (turned, amplitudes))
    leaks = abs(1 - abs(amplitudes) ** 2) > TOLERANCE**2 + _ROUNDING * min(claim.circuit.size, limits.GATES.most)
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
        if claim.circuit.measures:
            problem += ", for some outcomes of the measurements; a phase correction is missing"
    elif (reached ^ wanted) & data:
        problem = f"gives {describe(names[:width], reached)}, not {describe(names[:width], wanted)}"
    else:
        problem = f"leaves the ancilla {names[(reached ^ wanted).bit_length() - 1]} changed"
    raise VerificationError(f"circuit and function differ: input {describe(names, state)} {problem}", state & data)
