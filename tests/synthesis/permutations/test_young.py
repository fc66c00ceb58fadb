import numpy as np
import pytest
from helpers import assert_computes, shuffled

import revcomp
from revcomp.synthesis.permutations.young import stages


@pytest.mark.parametrize("width", range(1, 9))
def test_random_permutations(width):
    assert len(stages(np.array(shuffled(width)), range(width))) == 2 * width - 1
    assert_computes(revcomp.compile(shuffled(width), gates="mct", route="young", effort="fast"), shuffled(width))


def test_minimising_the_cubes_pays():
    fast, normal = (revcomp.compile(shuffled(8), gates="mct", effort=e).cost.gates for e in ("fast", "normal"))
    assert normal < fast < 400


def test_fourteen_bits():
    circuit = revcomp.compile(images := shuffled(14), gates="mct", effort="fast")
    assert_computes(circuit, images, [0, 1, 9999, 16383])
    assert circuit.cost.gates < 40_000
