from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from revcomp.reals import domains
from revcomp.reals.balls import taylor
from revcomp.reals.formulas import FUNCTIONS, RealOp, call, number, power, scaled, total, variable
from revcomp.reals.intervals import enclosure
from revcomp.reals.points import integers_around

X = scaled(variable(0), Fraction(1, 64))
CASES = {name: (call(op, X), getattr(mpmath, name)) for name, op in FUNCTIONS.items()} | {
    "inverse": (power(X, -1), lambda x: 1 / x if x else 1j),
    "square": (power(X, 2), lambda x: x * x),
    "cube": (power(X, 3), lambda x: x**3),
    "corner": (call(RealOp.MAX, X, call(RealOp.COS, X)), lambda x: max(x, mpmath.cos(x))),
}


def as_mpf(end):
    return mpmath.mpf(end) if isinstance(end, float) else mpmath.mpf(end.numerator) / end.denominator


@pytest.mark.parametrize("name", CASES)
@given(first=st.integers(-500, 500), length=st.integers(0, 300), where=st.floats(0, 1))
def test_intervals_and_series_hold_every_value(name, first, length, where):
    (formula, rule), point = CASES[name], first + int(where * length)
    found, series = enclosure(formula, [(first, first + length)]), taylor(formula, first, first + length, 6)
    with mpmath.workprec(600):
        value = rule(mpmath.mpf(point) / 64)
        if mpmath.im(value) or mpmath.isinf(value):
            assert not (found and found.whole) and not series and not integers_around(formula, [point])
            return
        assert as_mpf(found.low) <= value <= as_mpf(found.high)
        assert all(abs(each - value) < 1 for each in integers_around(formula, [point]))
        for terms, error in [series, series.of_degree(2)] if series else []:
            u = (mpmath.mpf(2 * (point - first)) - length) / (length + 1)
            near = sum(mpmath.mpf(int(c.p)) / int(c.q) * u**i for i, c in enumerate(terms.coeffs()))
            assert abs(near - value) <= mpmath.mpf(int(error.p)) / int(error.q)


def test_a_value_that_is_an_integer_has_one_neighbour():
    assert integers_around(call(RealOp.EXP, call(RealOp.LOG, variable(0))), [7]) == (7,)
    assert integers_around(scaled(variable(0), Fraction(1, 3)), [5]) == (2, 1)


def test_a_domain_ends_on_the_very_input():
    root = call(RealOp.SQRT, total(scaled(variable(0), Fraction(1, 10)), number(-3)))
    assert domains.where_between(root, (0, 1 << 40), -1, 1000) == ((30, 10_000_029),)
    assert domains.where_between(power(variable(0), -1), (-9, 9), -2, 2) == ((-9, -1), (1, 9))
