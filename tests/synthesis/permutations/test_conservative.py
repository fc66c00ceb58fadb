from itertools import permutations, product

import pytest
from helpers import assert_computes, conservative

import revcomp


@pytest.mark.parametrize("gates", ["mcf", "fredkin"])
def test_every_function_of_three_bits(gates):
    for light, heavy in product(permutations([1, 2, 4]), permutations([3, 5, 6])):
        images = [0, light[0], light[1], heavy[0], light[2], heavy[1], heavy[2], 7]
        circuit = revcomp.compile(images, gates=gates)
        assert_computes(circuit, images)
        assert circuit.ancillas == 0


@pytest.mark.parametrize("width", range(4, 8))
@pytest.mark.parametrize("gates", ["mcf", "fredkin", "nct"])
def test_random_functions(width, gates):
    circuit = revcomp.compile(conservative(width), gates=gates, route="conservative")
    assert_computes(circuit, conservative(width))
    assert circuit.ancillas <= (gates != "mcf")


def test_wide_sparse_functions():
    moves = {0b0111 << 30: 0b1011, 0b1011: 0b0111 << 30}
    circuit = revcomp.compile(moves, width=40, gates="fredkin")
    assert_computes(circuit, lambda x: moves.get(x, x), [*moves, 0, 7, 0b1111 << 30, 0b1011 | 1 << 39])


def test_other_functions_get_an_input_whose_weight_changes():
    with pytest.raises(revcomp.ImpossibleError, match="Input x=1 has 1, but its image x=3 has 2"):
        revcomp.compile([0, 3, 2, 1], gates="mcf")
