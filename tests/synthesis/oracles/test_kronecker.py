import numpy as np
import pytest

from revcomp.synthesis.oracles.kronecker import expand


@pytest.mark.parametrize("width", range(11))
def test_the_cubes_add_up_to_the_function(width):
    truth = np.random.default_rng(width).integers(0, 2, 1 << width, np.uint8)
    cares, values = expand(truth)
    assert np.array_equal((np.arange(1 << width)[:, None] & cares == values).sum(axis=1) % 2, truth)


def test_parity_takes_one_cube_per_variable():
    assert len(expand(np.bitwise_count(np.arange(1 << 10)) & 1)[0]) == 10
