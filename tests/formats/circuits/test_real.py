import pytest
from helpers import images

import revcomp

GATES = {
    "t a b c": [0, 1, 2, 7, 4, 5, 6, 3],
    "t3 -a b c": [0, 1, 6, 3, 4, 5, 2, 7],
    "f3 a b c": [0, 1, 2, 5, 4, 3, 6, 7],
    "p a b c": [0, 3, 2, 5, 4, 7, 6, 1],
    "p a b c\npi a b c": list(range(8)),
    "v b c\nt2 a b\nv+ b c\nt2 a b\nv a c": [0, 1, 2, 7, 4, 5, 6, 3],
    "twice c a": [0, 4, 2, 6, 5, 1, 7, 3],
}


@pytest.mark.parametrize("gates", GATES)
def test_gates(gates, load):
    header = ".version 2.0\n.numvars 3\n.variables a b c\n.inputbus x a b\n"
    header += ".define twice u v\n.cost 2\nt2 v u\nt2 u v\n.enddefine\n"
    assert images(revcomp.compile(load("f.real", f"{header}.begin\n{gates}\n.end\n"))) == GATES[gates]


def test_constants_garbage_and_labels(load):
    text = '.variables a b c\n.inputs "in 1" in2 1\n.outputs g g nand\n'
    text += ".constants --1\n.garbage 11-\n.begin\nt3 a b c\n.end"
    circuit = load("f.real", text)
    assert [(w.name, w.start, w.end) for w in circuit.wires] == [
        ("in 1", "input", "garbage"),
        ("in2", "input", "garbage"),
        ("c", "one", "output"),
    ]
    assert [circuit(x) >> 2 for x in range(4)] == [1, 1, 1, 0]


def test_tfc_orders_wires_and_constants_by_its_v_line(load):
    circuit = load("f.tfc", ".v k,a,z,b\n.i b,a\n.o k,z\n.ol first one,second\n.c 1,0\nBEGIN\nT3 a',b,k\nF2 z,a\nEND")
    assert [wire.start for wire in circuit.wires] == ["one", "input", "zero", "input"]
    assert (circuit.wires[0].output, circuit(0b1000), circuit(0b1010)) == ("first one", 0b1000, 0b1101)


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ("t2 a d\n.end", "f.real:3:1: unknown wire 'd'"),
        ("t2 a a\n.end", "its own control"),
        ("t3 a b\n.end", "wrong number of wires"),
        ("q a\n.end", "unknown gate"),
        ("t1 a", "cut short"),
        ("v a b\n.end", "not a permutation"),
    ],
)
def test_mistakes(gates, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.compile(load("f.real", f".variables a b\n.begin\n{gates}"))
