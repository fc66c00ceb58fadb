import random

import numpy as np
import pytest
from helpers import compiled

from revcomp.circuit.gate import SDG, TDG, H, S, T, X, Z, flip, on
from revcomp.circuit.gates import Gates
from revcomp.optimize.phase_folding import fold_phases
from revcomp.optimize.rotation_merging import merge_rotations
from revcomp.verify.quantum.rotations import same_unitary

EIGHTH = np.exp(0.25j * np.pi)
MATRICES = {op: np.diag([1, EIGHTH**k]) for op, k in {T: 1, S: 2, Z: 4, SDG: 6, TDG: 7}.items()}
MATRICES |= {H: np.array([[1, 1], [1, -1]]) / 2**0.5, X: np.array([[0, 1], [1, 0]])}


def random_gates(rng, width, count):
    ops = rng.choices([*MATRICES, T, TDG, None, None, None], k=count)
    return [flip(*rng.sample(range(width), 2)) if op is None else on(op, rng.randrange(width)) for op in ops]


def unitary(gates, width):
    whole, states = np.eye(1 << width, dtype=complex), np.arange(1 << width)
    for gate in gates:
        (wire,) = gate.targets
        if gate.controls:
            whole = whole[states ^ (states >> gate.controls[0] & 1) << wire]
        else:
            whole = np.kron(np.kron(np.eye(1 << width - 1 - wire), MATRICES[gate.op]), np.eye(1 << wire)) @ whole
    return whole


@pytest.mark.parametrize("merge", [fold_phases, merge_rotations])
@pytest.mark.parametrize("width", [2, 5, 70])
def test_merged_circuits_are_equal_until_a_gate_is_lost(width, merge):
    rng = random.Random(width)
    for _ in range(10):
        gates = Gates.of(random_gates(rng, width, 20 * width))
        merged = list(merge(gates))
        assert same_unitary(Gates.of(merged), gates, width)
        del merged[rng.randrange(len(merged))]
        assert not same_unitary(Gates.of(merged), gates, width)


def test_it_agrees_with_the_matrices_on_short_circuits():
    rng, verdicts = random.Random(0), []
    for _ in range(3000):
        first, second = (random_gates(rng, 2, rng.randrange(1, 5)) for _ in range(2))
        overlap = abs(np.vdot(unitary(first, 2), unitary(second, 2)))
        verdicts.append(same_unitary(Gates.of(first), Gates.of(second), 2))
        assert verdicts[-1] == (overlap > 4 - 1e-9)
    assert any(verdicts)


@pytest.mark.parametrize("gate", [flip(0, 1, 2), flip(0, ~1), flip(0, 0), flip(3)])
def test_other_gates_and_wires_prove_nothing(gate):
    assert not same_unitary(Gates.of([gate]), Gates.of([gate]), 3)


def test_a_program_whose_phases_were_folded_as_a_whole_is_proved():
    source = "oracle f(a: 12, b: 20, c: 12) -> (y) { y = c % 3 >= a % (b | 1) }"
    assert compiled(source, gates="clifford+t", clean=250).verification.proved
