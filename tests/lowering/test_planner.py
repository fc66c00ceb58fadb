import pytest
from helpers import assert_computes, compiled, gates_of, near_all_ones

import revcomp
from revcomp.circuit.gate import H


@pytest.mark.parametrize("gates", ["mct", "nct", "vt", "clifford+t", "cx+u"])
@pytest.mark.parametrize(("k", "negated"), [(0, []), (1, []), (1, [0]), (2, [1]), (3, [0, 1, 2]), (6, [1, 4])])
def test_few_and_negative_controls(gates, k, negated):
    fires = (1 << k) - 1 - sum(1 << i for i in negated)
    assert_computes(revcomp.mcx(k, negated=negated, gates=gates), lambda s: s ^ (s % (1 << k) == fires) << k)


@pytest.mark.parametrize(
    ("budget", "toffoli"),
    [
        ({"clean": 1}, 61),
        ({"dirty": 1}, 120),
        ({"burnable": 1}, 60),
        ({"garbage": 1}, 119),
        ({"burnable": 30}, 31),
        ({"garbage": 30}, 61),
        ({"burnable": 5, "clean": 3, "garbage": 2, "dirty": 2}, 56),
    ],
)
def test_budgets(budget, toffoli):
    circuit = revcomp.mcx(32, **budget)
    assert circuit.cost.toffoli == toffoli
    assert_computes(circuit, lambda s: s ^ (~s % 2**32 == 0) << 32, near_all_ones(33))


@pytest.mark.parametrize(
    ("k", "budget", "harrigan"),
    [
        (3, {"clean": 1}, (15, 14, 6)),
        (3, {"dirty": 1}, (16, 18, 6)),
        *((k, {"clean": k - 2}, (8 * k - 9, 8 * k - 10, 4 * k - 6)) for k in (4, 5, 6)),
        *((k, {"dirty": k - 2}, (8 * k - 8, 12 * k - 18, 4 * k - 6)) for k in (4, 5, 6)),
        (4, {"clean": 1}, (24, 26, 10)),
        (5, {"clean": 1}, (32, 38, 14)),
        (6, {"clean": 1}, (48, 58, 22)),
        (4, {"dirty": 1}, (32, 40, 14)),
        (5, {"dirty": 1}, (52, 60, 20)),
    ],
)
def test_never_worse_than_harrigan(k, budget, harrigan):
    circuit = revcomp.mcx(k, gates="clifford+t", **budget)
    ours = circuit.cost.t, circuit.cost.cx, sum(gate.op == H for gate in gates_of(circuit))
    assert all(a <= b for a, b in zip(ours, harrigan, strict=True))


def test_idle_wires_are_borrowed():
    circuit = compiled("gate f(c: 20, t, idle) { flip t when all(c) }")
    assert (circuit.ancillas, circuit.cost.toffoli) == (0, 72)


def test_a_burnable_wire_is_burnt_once():
    circuit = compiled("gate f(a: 4, b: 4, t) { flip t when all(a); flip t when all(b) }", burnable=2)
    assert_computes(circuit, lambda s: s ^ ((s & 15 == 15) ^ (s >> 4 & 15 == 15)) << 8)
    assert circuit.cost.toffoli == 8


def test_quantum_garbage_is_warned_of():
    assert "entangled with the data" in revcomp.mcx(6, gates="clifford+t", burnable=4).summary()


def test_depth_spreads_gates_over_the_ancillas():
    source = "gate f(a: 8, s, b: 8, t) { flip s when all(a); flip t when all(b) }"
    assert compiled(source, clean=12, minimize="depth").cost.depth == 5


def test_a_construction_that_does_not_apply_is_refused():
    with pytest.raises(revcomp.ImpossibleError, match="--lowering tree has no construction"):
        revcomp.mcx(8, dirty=1, lowering="tree")


def test_ten_thousand_controls():
    circuit = revcomp.mcx(10_000, clean=1)
    assert circuit.cost.toffoli == 19_997
    assert (circuit(2**10_000 - 1), circuit(2**10_000 - 2)) == (2**10_001 - 1, 2**10_000 - 2)
