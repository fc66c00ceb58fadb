import pytest
from constructions import SIZES, built

from revcomp.lowering.wide_nots.conditional import build


@pytest.mark.parametrize("k", SIZES)
def test_one_clean_ancilla(k):
    assert built(build, k, clean=1).toffoli == 2 * k - 3
    cost = built(build, k, clean=1, gates="clifford+t")
    assert (cost.cx, cost.t) == (6 * k - 6, 8 * k - 9)


@pytest.mark.parametrize("k", SIZES)
def test_one_dirty_ancilla(k):
    assert built(build, k, dirty=1).toffoli == 4 * k - 8
    assert built(build, k, dirty=1, gates="cx+u", metric="depth").cx == 12 * k - 18
