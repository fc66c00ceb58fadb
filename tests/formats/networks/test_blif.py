import pytest
from helpers import outputs_of

import revcomp
from revcomp.ir.model import notes_of

ADDER = """.model adder
.inputs a b \\
  c
.outputs sum carry
.subckt half x=a y=b s=p c=g
.subckt half x=p y=c s=sum c=h
.names g h carry  # The zeros.
00 0
.end
.model half
.inputs x y
.outputs s c
.names x y s
01 1
10 1
.names x y c
11 1
.end
"""


def test_covers_and_subcircuits(load):
    assert outputs_of(load("f.blif", ADDER), 3) == [x.bit_count() for x in range(8)]
    assert outputs_of(load("f.txt", ".inputs a\n.outputs u v a\n.names u\n.names v\n1\n.end\n"), 1) == [2, 6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".inputs a\n.outputs y\n.latch a y\n.end", "latch"),
        (".inputs a\n.outputs y\n.names y a y\n11 1\n.end", "loop"),
        (".inputs a\n.outputs y\n.end", "drives signal 'y'"),
        (ADDER.replace("10 1", "10 0"), "has both"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.blif", text)


def test_the_top_model_is_the_one_that_no_other_calls(load):
    top, half = ADDER.split(".model half")
    text = f".model half{half}{top}"
    assert outputs_of(load("f.blif", text), 3) == [x.bit_count() for x in range(8)]
    assert outputs_of(load("f.blif", text, function="half"), 2) == [0, 1, 1, 2]
    assert "'adder' is read" in str(notes_of(load("f.blif", text + top.replace("adder", "again"))))


def test_a_missing_end_is_noted(load):
    function = load("f.blif", ADDER[:-5])
    assert outputs_of(function, 3) == [x.bit_count() for x in range(8)] and "cut short" in notes_of(function)[0]
