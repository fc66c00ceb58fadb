import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import unitary

import revcomp
from revcomp.circuit import gate
from revcomp.circuit.gate import TDG, H, S, T, X, Z, flip, on
from revcomp.circuit.gates import Gates
from revcomp.circuit.simulate_quantum import run_quantum
from revcomp.support.arrays import all_inputs, from_bits


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_a_state_vector(seed):
    rng, gates = random.Random(seed), []
    for _ in range(seed + 5):
        a, b, c = rng.sample(range(5), 3)
        turn = gate.unitary(a, tuple(Fraction(rng.randrange(32), 16) for _ in range(3)))
        gates.append(rng.choice([*(on(op, a) for op in (X, H, Z, S, T, TDG)), flip(a, b), flip(a, ~b, c), turn]))
    reached, amplitudes = run_quantum(Gates.of(gates), all_inputs(5))
    matrix = unitary(gates, 5)
    assert np.allclose(amplitudes, matrix[from_bits(reached), range(32)])
    assert np.allclose(abs(amplitudes), abs(matrix).max(axis=0))


def test_too_much_entanglement_is_an_error_not_a_pass():
    gates = [*(on(H, i) for i in range(14)), *(flip(14, i) for i in range(14))]
    with pytest.raises(revcomp.InputError, match="simulation limit"):
        run_quantum(Gates.of(gates), np.zeros((15, 1), np.uint8))
