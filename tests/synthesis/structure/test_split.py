import random

import pytest
from helpers import PRESENT, assert_computes

import revcomp


def reordered(images, width, seed):
    order = random.Random(seed).sample(range(width), width)
    moved = [sum((x >> i & 1) << wire for i, wire in enumerate(order)) for x in range(1 << width)]
    return [moved[images[x]] for x in sorted(range(1 << width), key=moved.__getitem__)]


@pytest.mark.parametrize("seed", range(3))
def test_blocks_and_idle_bits_cost_the_same_in_any_wire_order(seed):
    images = reordered([PRESENT[x & 15] | PRESENT[x >> 4 & 15] << 4 | x & 256 for x in range(512)], 9, seed)
    circuit = revcomp.compile(images)
    assert_computes(circuit, images)
    assert circuit.cost.toffoli == 8


@pytest.mark.parametrize("seed", range(3))
def test_bits_that_only_control(seed):
    images = reordered([x if x < 240 else 240 | PRESENT[x & 15] for x in range(256)], 8, seed)
    circuit = revcomp.compile(images, clean=1, effort="fast")
    assert_computes(circuit, images)
    assert circuit.cost.toffoli <= 47
