from itertools import pairwise

import pytest
from helpers import shuffled

import revcomp


def test_the_front_trades_ancillas_for_cost():
    front = revcomp.tradeoff(revcomp.parse("gate f(c: 9, t) { flip t when all(c) }"))
    assert [([w.ancilla for w in c.wires[10:]], c.cost.toffoli) for c in front] == [(["dirty"], 28), (["clean"], 15)]


@pytest.mark.long(every=5)
@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
@pytest.mark.parametrize(
    "function",
    [
        shuffled(5),
        revcomp.oracle(shuffled(5)),
        revcomp.parse("gate f(x: 10) { x += 1 }"),
        revcomp.parse("gate f(a: 4, b: 4, t) { flip t when a < b; b += a when t }"),
    ],
)
def test_a_larger_budget_is_never_worse(function, gates):
    costs = [revcomp.compile(function, gates=gates, clean=clean).cost for clean in (1, 2, 4, 6, 12)]
    assert all(more.toffoli + more.t <= fewer.toffoli + fewer.t for fewer, more in pairwise(costs))


def test_a_budget_is_refused():
    with pytest.raises(revcomp.InputError, match="max_ancillas"):
        revcomp.tradeoff([1, 0], clean=1)
