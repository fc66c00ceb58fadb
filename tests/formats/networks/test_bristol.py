import pytest
from helpers import outputs_of

import revcomp

ADDER = "4 8\n2 2 1\n1 2\n\n2 1 0 1 3 XOR\n4 2 0 3 1 2 4 5 MAND\n2 1 3 2 6 XOR\n2 1 4 5 7 XOR\n"


def test_both_headers(load):
    for text in (ADDER, ADDER.replace("2 2 1\n1 2\n", "2 1 2\n")):
        assert outputs_of(load("f.txt", text), 3) == [x.bit_count() for x in range(8)]


def test_constants_copies_and_inverters(load):
    assert outputs_of(load("f.bristol", "3 4\n1 1\n1 3\n1 1 1 1 EQ\n1 1 0 2 EQW\n1 1 0 3 INV\n"), 1) == [5, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ADDER[:-14], "cut short"),
        (ADDER.replace("MAND", "NAND"), "unknown gate"),
        (ADDER.replace("7 XOR", "9 XOR"), "past the header"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.bristol", text)


def test_a_file_of_multiple_ands_alone_is_recognised(load):
    assert outputs_of(load("f.txt", "1 3\n1 2\n1 1\n\n2 1 0 1 2 MAND\n"), 2) == [0, 0, 0, 1]
