import operator

import pytest
from helpers import assert_computes, checked, compiled

SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize(("n", "m"), [(1, 1), (4, 4), (3, 5), (5, 2)])
def test_every_comparison(sign, n, m):
    circuit = compiled(f"oracle f(a: {n}, b: {m}) -> (y) {{ y = a {sign} b }}", route="comparator")
    assert_computes(circuit, lambda s: s ^ SIGNS[sign](s % 2**n, s >> n & 2**m - 1) << n + m)


def test_no_ancilla_at_any_width():
    circuit = compiled("oracle f(a: 200, b: 200) -> (y) { y = a < b }")
    assert (circuit.cost.toffoli, circuit.ancillas) == (399, 0)


@pytest.mark.parametrize("bound", [1, 0b101101101101, 0b100000000001, 0b011111111111])
def test_a_constant_on_many_borrowed_wires_takes_a_ladder(bound):
    circuit = checked(
        f"oracle f(x: 12) -> (y) {{ y = x < {bound} }}", lambda x, y: (x, y ^ (x < bound)), dirty=10, route="comparator"
    )
    assert circuit.cost.toffoli <= 4 * 12 - 8
