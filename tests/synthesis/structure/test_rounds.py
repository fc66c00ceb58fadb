import pytest
from helpers import assert_registers, shuffled

import revcomp


def feistel(x, rounds):
    left, right = x % 16, x // 16
    for f in rounds:
        left, right = right, left ^ f[right]
    return left + 16 * right


def misty(x, rounds):
    left, right = x % 16, x // 16
    for f in rounds:
        left, right = right, f[left] ^ right
    return left + 16 * right


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("network", [feistel, misty])
def test_the_rounds_are_found(network, count):
    rounds = [shuffled(4, seed) for seed in range(count)]
    images = [network(x, rounds) for x in range(256)]
    assert_registers(circuit := revcomp.compile(images, clean=1), lambda x: [images[x]])
    assert "rounds" in revcomp.info(images).structure and circuit.cost.toffoli <= 20 * count
