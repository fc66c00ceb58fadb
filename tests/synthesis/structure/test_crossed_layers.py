import numpy as np
import pytest
from helpers import assert_computes, shuffled

import revcomp
from revcomp.ir.steps.permutations import as_table
from revcomp.synthesis.structure.crossed_layers import as_crossed_layers


def layered(seed):
    boxes = [shuffled(4, 6 * seed + i) for i in range(6)]

    def image(x):
        for layer in range(3):
            x = x & 0xC3 | x >> 2 & 0x0C | x << 2 & 0x30 if layer else x
            x = boxes[2 * layer][x % 16] | boxes[2 * layer + 1][x // 16] << 4
        return x

    return [*map(image, range(256))]


@pytest.mark.parametrize("seed", range(40))
def test_any_boxes_are_found(seed):
    _, block = as_crossed_layers(np.array(layered(seed)))
    assert as_table(block).images.tolist() == layered(seed)


def test_other_tables_are_not():
    spoilt = layered(0)
    spoilt[77], spoilt[200] = spoilt[200], spoilt[77]
    assert not any(as_crossed_layers(np.array(table)) for table in (shuffled(8), spoilt, shuffled(6)))


def test_it_costs_six_small_boxes():
    circuit = revcomp.compile(layered(1), clean=1, effort="fast")
    assert_computes(circuit, layered(1))
    assert circuit.cost.toffoli <= 60 and "three layers" in circuit.summary()
