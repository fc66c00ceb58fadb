import mpmath
import pytest
from helpers import compiled, compiled_as_advised
from real_checks import assert_neighbours, oracle

MEASURED = {"measure": True, "embed": "fresh", "effort": "fast", "prove": True}


@pytest.mark.long(every=5)
@pytest.mark.parametrize(
    ("kind", "target", "value", "rule", "most"),
    [
        ("fixed(0, 14)", "fixed(0, 14)", "sin(x)", mpmath.sin, 260),
        ("fixed(0, 24)", "fixed(1, 23)", "1 / (1 + x)", lambda x: 1 / (1 + x), 900),
        ("signed fixed(3, 15)", "fixed(1, 12)", "exp(-x * x / 2)", lambda x: mpmath.exp(-x * x / 2), 400),
        ("signed fixed(1, 17)", "fixed(2, 10)", "acos(x)", mpmath.acos, 700),
        ("fixed(2, 18)", "signed fixed(5, 8)", "log(x) if x > 0 else 0", lambda x: mpmath.log(x) if x else 0, 600),
        ("fixed(0, 18)", "fixed(1, 12)", "sin(x) / x if x != 0 else 1", lambda x: mpmath.sinc(x), 600),
        ("fixed(4, 14)", "fixed(0, 10)", "1 - exp(-x - 0.01)", lambda x: 1 - mpmath.exp(-x - mpmath.mpf("0.01")), 400),
        ("fixed(0, 64)", "fixed(0, 8)", "abs(sin(x) - 0.3)", lambda x: abs(mpmath.sin(x) - mpmath.mpf("0.3")), 200),
    ],
)
def test_functions_and_their_costs(kind, target, value, rule, most):
    circuit = compiled(oracle(f"x: {kind}", target, value), clean=160, **MEASURED)
    assert_neighbours(circuit, rule)
    assert "piece" in circuit.summary() and circuit.cost.toffoli <= most


@pytest.mark.long
def test_a_small_budget_takes_a_narrower_way():
    source = oracle("x: fixed(0, 18)", "fixed(0, 12)", "sin(x)")
    fewest, advised = compiled(source, effort="fast"), compiled_as_advised(source, clean=3, effort="fast")
    for circuit in (fewest, advised):
        assert_neighbours(circuit, mpmath.sin)
        assert circuit.ancillas <= 45 and circuit.verification.proved


def test_an_assumption_spares_the_pieces_near_a_pole():
    source = "oracle f(x: fixed(0, 18)) -> (y: fixed(2, 12)) { assume x >= 0.5; y = 1 / x }"
    circuit = compiled(source, clean=100, **MEASURED)
    assert_neighbours(circuit, lambda x: 1 / x if x >= 0.5 else None)
    assert circuit.cost.toffoli < 250
