import pytest
from helpers import EXAMPLES, PRESENT, assert_computes, compiled, shuffled

import revcomp


def test_a_decimal_counter():
    circuit = revcomp.compile(revcomp.load(EXAMPLES / "tour.rev", function="next_digit"))
    assert_computes(circuit, lambda d: (d + 1) % 10, range(10))
    assert circuit.ancillas == 0
    assert circuit.cost.toffoli < revcomp.compile({d: (d + 1) % 10 for d in range(10)}, width=4).cost.toffoli


@pytest.mark.parametrize("width", [4, 5, 7])
def test_an_even_completion_saves_the_ancilla(width):
    images = shuffled(width, odd=True)
    circuit = revcomp.compile([None, None, *images[2:]], effort="fast")
    assert_computes(circuit, images, range(2, 1 << width))
    assert circuit.ancillas == 0


def test_the_simplest_completion_is_found():
    assert revcomp.compile({x: x ^ 5 for x in PRESENT[:9]}, width=4, otherwise="any").cost.gates == 2


def test_free_outputs_of_an_oracle():
    circuit = compiled("oracle f(x: 3) -> (y) { table { 111 -> 1; 011 -> 0; 000 -> 0; 100 -> 1; else any } }")
    assert circuit.cost.gates == 1
