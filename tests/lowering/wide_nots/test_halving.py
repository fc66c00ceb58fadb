import pytest
from constructions import SIZES, built
from helpers import assert_computes, near_all_ones

import revcomp
from revcomp.lowering.wide_nots.halving import build


@pytest.mark.parametrize("k", SIZES)
def test_one_ancilla(k):
    for gates in ("clifford+t", "nct"):
        clean, dirty = built(build, k, clean=1, gates=gates), built(build, k, dirty=1, gates=gates)
    assert k < 5 or (clean.toffoli, dirty.toffoli) == (4 * k - 12 + 4 * ((k + 1) // 2) - 8, 8 * k - 24)


@pytest.mark.parametrize("k", SIZES)
@pytest.mark.parametrize("kind", ["burnable", "clean", "garbage", "dirty"])
def test_all_eight_constructions(k, kind):
    ladder = {"burnable": k - 1, "clean": 2 * k - 3, "garbage": 2 * k - 3, "dirty": 4 * k - 8}[kind]
    for count in (1, k - 2):
        circuit = revcomp.mcx(k, lowering="gidney", **{kind: count})
        states = near_all_ones(k + 1)
        assert_computes(circuit, lambda s: s ^ (~s % (1 << k) == 0) << k, states if k < 41 else states[::9])
    assert circuit.cost.toffoli == ladder
    assert {wire.ancilla for wire in circuit.wires[k + 1 :]} == {kind}
