from collections import Counter

import numpy as np
import pytest
from helpers import compiled, gates_of, netlist, run, shuffled, unitary

import revcomp

TABLES = {
    "and": [0, 0, 0, 1],
    "full adder": [x.bit_count() for x in range(8)],
    "constant": [1] * 8,
    "an unused input": [0, 1, 0, 1, 2, 3, 2, 3],
    "more outputs": [9, 3, 12, 6],
    "a bijection": shuffled(3),
    "weight of 5": [x.bit_count() for x in range(32)],
}


@pytest.mark.parametrize("name", TABLES)
def test_xor(name):
    table = TABLES[name]
    circuit, n = revcomp.compile(revcomp.oracle(table)), len(table).bit_length() - 1
    assert [circuit(s) for s in range(1 << circuit.width)] == [
        s ^ table[s % len(table)] << n for s in range(1 << circuit.width)
    ]


@pytest.mark.parametrize("name", TABLES)
def test_minimal_uses_the_fewest_lines_and_marks_them(name):
    table = TABLES[name]
    n, m = len(table).bit_length() - 1, max(table).bit_length()
    circuit = revcomp.compile(revcomp.oracle(table), embed="minimal", gates="mct")
    wires = netlist(circuit)["wires"]
    assert len(wires) == max(n, m + (max(Counter(table).values()) - 1).bit_length())
    assert [wire["start"] for wire in wires] == ["input"] * n + ["zero"] * (len(wires) - n)
    assert sum(wire["end"] == "garbage" for wire in wires) == len(wires) - m
    where = [next(i for i, w in enumerate(wires) if w.get("output", w["name"]) == f"y[{j}]") for j in range(m)]
    reached = [run(gates_of(circuit), x) for x in range(len(table))]
    assert [sum((s >> i & 1) << j for j, i in enumerate(where)) for s in reached] == table
    assert revcomp.verify(circuit, revcomp.oracle(table)).exhaustive


@pytest.mark.parametrize("gates", ["clifford+t", "cx+u"])
@pytest.mark.parametrize("table", [[0, 0, 0, 1], [1, 1], [0, 0], [1, 0, 0, 1, 0, 1, 1, 1]])
def test_phase(table, gates):
    circuit = revcomp.compile(revcomp.oracle(table), embed="phase", gates=gates)
    assert np.allclose(unitary(gates_of(circuit), len(circuit.wires)), np.diag([(-1) ** y for y in table]))


def test_embeddings_that_do_not_apply_are_refused():
    with pytest.raises(revcomp.InputError, match="phase"):
        revcomp.compile(revcomp.oracle([0, 1, 2, 3]), embed="phase", gates="cx+u")
    with pytest.raises(revcomp.InputError, match=r"x=0 and x=1"):
        compiled("oracle f(x: 2) -> (y: 2) { y = x & 2 }", embed="inplace")
    with pytest.raises(revcomp.ImpossibleError, match=r"use --gates clifford\+t"):
        revcomp.compile(revcomp.oracle([0, 1]), embed="phase")
