import random

import numpy as np
import pytest
from helpers import unitary

from revcomp.circuit.cost import cost_of
from revcomp.circuit.gate import TDG, H, S, T, X, flip, on
from revcomp.circuit.gates import Gates
from revcomp.optimize.phase_folding import fold_phases


def test_phases_on_one_parity_merge_across_wires():
    gates = [flip(1, 0), on(T, 1), flip(1, 0), flip(0, 1), on(T, 0), flip(0, 1)]
    assert cost_of(fold_phases(Gates.of(gates))).t == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_unitary_is_kept_with_its_phase(seed):
    rng = random.Random(seed)
    picks = ((rng.sample(range(3), 2), rng.choice([X, H, S, T, T, TDG, None, None, None])) for _ in range(60))
    gates = Gates.of(flip(*wires) if op is None else on(op, wires[0]) for wires, op in picks)
    folded = fold_phases(gates)
    assert np.allclose(unitary(folded, 3), unitary(gates, 3))
    assert cost_of(folded).t <= cost_of(gates).t
