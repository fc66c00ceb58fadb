import pytest
from helpers import checked


@pytest.mark.parametrize("budget", [{}, {"dirty": 1}, {"clean": 1}, {"clean": 70}])
@pytest.mark.parametrize(("n", "constant"), [(9, 0x15B), (10, 0x2AA), (10, -3), (64, 0x9E3779B97F4A7C15)])
def test_adding_a_constant(n, constant, budget):
    checked(
        f"gate f(c, x: {n}) {{ x += {constant} when c }}", lambda c, x: (c, x + c * constant), effort="fast", **budget
    )


def test_at_256_bits():
    checked("gate f(x: 256) { x += 3 ** 161 }", lambda x: [x + 3**161], effort="fast", verify=False)
