import random

import numpy as np

from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.circuit.simulate_classical import run_classical
from revcomp.circuit.simulate_runs import run_runs, runs_of
from revcomp.support.arrays import all_inputs


def test_it_agrees_with_the_plain_simulator():
    rng, listed = random.Random(0), []
    for target in (0, 11, 5, 6, 0):
        for _ in range(4000):
            wires = rng.sample([wire for wire in range(12) if wire != target], rng.randrange(12))
            listed.append(flip(target, *(rng.choice([wire, ~wire]) for wire in wires)))
    gates = Gates.of(listed)
    assert runs_of(gates, 12) == list(range(0, 20_001, 4000))
    assert np.array_equal(run_runs(gates, runs_of(gates, 12), all_inputs(12)), run_classical(gates, all_inputs(12)))
    assert runs_of(Gates.of(rng.sample(listed, len(listed))), 12) is None
