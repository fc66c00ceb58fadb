import random

import pytest

from revcomp.circuit.elimination import by_pivots, by_prefixes, in_order


def matrix_of(cnots, width):
    rows = [1 << i for i in range(width)]
    for control, target in cnots:
        rows[target] ^= rows[control]
    return rows


@pytest.mark.parametrize("gates_per_wire", [0, 1, 3, 20])
@pytest.mark.parametrize("width", [2, 5, 64, 65, 130])
def test_random_matrices(width, gates_per_wire):
    rng = random.Random(width)
    rows = matrix_of([rng.sample(range(width), 2) for _ in range(gates_per_wire * width)], width)
    rng.shuffle(rows)
    assert matrix_of(by_prefixes(rows), width) == rows
    for option in (False, True):
        assert matrix_of(by_pivots(rows, option), width) == rows
        assert matrix_of(in_order(rows, option, 2 * width**2), width) == rows


def test_three_rotations_take_five_gates_a_bit():
    rows = [sum(1 << (i + turn) % 64 for turn in (0, 61, 39)) for i in range(64)]
    assert len(by_pivots(rows, False)) == 313 and in_order(rows, False, 313) is None


def test_the_identity_plus_a_matrix_of_rank_one_is_uncovered():
    rows = [1 << i ^ (1 << 100) - 1 for i in range(100)]
    assert matrix_of(found := by_pivots(rows, True), 100) == rows and len(found) < 400


def test_a_dense_matrix_takes_far_under_half_n_squared():
    rng = random.Random(0)
    rows = matrix_of([rng.sample(range(128), 2) for _ in range(4000)], 128)
    assert len(by_prefixes(rows)) < 1.7 * 128**2 / 7
