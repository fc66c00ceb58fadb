import pytest
from constructions import SIZES, built

from revcomp.lowering.wide_nots.maslov import build


@pytest.mark.parametrize("k", SIZES[1:])
def test_half_as_many_dirty_ancillas(k):
    cost = built(build, k, dirty=(k - 1) // 2, gates="clifford+t")
    assert (cost.cx, cost.t) == (8 * k - 12, 8 * k - 8)


@pytest.mark.parametrize("k", SIZES)
def test_one_dirty_ancilla(k):
    cost = built(build, k, dirty=1, gates="clifford+t")
    assert cost.t == (16 if k == 3 else 16 * k - 40)
    assert k < 8 or cost.cx == 12 * k - 44


@pytest.mark.parametrize("dirty", range(1, 10))
def test_each_further_ancilla_helps(dirty):
    assert built(build, 21, dirty=dirty, gates="clifford+t").t == 296 - 16 * (dirty - 1)
