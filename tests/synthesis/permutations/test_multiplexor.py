import pytest
from helpers import assert_computes, shuffled

import revcomp


@pytest.mark.parametrize("width", range(2, 9))
@pytest.mark.parametrize("odd", [False, True])
def test_phases_are_exact(width, odd):
    images = shuffled(width, odd=odd)
    circuit = revcomp.compile(images, gates="cx+u", route="multiplexor")
    assert_computes(circuit, images)
    assert odd or width < 4 or circuit.cost.cx <= (2 * width - 1) * (2 ** (width - 1) - 1)


def test_auto_takes_it_where_it_wins():
    assert "multiplexor" in revcomp.compile(shuffled(8), gates="cx+u", effort="fast").summary()
