import pytest
from helpers import assert_registers, compiled, outputs_of

import revcomp


def test_a_callable_costs_what_the_source_does():
    circuit = revcomp.compile(revcomp.oracle(lambda a, b: a < b, inputs=[32, 32]))
    assert_registers(circuit, lambda a, b, y: (a, b, y ^ (a < b)))
    assert circuit.cost == compiled("oracle f(a: 32, b: 32) -> (y) { y = a < b }").cost


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: abs(a - b) >> 2,
        lambda a, b: (a & ~b).bit_count() > 9,
        lambda a, b: (3 * a + b) % 10,
        lambda a, b: (a == 5) | (b != a),
    ],
)
def test_oracles(function):
    circuit = revcomp.compile(revcomp.oracle(function, width=[20, 20]), effort="fast", clean=60)
    assert_registers(circuit, lambda a, b, y: (a, b, y ^ function(a, b)))


def test_permutations_of_one_register_and_of_several():
    assert_registers(revcomp.compile(lambda x: (x ^ x >> 3) + 1 & 2**64 - 1, width=64), lambda x: [(x ^ x >> 3) + 1])
    assert_registers(revcomp.compile(lambda a, b: (b, (a + b) % 2**32), width=[32, 32]), lambda a, b: (b, a + b))


def test_a_callable_that_branches_is_compiled_at_any_width():
    assert outputs_of(revcomp.oracle(lambda x: 1 if x > 2 else 2, inputs=2), 2) == [2, 2, 2, 1]
    circuit = revcomp.compile(revcomp.oracle(lambda x: 1 if x > 2 else 2, inputs=40), clean=40)
    assert_registers(circuit, lambda x, y: (x, y ^ (1 if x > 2 else 2)))
