from itertools import pairwise

import pytest
from helpers import assert_computes, shuffled

import revcomp


@pytest.mark.parametrize("clean", [0, 1, 2, 4, 7, 16])
@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
def test_any_number_of_ancillas(clean, gates):
    values = [y & 3 for y in shuffled(5)]
    circuit = revcomp.compile(revcomp.oracle(values), gates=gates, route="lookup", clean=clean)
    assert_computes(circuit, lambda s: s ^ values[s & 31] << 5)


@pytest.mark.long
def test_a_larger_budget_is_never_worse():
    oracle = revcomp.oracle(shuffled(8))
    costs = [revcomp.compile(oracle, clean=clean, effort="fast").cost.toffoli for clean in range(0, 34, 2)]
    assert all(a >= b for a, b in pairwise(costs))
    assert costs[-1] <= 120
