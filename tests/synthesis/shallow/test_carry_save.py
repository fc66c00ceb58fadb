import pytest
from helpers import checked

OPTIONS = {"clean": 900, "minimize": "toffoli-depth", "effort": "fast", "prove": True, "measure": True}


@pytest.mark.parametrize(
    ("value", "rule", "depth"),
    [("a * b", lambda a, b, c: a * b, 24), ("a + b - c + 3 * a + 77", lambda a, b, c: 4 * a + b - c + 77, 20)],
)
def test_sums_and_products(value, rule, depth):
    source = f"gate f(a: 13, b: 13, c: 13, y: 24) {{ y += {value} }}"
    circuit = checked(source, lambda a, b, c, y: (a, b, c, y + rule(a, b, c)), **OPTIONS)
    assert circuit.cost.toffoli_depth <= depth
