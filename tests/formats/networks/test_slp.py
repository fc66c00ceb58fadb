import pytest
from helpers import outputs_of

import revcomp

ADDER = """% Counts its three inputs.
begin circuit Count
Inputs: u1:u0 c  # Down, and one more.
Outputs: s0:s1
Internal: t1:t4
GateSyntax: GateName Output Inputs
begin SLP
XOR t1 u0 c
XNOR t2 u1 c  % Inverted.
XOR t3 t2 1
and t4 t1 t3
XOR s1 t4 c
XOR s0 t1 u1
end SLP
end circuit
"""


@pytest.mark.parametrize("name", ["f.slp", "f.txt"])
def test_ranges_constants_and_comments(name, load):
    function = load(name, ADDER)
    assert [wire.name for wire in function.wires] == ["u1", "u0", "c", "s0", "s1"]
    assert outputs_of(function, 3) == [x.bit_count() for x in range(8)]


def test_one_circuit_of_several(load):
    text = ADDER + ADDER.replace("Count", "Odd").replace("s0:s1", "s0")
    assert "'Count' is read" in revcomp.compile(load("f.slp", text), effort="fast").summary()
    assert outputs_of(load("f.slp", text, function="Odd"), 3) == [x.bit_count() % 2 for x in range(8)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("end SLP\nend circuit", "", "cut short"),
        ("Output Inputs", "Inputs Output", "expected"),
        ("u1:u0", "u1:v0", "no range"),
        ("u1:u0", "u1:u999999999", "wire limit"),
        ("XOR t1 u0 c", "XOR t1 u0", "two signals"),
        ("XOR s1", "XOR t1", "driven twice"),
    ],
)
def test_mistakes(old, new, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.slp", ADDER.replace(old, new))
