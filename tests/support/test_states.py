"""A register's value follows the indices in its wires' names, in whatever order a file lists them."""

from itertools import permutations

import pytest

import revcomp

BLIF = """.model m
.inputs {}
.outputs y[1] y[0]
.names a[0] y[0]
1 1
.names a[1] b[0] y[1]
11 1
.end
"""


@pytest.mark.parametrize("inputs", list(permutations(["a[0]", "a[1]", "b[0]", "b[1]"]))[::5])
def test_a_network(inputs, load, cli):
    circuit = revcomp.compile(load("f.blif", BLIF.format(" ".join(inputs))), effort="fast")
    assert [wire.name for wire in circuit.wires[:4]] == list(inputs)
    for a in range(4):
        for b in range(4):
            assert circuit(a=a, b=b) == {"a": a, "b": b, "y": a & (1 | b << 1)}
    assert set(cli("run", "f.blif", "a=2", "b=1").stdout.split()) == {"a=2", "b=1", "y=2"}


@pytest.mark.parametrize("ins", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
@pytest.mark.parametrize("outs", [(0, 1, 2), (2, 1, 0)])
def test_a_bijection_in_a_sheet(ins, outs, load):
    rows = [[*(f"x[{i}]" for i in ins), *(f"y[{i}]" for i in outs)]]
    rows += [[*(x >> i & 1 for i in ins), *(x + 1 >> i & 1 for i in outs)] for x in range(8)]
    circuit = revcomp.compile(load("f.csv", "".join(",".join(map(str, row)) + "\n" for row in rows)))
    assert [list(circuit(x=x).values()) for x in range(8)] == [[(x + 1) % 8] for x in range(8)]


def test_an_array(load):
    text = ".inputs m[1][0] m[0][1] m[0][0]\n.outputs y\n.names m[0][1] y\n1 1\n.end\n"
    assert revcomp.compile(load("f.blif", text))(m=[2, 1]) == {"m": [2, 1], "y": 1}
