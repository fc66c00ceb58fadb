import random

import pytest
from helpers import assert_computes, compiled

import revcomp


@pytest.mark.parametrize(("inputs", "outputs"), [(1, 1), (3, 2), (5, 3), (7, 1), (4, 70)])
def test_random_tables(inputs, outputs):
    rng = random.Random(inputs)
    values = [rng.getrandbits(outputs) for _ in range(1 << inputs)]
    circuit = revcomp.compile(revcomp.oracle(values, outputs=outputs), route="esop")
    states = [x | rng.getrandbits(outputs) << inputs for x in range(1 << inputs)]
    assert_computes(circuit, lambda s: s ^ values[s % len(values)] << inputs, states)


def test_outputs_share_a_term():
    assert compiled("oracle f(a, b, c) -> (p, q, r) { p = a & b; q = a & b ^ c; r = ~(a & b) }").cost.toffoli == 1


def test_constants_and_unused_inputs():
    circuit = compiled("oracle f(unused: 30, a) -> (zero, one, same) { zero = 0; one = 1; same = a }")
    assert (circuit.cost.gates, circuit(1 << 30 | 5)) == (2, 0b1101 << 30 | 5)
