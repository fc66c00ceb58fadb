import random

import numpy as np
import pytest
from helpers import unitary

from revcomp.circuit.cost import measure
from revcomp.circuit.gate import SDG, TDG, H, S, T, X, Z, flip, on
from revcomp.circuit.gates import Gates
from revcomp.optimize.commuting_layers import shorten_layers
from revcomp.optimize.rotation_merging import merge_rotations


@pytest.mark.parametrize("improve", [merge_rotations, lambda gates: shorten_layers(gates, 2, 1, 0)])
def test_the_unitary_stays_and_t_gates_go(improve):
    saved = 0
    for seed in range(20):
        rng, ops = random.Random(seed), [T, TDG] * 4 + [H, S, SDG, X, Z]
        gates = Gates.of(
            on(rng.choice(ops), rng.randrange(5)) if rng.random() < 0.4 else flip(*rng.sample(range(5), 2))
            for _ in range(150)
        )
        after = improve(gates)
        assert np.allclose(unitary(after, 5), unitary(gates, 5))
        saved += measure(gates, "t") - measure(after, "t")
    assert saved > 100
