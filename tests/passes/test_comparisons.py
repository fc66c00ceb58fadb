from itertools import product

import pytest

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import applied, bits, combined, negation
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.passes.comparisons import joined_comparisons, opposites, parity_of_tests
from revcomp.support.arrays import all_inputs

A, B = bits(2), bits(2, 2)
TESTS = [applied(op, *sides) for op in COMPARISONS for sides in ((A, B), (B, A))]
OTHERS = [bits(1), negation(bits(1)), negation(A), *map(negation, TESTS[:3])]


def truth(test):
    return [int(value) for value in evaluate(test, all_inputs(4))]


@pytest.mark.parametrize("op", [Op.AND, Op.OR, Op.XOR])
def test_any_two_comparisons_of_the_same_values_are_one(op):
    for pair in product(TESTS, repeat=2):
        (one,) = joined_comparisons(op, pair)
        assert truth(one) == truth(combined(op, pair))


def test_every_opposite_is_one():
    for test in TESTS + OTHERS:
        assert {tuple(truth(other)) for other in opposites(test)} == {tuple(1 - bit for bit in truth(test))}


def test_a_parity_keeps_its_value():
    for three in product(TESTS[::3] + OTHERS, repeat=3):
        assert truth(parity_of_tests(three)) == truth(combined(Op.XOR, three))
