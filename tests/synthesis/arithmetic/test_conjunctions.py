import pytest
from helpers import assert_registers, compiled


@pytest.mark.parametrize("budget", [{"dirty": 1}, {"clean": 4}, {"clean": 16}])
def test_many_tests_on_few_wires(budget):
    circuit = compiled("oracle f(x[13]: 2) -> (y) { y = all(x[i] != x[i + 1] for i in range(12)) }", **budget)
    cases = [[colour if j == i else j % 2 for j in range(14)] for i in range(13) for colour in range(4)]
    assert_registers(circuit, lambda *x: (*x[:13], x[13] ^ all(x[i] != x[i + 1] for i in range(12))), cases)
