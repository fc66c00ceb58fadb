import pytest
from helpers import checked, compiled


@pytest.mark.parametrize("options", [{}, {"clean": 7}, {"clean": 64, "measure": True}])
@pytest.mark.parametrize("n", [7, 64])
def test_hamming_weight(n, options):
    checked(f"oracle f(x: {n}) -> (y: 7) {{ y = popcount(x) }}", lambda x, y: (x, y ^ x.bit_count()), **options)


def test_the_weight_takes_one_toffoli_a_bit():
    assert compiled("oracle f(x: 64) -> (y: 7) { y = popcount(x) }", clean=64, measure=True).cost.toffoli == 63


@pytest.mark.parametrize("budget", [{}, {"clean": 40}])
def test_a_weighted_sum(budget):
    source = "gate f(x: 24, y: 12) { y += sum((7 * i + 3) * x[i] for i in range(24)) }"
    checked(source, lambda x, y: (x, y + sum((7 * i + 3) * (x >> i & 1) for i in range(24))), **budget)
