import random

import pytest
from helpers import assert_registers, table

import revcomp
from revcomp.circuit.gate import flip


@pytest.mark.parametrize("width", [7, 9])
def test_chi(width):
    images = [(x ^ ~(wide := x << width | x) >> 1 & wide >> 2) % 2**width for x in range(2**width)]
    assert_registers(circuit := revcomp.compile(images), lambda x: [images[x]])
    assert circuit.cost.toffoli <= 2 * width - 3


@pytest.mark.long(every=2)
@pytest.mark.parametrize("seed", range(4))
def test_a_short_circuit_is_recovered(seed):
    rng = random.Random(seed)
    images = table([flip(*rng.sample(range(9), 3)) for _ in range(9)], 9)
    assert_registers(circuit := revcomp.compile(images), lambda x: [images[x]])
    assert circuit.cost.toffoli <= 12
