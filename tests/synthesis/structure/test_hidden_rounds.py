import random

import pytest
from helpers import assert_registers, random_affine, shuffled

import revcomp


def feistel(x, rounds):
    left, right = x % 16, x // 16
    for f in rounds:
        left, right = right, left ^ f[right]
    return left + 16 * right


def assert_found(images, words, most):
    assert words in revcomp.info(images).structure
    assert_registers(circuit := revcomp.compile(images, clean=1), lambda x: [images[x]])
    assert circuit.cost.toffoli <= most


@pytest.mark.parametrize("seed", range(4))
def test_feistel_rounds_between_affine_maps(seed):
    rng = random.Random(seed)
    rounds = [shuffled(4, seed + i) if seed % 2 else rng.choices(range(16), k=16) for i in range(3)]
    before, after = random_affine(8, seed), random_affine(8, seed + 9)
    assert_found([after[feistel(before[x], rounds)] for x in range(256)], "3 rounds on two halves, between", 60)


@pytest.mark.parametrize("seed", [1, 7])
def test_a_lai_massey_round_between_boxes(seed):
    p, q, middle, w, h = (shuffled(4, seed + i) for i in range(5))
    pairs = [(p[x % 16], q[x // 16]) for x in range(256)]
    assert_found([w[a ^ middle[a ^ b]] + 16 * h[b ^ middle[a ^ b]] for a, b in pairs], "Lai-Massey", 60)


@pytest.mark.parametrize("width", [6, 8])
def test_a_random_table_has_neither(width):
    assert all(revcomp.info(shuffled(width, seed)).structure is None for seed in range(3))
