import pytest
from helpers import assert_computes, images, outputs_of

import revcomp
from revcomp.ir.model import step_of


def outputs(function):
    """The first output for each input, with - where it is free."""
    values, free = step_of(function).columns()
    return "".join("-" if loose else str(value) for value, loose in zip(values[0], free[0], strict=True))


@pytest.mark.parametrize(
    ("kind", "wanted"),
    [("f", "0100"), ("fd", "01-0"), ("fr", "01--"), ("fdr", "01--"), ("r", "0111"), ("dr", "01-1"), ("", "01-0")],
)
def test_each_type(kind, wanted, load):
    assert outputs(load("f.pla", f".i 2\n.o 1\n{kind and '.type'} {kind}\n00 0\n10 1\n01 -\n11 ~\n")) == wanted


def test_overlapping_cubes_are_ored_or_xored(load):
    assert outputs(load("f.pla", ".i 2\n.o 1\n1- 1\n-1 1\n")) == "0111"
    assert outputs(load("f.pla", ".i 2\n.o 1\n.type esop\n1- 1\n-1 1\n")) == "0110"


def test_bars_spaces_split_cubes_and_names(load):
    function = load("f.pla", ".i 2\n.o 2\n.ilb a b\n.ob u v\n1 0|1 0\n01\n01\n.end\nignored")
    assert [wire.name for wire in function.wires] == ["a", "b", "u", "v"]
    assert images(function)[:4] == [0, 0b0101, 0b1010, 3]
    assert "not a bijection" in revcomp.compile(function).summary()


def test_a_cube_list_too_wide_for_a_table(load):
    circuit = revcomp.compile(load("f.pla", f".i 80\n.o 1\n{'1' * 40}{'-' * 40} 1\n{'-' * 30}{'1' * 50} 1\n"))
    low, high = 2**40 - 1, 2**80 - 2**30
    states = [low, high, low | high, low - 1, high ^ 2**79]
    assert_computes(circuit, lambda s: s ^ (s & low == low or s & high == high) << 80, states)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".i 2\n.o 1\n101 1\n", r"f.pla:3:1: a cube here is 2 inputs"),
        (".i 2\n.o 1\n.mv 3 0 2 2 2\n", "two-valued"),
        (".i 2\n.o 1\n.type fr\n1- 1\n11 0\n", "both 1 and 0 for the input 11"),
        (".i 2\n.o 1\n.ilb a\n", "1 names for 2 columns"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.pla", text)


def test_other_forms_that_espresso_reads(load):
    assert outputs(load("f.pla", ".mv 3 2 1\n11 1\n")) == "0001"
    assert "'.foo' is ignored" in revcomp.compile(load("f.pla", ".i 2\n.o 1\n.foo bar\n11 1\n")).summary()
    function = load("f.pla", ".i 2\n.o 3\n.ilb a\n b\n.ob u\n v\n w\n11 101\n")
    assert [wire.name for wire in function.wires] == list("abuvw")


def test_an_esop_file_needs_no_type(load):
    text = ".i 2\n.o 1\n1- 1\n-1 1\n.e\n"
    assert outputs_of(load("f.esop", text), 2) == [0, 1, 1, 0]
    assert outputs_of(load("f.pla", text), 2) == outputs_of(load("f.esop", ".type f\n" + text), 2) == [0, 1, 1, 1]
