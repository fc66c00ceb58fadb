import pytest
from constructions import built

from revcomp.lowering.wide_nots.silva_park import build


@pytest.mark.parametrize("k", range(3, 13))
def test_quadratic_size_and_linear_depth(k):
    cost = built(build, k, gates="cx+u")
    assert cost.cx == 4 * k * k - 4 * k + 2
    assert cost.depth <= 28 * k - 38


@pytest.mark.parametrize("k", [*range(13, 41), 64])
def test_larger_sizes(k):
    assert built(build, k, gates="cx+u").depth <= 28 * k - 38
