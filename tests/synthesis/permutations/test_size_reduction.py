import pytest
from helpers import assert_computes, shuffled

import revcomp


@pytest.mark.long(every=5)
@pytest.mark.parametrize("width", range(5, 11))
@pytest.mark.parametrize("odd", [False, True])
def test_random_permutations(width, odd):
    images = shuffled(width, odd=odd)
    circuit = revcomp.compile(images, route="size-reduction", effort="fast")
    assert_computes(circuit, images, range(0, 1 << width, 1 + (1 << width) // 100))
    assert circuit.ancillas == odd


def test_the_beam_beats_one_pass():
    fast, normal = (revcomp.compile(shuffled(7), clean=1, effort=effort).cost.toffoli for effort in ("fast", "normal"))
    assert normal < fast < 220


@pytest.mark.long
def test_dirty_prices_give_a_cheaper_dirty_circuit():
    for_clean = revcomp.compile(shuffled(7), gates="mct", minimize="toffoli", clean=1, route="size-reduction")
    assert revcomp.compile(shuffled(7), dirty=1).cost.toffoli <= revcomp.compile(for_clean, dirty=1).cost.toffoli
