import pytest
from constructions import SIZES, built

from revcomp.lowering.wide_nots.log_depth import build


@pytest.mark.parametrize("k", SIZES)
@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
def test_two_ancillas(k, gates):
    clean, dirty = built(build, k, clean=2, gates=gates), built(build, k, dirty=2, gates=gates)
    if gates == "nct":
        assert (clean.toffoli, dirty.toffoli) == (2 * k - 3, 4 * k - 8)
    else:
        assert (clean.cx, dirty.cx) == (6 * k - 6, 12 * k - 18)


def test_depth_grows_logarithmically():
    small, large = (built(build, k, clean=2).depth for k in (32, 256))
    assert large < 2 * small
