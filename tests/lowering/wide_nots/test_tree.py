import pytest
from constructions import SIZES, built

from revcomp.lowering.wide_nots.tree import build


@pytest.mark.parametrize("k", SIZES)
def test_k_minus_two_clean_ancillas(k):
    assert built(build, k, clean=k - 2).toffoli == 2 * k - 3
    cost = built(build, k, clean=k - 2, gates="clifford+t")
    assert (cost.cx, cost.t) == (6 * k - 6, 8 * k - 9)


@pytest.mark.parametrize("k", SIZES)
def test_half_as_many_ancillas_in_clifford_t(k):
    cost = built(build, k, clean=(k - 1) // 2, gates="clifford+t")
    assert (cost.cx, cost.t) == (6 * k - 6, 8 * k - 9)


@pytest.mark.parametrize("k", SIZES)
def test_a_tree_has_logarithmic_depth(k):
    assert built(build, k, clean=k - 2, metric="depth").depth == 2 * (k - 1).bit_length() - 1
