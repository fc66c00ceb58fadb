import pytest
from helpers import compiled

import revcomp

openqasm = pytest.importorskip("qdk.openqasm")
SOURCE = "gate f(a: 6, b: 6, c) { b += a when c }"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("options", [{"measure": True}, {"gates": "clifford+t"}])
def test_the_counts_are_what_qdk_finds_in_the_circuit(options):
    options |= {"clean": 12, "nested": True}
    ours = revcomp.count(revcomp.parse(SOURCE), **options).to_qdk()
    theirs = openqasm.estimate(compiled(SOURCE, **options).dumps("qasm3"))["logicalCounts"]
    assert ours["cczCount"] + ours["tCount"] > 0
    assert {key: theirs[key] for key in ours} == ours


def test_rotations_are_counted():
    counts = revcomp.count(revcomp.parse("gate f(c: 4, t) { flip t when all(c) }"), gates="cx+u").to_qdk()
    assert counts["rotationCount"] >= counts["rotationDepth"] > 0 == counts["cczCount"]
