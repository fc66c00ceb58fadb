import pytest
from helpers import random_gates, table

from revcomp.circuit.gate import TDG, H, S, T, flip, on, swap
from revcomp.circuit.gates import Gates
from revcomp.optimize.cancel import cancel


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([flip(2, 0, 1), flip(2, 3), flip(4, 0), flip(2, 1, 0)], [flip(2, 3), flip(4, 0)]),
        ([flip(2, 0, 1), flip(2, 0, ~1)], [flip(2, 0)]),
        ([flip(2, 0, 1), flip(2, 0)], [flip(2, 0, ~1)]),
        ([swap(0, 1, 2), flip(3, 2), swap(0, 1, 2)], [flip(3, 2)]),
        ([on(T, 0), flip(1, 0), on(T, 0)], [flip(1, 0), on(S, 0)]),
        ([on(H, 0), on(T, 0), on(TDG, 0), on(H, 0)], []),
        ([flip(2, 0, 1), flip(0, 3), flip(2, 0, 1)], None),
        ([on(T, 0), flip(0, 1), on(TDG, 0)], None),
    ],
)
def test_rules(before, after):
    assert list(cancel(Gates.of(before), merge=True)) == (before if after is None else after)


@pytest.mark.parametrize("seed", range(60))
def test_the_function_is_kept(seed):
    gates = random_gates(3 + seed % 2, 80, seed)
    result = cancel(Gates.of(gates), merge=True)
    assert table(result, 4) == table(gates, 4)
    assert len(result) < len(gates)
