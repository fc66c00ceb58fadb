import pytest
from constructions import built

import revcomp
from revcomp.lowering.wide_nots.gray import build


@pytest.mark.parametrize("k", range(3, 10))
def test_no_ancilla(k):
    assert built(build, k, gates="cx+u").cx == 2 ** (k + 1) - 2


def test_an_enormous_code_is_refused():
    with pytest.raises(revcomp.InputError, match="construction size limit"):
        revcomp.mcx(40, gates="cx+u", lowering="gray")
