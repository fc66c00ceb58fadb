import math
from math import exp, pi

import mpmath
import numpy as np
import pytest
from real_checks import assert_neighbours

import revcomp
from revcomp import fixed


def bell(x):
    return exp(-x * x / 2)


def with_branches(x):
    if x < -0.5:
        return 0
    return bell(x) / math.sqrt(2 * pi) if x > 0 else min(x + 1, 0.75)


@pytest.mark.parametrize(
    "function", [math.sin, np.cos, with_branches, lambda x: math.tanh(x) ** 2, lambda x: math.log(x + 3, 10)]
)
def test_a_callable(function):
    found = revcomp.oracle(function, fixed(2, 5, signed=True), fixed(2, 6, signed=True))
    assert_neighbours(revcomp.compile(found, clean=60, effort="fast"), lambda x: mpmath.mpf(function(float(x))))


def test_integers_and_reals_together():
    found = revcomp.oracle(lambda n, x: (x * (n & 3), n + (x > 0.5)), [3, fixed(0, 4)], [fixed(2, 4), 4])
    assert revcomp.compile(found, clean=20)(n=7, x=0.625) == {"n": 7, "x": 0.625, "y0": 1.875, "y1": 8}


def test_a_bare_handler_hides_no_branch():
    def spike(x):
        try:
            return 0.5 if x == 201 / 256 else 0.0
        except:  # noqa: E722
            return 0.0

    circuit = revcomp.compile(revcomp.oracle(spike, fixed(0, 8), fixed(0, 4)), clean=20)
    assert [circuit(x=n / 256)["y"] for n in (200, 201)] == [0, 0.5]


@pytest.mark.parametrize(
    ("function", "outputs", "message"),
    [
        (math.log, fixed(5, 4, signed=True), "for x=0 this value is undefined"),
        (math.gamma, fixed(5, 4), "only sqrt, exp"),
        (lambda x: x / 2, 4, "use revcomp.fixed"),
        (lambda x: (x, x), fixed(0, 4), "returns 2 values"),
        (lambda x: x if isinstance(x, float) else 0, fixed(0, 8), "differently from a float"),
        (lambda x: x, None, "both inputs and outputs"),
    ],
)
def test_errors(function, outputs, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.compile(revcomp.oracle(function, fixed(0, 8), outputs))
