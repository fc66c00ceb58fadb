import pytest
from helpers import outputs_of

import revcomp

HALF_ADDER = "aag 5 2 0 2 3\n2\n4\n10\n6\n10 7 9\n6 2 4\n8 3 5\ni0 a\ni1 b c\no0 sum\no1 carry\nc\nany text\n"


def test_text_in_any_order_with_names(load):
    function = load("f.aag", HALF_ADDER)
    assert outputs_of(function, 2) == [0, 1, 1, 2] and [w.name for w in function.wires] == ["a", "b c", "sum", "carry"]


def test_binary_with_a_long_difference_and_constant_outputs(load):
    circuit = revcomp.compile(load("f.aig", b"aig 101 100 0 3 1\n203\n1\n0\n\x02\xc5\x01"))
    assert [circuit(x) >> 100 for x in (0, 1, 1 << 99, 1 | 1 << 99)] == [3, 3, 2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("aag 1 0 1 1 0\n2 3\n2\n", "latch"),
        ("aag 2 1 0 1 1\n2\n4\n4 4 2\n", "loop"),
        ("aag 2 1 0 1 0\n2\n4\n", "nothing drives"),
        (HALF_ADDER[:25], "cut short|expected"),
        ("aag 1 1 0 1 0\n2\n6\n", "past the header"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.aag", text)
