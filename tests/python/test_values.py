import re

import numpy as np
import pytest
import sympy
from helpers import images
from sympy.combinatorics import Permutation

import revcomp

A, B, C = sympy.symbols("a b c")


@pytest.mark.parametrize(
    ("value", "width"),
    [
        ([0, 2, 3, 1], None),
        ((0, 2, 3, 1), 2),
        (np.array([0, 2, 3, 1], np.uint8), None),
        (np.array([0, 2, 3, 1], np.uint64), None),
        ({1: 2, 2: 3, 3: 1}, 2),
        ({0: 0, 1: 2, 2: 3, 3: 1}, None),
        (lambda x: [0, 2, 3, 1][x], 2),
        (Permutation(1, 2, 3), None),
        ([0, 2, None, 1], None),
    ],
)
def test_forms_of_a_permutation(value, width):
    assert images(revcomp.compile(value, width=width)) == [0, 2, 3, 1]


@pytest.mark.parametrize(
    "arguments",
    [
        ([0, 1, 1, 2],),
        (int.bit_count, 2),
        ({0: 0, 1: 1, 2: 1, 3: 2}, 2, 2),
        ([A ^ B, A & B],),
        ([sympy.ITE(A, ~B, B), ~(A >> ~B)], [B, A]),
    ],
)
def test_forms_of_an_oracle(arguments):
    assert images(revcomp.oracle(*arguments))[:4] == [0, 0b0101, 0b0110, 0b1011]


def test_symbols_take_wires_in_the_order_given():
    function = revcomp.oracle(A & ~B, [C, B, A])
    assert [wire.name for wire in function.wires[:3]] == ["c", "b", "a"]
    assert [x for x, y in enumerate(images(function)[:8]) if y > 7] == [4, 5]


def test_free_states_of_a_dict():
    circuit = revcomp.compile({0: 15}, width=4, otherwise="any")
    assert (circuit(0), circuit.cost.toffoli, circuit.ancillas) == (15, 0, 0)


BAD_CALLS = {
    "has 2**n": lambda: revcomp.compile([0, 1, 2]),
    "0 values": lambda: revcomp.compile([]),
    "0 and 1": lambda: revcomp.compile([0, 0]),
    "from 1": lambda: revcomp.compile([1, 2, 4, 3]),
    "-1": lambda: revcomp.compile([0, -1]),
    "1.0, but must be an integer": lambda: revcomp.compile([0, 1.0]),
    "no table of outputs": lambda: revcomp.compile(3),
    "use revcomp.parse": lambda: revcomp.compile("gate f(x) { }"),
    "pass width=": lambda: revcomp.compile(lambda x: x),
    "does not match width=3": lambda: revcomp.compile([0, 1], width=3),
    "raised ZeroDivisionError": lambda: revcomp.compile(lambda x: 1 // x, width=1),
    "a key is 4": lambda: revcomp.compile({4: 0, 0: 4}, width=2),
    "stays in place": lambda: revcomp.compile({0: 1}, width=2),
    "table width limit": lambda: revcomp.compile(lambda x: x if x else 0, width=64),
    "did you mean 'clifford+t'": lambda: revcomp.compile([1, 0], gates="Clifford+T"),
    "did you mean 'clean'": lambda: revcomp.compile([1, 0], clear=1),
    "clean is -1": lambda: revcomp.compile([1, 0], clean=-1),
    "jobs is 0": lambda: revcomp.compile([1, 0], jobs=0),
    "Executor": lambda: revcomp.compile([1, 0], executor=3),
    "the output for 1 is 4": lambda: revcomp.oracle([0, 4], outputs=2),
    "Boolean": lambda: revcomp.oracle(A + B),
    "number of controls": lambda: revcomp.mcx(-1),
    "control 3 is negated": lambda: revcomp.mcx(3, negated=[3]),
    "at most 3": lambda: revcomp.mcx(1)(4),
    "the circuit first": lambda: revcomp.verify([1, 0], revcomp.mcx(0)),
    "unknown output format": lambda: revcomp.mcx(1).dumps("pla"),
    "cannot tell a format": lambda: revcomp.mcx(1).save("f.doc"),
    "is not a path": lambda: revcomp.load(3),
    "cannot read": lambda: revcomp.load("no such file.rev"),
    "is not text": lambda: revcomp.parse(b"gate"),
}


@pytest.mark.parametrize("message", BAD_CALLS)
def test_every_entry_point_checks_its_input(message):
    with pytest.raises(revcomp.InputError, match=re.escape(message)):
        BAD_CALLS[message]()
