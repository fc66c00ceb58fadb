import pytest
from constructions import built
from helpers import run

import revcomp
from revcomp.lowering.wide_nots import xu


def swapped(state, k):
    fires = ~state % (1 << k) == 0 and (state >> k ^ state >> k + 1) & 1
    return state ^ fires * (3 << k)


@pytest.mark.parametrize("k", range(3, 11))
def test_the_recursive_not(k):
    assert built(xu.build, k, dirty=1).toffoli == 3 * 2 ** (k - 2) - 2


@pytest.mark.parametrize("k", range(2, 5))
def test_a_borrowed_pair_swaps_only_if_it_differs(k):
    gates = xu.swap_with_pair(range(k), k, k + 1, k + 2, k + 3)
    for state in range(1 << k + 4):
        assert run(gates, state) == (swapped(state, k) if state >> k + 2 in (1, 2) else state)


@pytest.mark.parametrize(("k", "count"), [(2, 3), (3, 21), (4, 93), (5, 381)])
def test_one_clean_ancilla(k, count):
    gates = xu.swap_with_ancilla(range(k), k, k + 1, k + 2)
    assert len(gates) == count
    assert all(run(gates, state) == swapped(state, k) for state in range(1 << k + 2))


@pytest.mark.parametrize(("gates", "action"), [("nct", "flip a"), ("fredkin", "swap a, b")])
def test_the_size_guard(gates, action):
    function = revcomp.parse(f"gate f(c: 40, a, b) {{ {action} when all(c) }}")
    with pytest.raises(revcomp.InputError, match="Xu's construction would take"):
        revcomp.compile(function, gates=gates, lowering="xu")
