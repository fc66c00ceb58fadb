"""Runs gates on basis states, by whichever simulator they need, for one set of measurement outcomes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, Gate, H, Z, around, flip, on
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.circuit.module import AnyGates, Module, flatten
from revcomp.circuit.simulate_classical import BLOCK, run_classical
from revcomp.circuit.simulate_nested import run_nested
from revcomp.circuit.simulate_quantum import run_quantum
from revcomp.circuit.simulate_runs import run_runs, runs_of
from revcomp.support.arrays import Array


def simulate(gates: AnyGates, bits: Array, outcomes: int = 0) -> tuple[Array, Array]:
    """The state that each column of `bits` reaches, and its amplitude there.

    Every measurement gives 0 if `outcomes` is 0, and 1 if it is 1. Any other number seeds random outcomes. A nested
    circuit of NOTs is run for all outcomes, and a state gets -1 if some give it another sign than the first state.
    """
    if isinstance(gates, Module) and gates.is_monomial:
        reached, differs = run_nested(gates, bits)
        return reached, 1.0 - 2.0 * differs
    gates = flatten(gates)
    if gates.is_classical:
        runs = runs_of(gates, len(bits)) if bits.shape[1] > 4 * BLOCK else None
        return run_runs(gates, runs, bits) if runs else run_classical(gates, bits), np.ones(bits.shape[1])
    if not gates.measures:
        return run_quantum(gates, bits)
    gates = _with_outcomes(gates, outcomes)
    if gates.is_monomial:
        reached = run_classical(gates, np.vstack([bits, np.zeros_like(bits[:1])]))
        return reached[:-1], 1.0 - 2.0 * reached[-1]
    return run_quantum(replace(Gates.of(piece for gate in gates for piece in _settled(gate)), phase=gates.phase), bits)


def _with_outcomes(gates: Gates, outcomes: int) -> Gates:
    """The gates with each classical bit's value in place of its number."""
    at = np.flatnonzero((gates.ops == ERASE) | (gates.ops == IF_Z))
    drawn = np.full(len(at), outcomes) if outcomes < 2 else np.random.default_rng(outcomes).integers(0, 2, len(at))
    latest: dict[int, int] = {}
    values = []
    for op, bit, value in zip(
        *(a.tolist() for a in (gates.ops[at], gates.kinds[at] >> ANGLE_SHIFT, drawn)), strict=True
    ):
        if op == ERASE:
            latest[bit] = value
        values.append(latest.get(bit, 0))
    kinds = gates.kinds.copy()
    kinds[at] = gates.ops[at] | np.array(values, np.int32) << ANGLE_SHIFT
    return replace(gates, kinds=kinds)


def _settled(gate: Gate) -> list[Gate]:
    wire = gate.targets[0]
    if gate.op == ERASE:
        return [on(Z, wire), on(ERASE, wire)] if gate.bit else [on(ERASE, wire)]
    if gate.op == IF_Z:
        return (around([on(H, wire)], [flip(wire, *gate.controls)]) if gate.controls else [on(Z, wire)]) * gate.bit
    return [gate]
