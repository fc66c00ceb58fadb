"""Builds one construction on its own and checks it by simulation."""

import random

import numpy as np
from helpers import evolve, near_all_ones, run

from revcomp.circuit.cost import cost_of
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.circuit.simulate_quantum import run_quantum
from revcomp.lowering.planner import lowered_alone
from revcomp.lowering.task import Goal, Task
from revcomp.support.arrays import from_bits, to_bits

SIZES = [*range(3, 41), 64, 128]


def built(build, k, clean=0, dirty=0, gates="nct", metric="gates"):
    """The cost of the first circuit that `build` offers, once every one of them has passed the check."""
    goal, width = Goal(GATE_SETS[gates], metric, "chosen"), k + 1 + clean + dirty
    task = Task(tuple(range(k)), k, tuple(range(k + 1, k + 1 + clean)), tuple(range(k + 1 + clean, width)), goal)
    circuits = [lowered_alone(Gates.of(circuit), width, goal) for circuit in build(task)]
    for circuit in circuits:
        assert_is_mcx(circuit, k, clean, dirty)
    return cost_of(circuits[0])


def assert_is_mcx(gates, k, clean, dirty):
    """On all ones, every single zero and random inputs, with the dirty wires varied and phases compared."""
    rng, width, controls = random.Random(k), k + 1 + clean + dirty, (1 << k) - 1
    borrowed = (
        range(1 << dirty) if dirty <= 2 else [0, (1 << dirty) - 1, rng.getrandbits(dirty), rng.getrandbits(dirty)]
    )
    states = sorted({x | b << k + 1 + clean for x in near_all_ones(k + 1) for b in borrowed})
    wanted = [s ^ (s & controls == controls) << k for s in states]
    if gates.is_classical and k <= 24:
        listed = list(gates)
        assert [run(listed, s) for s in states] == wanted
    elif width <= 10:
        vector = np.zeros(1 << width, complex)
        vector[states] = np.arange(1, len(states) + 1)
        assert np.allclose(evolve(gates, vector)[wanted], vector[states])
    else:  # Too wide for a state vector. The tests of this simulator compare it with one.
        reached, amplitudes = run_quantum(gates, to_bits(np.array(states, object), width))
        assert from_bits(reached).tolist() == wanted
        assert np.allclose(amplitudes, 1, atol=1e-9, rtol=0)
