import random

import pytest
from helpers import checked


def weighed(weights, x):
    return sum(weight for i, weight in enumerate(weights) if x >> i & 1)


def source(weights, head, body):
    return f"const W = {weights}\n{head} {{ {body.replace('SUM', 'sum(W[i] * x[i] for i in range(len(W)))')} }}"


@pytest.mark.long(every=2)
@pytest.mark.parametrize("options", [{"dirty": 1}, {"clean": 12}, {"clean": 12, "measure": True}])
@pytest.mark.parametrize(("least", "width"), [(0, 12), (-60, 12), (0, 3)])
def test_weights_of_either_sign_with_other_terms(least, width, options):
    weights = random.Random(width).sample(range(least, 60), 24)
    text = source(weights, f"gate f(x: 24, a: 3, y: {width})", "y += SUM + a + 5")
    checked(text, lambda x, a, y: (x, a, y + weighed(weights, x) + a + 5), effort="fast", **options)


@pytest.mark.parametrize("least", [0, -60])
def test_a_sum_onto_zeros(least):
    weights = [4 * weight for weight in random.Random(0).sample(range(least, 60), 24)]
    text = source(weights, "oracle f(x: 24) -> (y: 14)", "y = SUM")
    checked(text, lambda x, y: (x, weighed(weights, x)), embed="fresh", clean=4, effort="fast")


def test_a_subset_sum_on_twenty_clean_wires():
    weights = random.Random(1).sample(range(256), 30)
    text = source(weights, "oracle f(x: 30) -> (y)", "y = SUM == 1999")
    circuit = checked(text, lambda x, y: (x, y ^ (weighed(weights, x) == 1999)), clean=20)
    assert (circuit.cost.toffoli, circuit.verification.proved) == (791, True)


def test_bits_of_distinct_weights_are_one_number_for_an_adder():
    weights = [1 << 5 * i % 24 for i in range(24)]
    circuit = checked(source(weights, "gate f(x: 24, y: 24)", "y += SUM"), lambda x, y: (x, y + weighed(weights, x)))
    assert (circuit.cost.toffoli, circuit.ancillas) == (2 * 24 - 3, 0)
