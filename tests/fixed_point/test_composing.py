import mpmath
import pytest
from helpers import compiled
from mpmath import atan, cos, exp, log, pi, sin
from real_checks import assert_neighbours, oracle

import revcomp

INPUTS = "a: signed fixed(1, 9), b: fixed(1, 8)"


@pytest.mark.long(every=3)
@pytest.mark.parametrize(
    ("value", "rule"),
    [
        ("sin(a) * cos(b)", lambda a, b: sin(a) * cos(b)),
        ("a * cos(b) - pi * b / 3", lambda a, b: a * cos(b) - pi * b / 3),
        ("exp(a * sin(b))", lambda a, b: exp(a * sin(b))),
        ("max(sin(a), cos(b)) ** 2", lambda a, b: max(sin(a), cos(b)) ** 2),
        ("atan(a / (b + 1))", lambda a, b: atan(a / (b + 1))),
        ("a * log(b) if b > 0 else 0", lambda a, b: a * log(b) if b else mpmath.mpf(0)),
    ],
)
def test_several_variables(value, rule):
    circuit = compiled(oracle(INPUTS, "signed fixed(4, 6)", value), clean=200, measure=True, effort="fast", prove=True)
    assert_neighbours(circuit, rule)


def test_an_error_without_a_bound_is_refused():
    with pytest.raises(revcomp.InputError, match="assign the argument to a fixed-point var"):
        compiled(oracle(INPUTS, "signed fixed(4, 6)", "sqrt(abs(sin(a) + b))"))
