import numpy as np
import pytest

from revcomp.synthesis.oracles.exorlink import minimize


def outputs_of(cares, values, outputs):
    return np.bitwise_xor.reduce((np.arange(64)[:, None] & cares == values) * outputs, axis=1).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_minterms_shrink_to_an_equal_sum(seed):
    cubes = np.full(64, 63), np.arange(64), np.random.default_rng(seed).integers(1, 8, 64)
    smaller = minimize(*cubes, [1] * 7, 1 << 22, seed)
    assert outputs_of(*smaller) == outputs_of(*cubes)
    assert len(smaller[0]) <= 32
