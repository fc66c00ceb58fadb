import pytest
from helpers import compiled

from revcomp.ir.expression import Const, bits, op
from revcomp.verify.extremes import extremes

A, B = bits(4), op("signed", bits(3, 4), Const(3))


@pytest.mark.parametrize(
    ("expr", "meaning"),
    [
        (op("+", op("*", A, B), Const(7)), lambda a, b: a * b + 7),
        (op("*", op("neg", A), B, Const(-3)), lambda a, b: 3 * a * b),
        (op("+", op("%", A, Const(5)), op("join", B, Const(2))), lambda a, b: a % 5 + b % 4),
    ],
)
def test_the_ends_are_reached(expr, meaning):
    values = [meaning(a, b) for a in range(16) for b in range(-4, 4)]
    assert extremes(expr) == (min(values), max(values))


def test_an_unknown_part_leaves_the_whole_unknown():
    assert extremes(op("+", A, op("^", A, B))) is None


def test_a_sum_that_never_carries_into_its_top_bit_is_proved():
    source = "oracle f(a: 16, b: 16, c: 16) -> (y) { y = (a * b + 7) % 65521 == c * c % 65521 }"
    assert compiled(source, clean=200, effort="fast").verification.proved
