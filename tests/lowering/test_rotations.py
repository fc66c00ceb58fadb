import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import unitary

from revcomp.circuit.gate import SDG, TDG, H, P, S, T, U, X, Z, flip, on, phase
from revcomp.circuit.gates import Gates
from revcomp.lowering.rotations import to_cx_u
from revcomp.lowering.task import Workspace


@pytest.mark.parametrize("seed", range(40))
def test_merging_keeps_the_unitary_with_its_phase(seed):
    rng = random.Random(seed)
    gates = [
        flip(*rng.sample(range(2), 2)) if rng.random() < 0.15 else on(rng.choice([X, H, H, Z, S, SDG, T, TDG]), i % 2)
        for i in range(30)
    ]
    merged = to_cx_u(Gates.of(gates), Workspace(2), None)
    assert np.allclose(unitary(merged, 2), unitary(gates, 2))
    assert all(gate.op in (U, P) or len(gate.controls) == 1 for gate in merged)


def test_a_run_becomes_one_gate():
    assert len(to_cx_u(Gates.of([on(T, 0), on(H, 0), on(S, 0), on(H, 0), on(X, 0)]), Workspace(1), None)) == 1


def test_a_tiny_angle_is_not_merged_into_a_large_one():
    tiny = Fraction(1, 2**90)
    merged = to_cx_u(Gates.of([on(T, 0), phase(0, tiny)]), Workspace(1), None)
    assert [gate.angles[2] for gate in merged] == [Fraction(1, 4), tiny]
