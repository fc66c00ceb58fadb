import mpmath
import pytest
from helpers import compiled
from real_checks import assert_neighbours, oracle


@pytest.mark.long(every=2)
@pytest.mark.parametrize(
    ("inputs", "target", "value", "rule", "way"),
    [
        ("x: fixed(0, 20)", "fixed(1, 19)", "sqrt(x)", mpmath.sqrt, "digit recurrence"),
        ("a: fixed(0, 7), b: fixed(0, 7)", "fixed(1, 7)", "sqrt(a * a + b * b)", mpmath.hypot, "digit recurrence"),
        (
            "a: fixed(0, 9), b: fixed(0, 9)",
            "fixed(0, 9)",
            "a / b if a < b else 0",
            lambda a, b: a / b if a < b else 0,
            "integer",
        ),
        ("a: signed fixed(2, 12), b: fixed(1, 9)", "signed fixed(3, 4)", "a - b", lambda a, b: a - b, "integer"),
        ("a: 7, b: 7", "fixed(6, 0)", "(a - b) / 2 if a >= b else 0", lambda a, b: max(a - b, 0) / 2, "integer"),
        ("x: signed fixed(2, 2)", "signed fixed(2, 5)", "atan(x)", mpmath.atan, "table"),
    ],
)
def test_each_way(inputs, target, value, rule, way):
    circuit = compiled(oracle(inputs, target, value), clean=90, measure=True, effort="fast", prove=True)
    assert_neighbours(circuit, rule)
    assert way in circuit.summary()
