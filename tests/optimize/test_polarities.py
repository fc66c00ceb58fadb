import pytest
from helpers import random_gates, table

from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.optimize.polarities import absorb_nots


def test_nots_become_polarities():
    assert list(absorb_nots(Gates.of([flip(0), flip(2, 0, 1), flip(0)]))) == [flip(2, ~0, 1)]
    assert list(absorb_nots(Gates.of([flip(1, 0), flip(1)]))) == [flip(1, ~0)]


@pytest.mark.parametrize("seed", range(30))
def test_the_function_is_kept(seed):
    gates = random_gates(5, 25, seed)
    result = absorb_nots(Gates.of(gates))
    assert table(result, 5) == table(gates, 5)
    assert len(result) <= len(gates)
