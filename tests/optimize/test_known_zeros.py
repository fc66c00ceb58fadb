import pytest
from helpers import random_gates, table

from revcomp.circuit.gate import COMPUTE, flip, inverse
from revcomp.circuit.gates import Gates
from revcomp.optimize.known_zeros import drop_unfired


def test_gates_go_at_both_ends():
    used = [flip(2, 0), flip(1, 2), flip(2, 0)]
    assert list(drop_unfired(Gates.of([flip(0, 2), flip(0, ~2), *used, flip(0, 1, 2)]), [2])) == [flip(0, ~2), *used]


def test_a_toffoli_with_wrong_phases_stays():
    gates = [flip(0, 1, 2)._replace(role=COMPUTE)]
    assert list(drop_unfired(Gates.of(gates), [2])) == gates


@pytest.mark.parametrize("seed", range(20))
def test_the_function_is_kept(seed):
    outer = random_gates(5, 8, seed)
    gates = [*outer, flip(5, 0, 4), *inverse(outer)]
    assert table(drop_unfired(Gates.of(gates), [3, 4]), 6)[:8] == table(gates, 6)[:8]
