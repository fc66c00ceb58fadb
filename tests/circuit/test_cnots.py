import random

import pytest
from helpers import run

from revcomp.circuit.cnots import cnots


@pytest.mark.parametrize("width", [1, 2, 3, 8, 17, 62, 63, 100])
def test_random_matrices(width):
    rng, rows = random.Random(width), [1 << i for i in range(width)]
    for _ in range(4 * width * (width > 1)):
        control, target = rng.sample(range(width), 2)
        rows[target] ^= rows[control]
    gates = cnots(rows, 1)
    assert [run(gates, 1 << j) for j in range(width)] == [
        sum((row >> j & 1) << i for i, row in enumerate(rows)) for j in range(width)
    ]


def test_prefix_sums_take_one_gate_each():
    assert len(cnots([(2 << i) - 1 for i in range(12)])) == 11


def test_a_dense_matrix_with_a_sparse_inverse():
    assert len(cnots([(2 << i) - 1 for i in range(200)])) == 199
