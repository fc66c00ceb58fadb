import pytest
from helpers import images, outputs_of

import revcomp


def test_truth_tables(load):
    for function in (revcomp.oracle("01110100"), load("f.txt", "01110100\n"), load("f.lst", "01110100")):
        assert outputs_of(function, 3) == [0, 1, 1, 1, 0, 1, 0, 0]
    for function in (revcomp.oracle(["0110", "0001"]), load("f.tt", "0110  # sum\n0001\n")):
        assert outputs_of(function, 2) == [0, 1, 1, 2]
    assert revcomp.compile(revcomp.oracle("0-01-1--")).cost.toffoli == 0


def test_a_string_is_a_numeral_and_a_tuple_lists_wires():
    assert images(revcomp.compile({"001": "011", "011": "001"})) == [0, 3, 2, 1, 4, 5, 6, 7]
    assert images(revcomp.compile({(1, 0, 0): (True, True, False), (1, 1, 0): (1, 0, 0)})) == [0, 3, 2, 1, 4, 5, 6, 7]
    assert outputs_of(revcomp.oracle({"00": "00", "01": "10", "10": "00", "11": 1}), 2) == [0, 2, 0, 1]


@pytest.mark.parametrize("value", ["011", "01x1", ["01", "0110"], {"0": 1, "10": 0}, {"2": 1}, {"1": 0, (1,): 1}])
def test_mistakes(value):
    with pytest.raises(revcomp.InputError, match=r"no truth table|no state|same state"):
        revcomp.oracle(value)


def test_a_truth_file_starts_with_the_highest_input(load, cli):
    for name, order, wanted in [
        ("f.truth", None, [0, 0, 1, 0]),
        ("f.tt", None, [0, 1, 0, 0]),
        ("f.truth", "lowest-first", [0, 1, 0, 0]),
        ("f.tt", "highest-first", [0, 0, 1, 0]),
    ]:
        assert outputs_of(load(name, "0100\n", truth_order=order), 2) == wanted
    assert cli("run", "f.tt", "x=2", "--truth-order", "highest-first").stdout == "x=2 y=1\n"
