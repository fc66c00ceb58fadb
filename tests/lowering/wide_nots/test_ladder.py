import pytest
from constructions import SIZES, built

from revcomp.lowering.wide_nots.ladder import build


@pytest.mark.parametrize("k", SIZES)
def test_k_minus_two_dirty_ancillas(k):
    assert built(build, k, dirty=k - 2).toffoli == 4 * k - 8
    assert built(build, k, dirty=k - 2, gates="clifford+t").t == 16 * k - 26
