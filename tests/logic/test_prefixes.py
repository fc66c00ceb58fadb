import pytest
from helpers import checked

OPTIONS = {"clean": "any", "minimize": "toffoli-depth", "measure": True, "effort": "fast", "prove": True}


@pytest.mark.parametrize(("n", "depth"), [(5, 5), (32, 11), (33, 12)])
def test_carries_take_logarithmic_depth(n, depth):
    circuit = checked(f"gate f(a: {n}, b: {n}, c) {{ b += a + c }}", lambda a, b, c: (a, a + b + c, c), **OPTIONS)
    assert circuit.cost.toffoli_depth <= depth
