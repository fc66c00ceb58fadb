import pytest
from constructions import SIZES, built

import revcomp
from revcomp.lowering.wide_nots.gradient import build, build_original


@pytest.mark.parametrize("k", SIZES)
def test_both_versions_are_linear(k):
    assert built(build, k, gates="cx+u").cx <= 27 * k
    assert built(build_original, k, gates="cx+u").cx <= 200 * k


@pytest.mark.parametrize(("k", "cx"), [(8, 132), (32, 736), (128, 3258)])
def test_counts(k, cx):
    assert revcomp.mcx(k, gates="cx+u").cost.cx == cx


def test_no_small_angle_is_dropped_and_the_summary_warns():
    circuit = revcomp.mcx(80, gates="cx+u")
    assert f"pi/{2**75}" in circuit.dumps("qasm2")
    assert "pytket and PyZX round it away" in circuit.summary()
