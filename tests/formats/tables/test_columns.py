import pytest
from helpers import PRESENT, images

import revcomp


def sheet(header, row):
    return header + "\n" + "".join(row.format(x=x, y=y, back=PRESENT.index(x)) + "\n" for x, y in enumerate(PRESENT))


@pytest.mark.parametrize(
    "header",
    [
        "y,x",
        "S(x),x",
        "f(n),n",
        "output (dec),input (dec)",
        "S-box output,S-box input",
        "ciphertext,plaintext",
        "to,from",
        "rot,grün",
    ],
)
def test_the_output_may_come_first(header, load):
    function = load("f.csv", sheet(header, "{y},{x}"))
    assert images(function) == PRESENT
    assert f"{header.split(',')[1]!r} is the input" in revcomp.compile(function).summary()


def test_names_outweigh_the_order_of_the_rows(load):
    assert images(load("f.csv", sheet("x,S(x)", "{back},{x}"))) == PRESENT


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",0", "{x},{y}"),
        (",S", "{x},{y}"),
        (",0,1", "{back},{x},{y}"),
        ("# saved", "{y:.18e}"),
        ("", "{x:.18e} {y:.18e}"),
    ],
)
def test_what_pandas_and_numpy_write(header, row, load):
    assert images(load("f.csv", sheet(header, row))) == PRESENT


def test_columns_are_chosen_by_name_or_position(load):
    text = sheet("x,S(x),Sinv(x)", "{x},{y},{back}")
    with pytest.raises(revcomp.InputError, match=r"--columns 'x,S\(x\)'"):
        load("f.csv", text)
    assert images(load("f.csv", text, columns=["x", "S(x)"])) == images(load("f.csv", text, columns="3,1")) == PRESENT
    with pytest.raises(revcomp.InputError, match="unknown column 'z'"):
        load("f.csv", text, columns="x,z")


HIGH_FIRST = "x3,x2,x1,x0,y3,y2,y1,y0\n" + "\n".join(",".join(f"{x:04b}{y:04b}") for x, y in enumerate(PRESENT))


def test_the_summary_names_the_lowest_bit_and_the_options_that_did_nothing(load):
    summary = revcomp.compile(load("f.csv", HIGH_FIRST, radix=2), bit_order="msb").summary()
    for note in ("'x3' is wire 0 and the lowest bit", "--bit-order has no effect", "--radix has no effect"):
        assert note in summary
    assert images(load("f.csv", HIGH_FIRST, columns="x0,x1,x2,x3,y0,y1,y2,y3")) == PRESENT
    assert "--inputs has no effect" in revcomp.compile(load("f.rev", "gate f(x) { }", inputs=1)).summary()
    assert "--radix has no effect" in load("f.qasm", "qreg q[1];", radix=2).summary()


def test_a_clash_says_which_columns_were_inputs(load):
    with pytest.raises(revcomp.InputError, match="the inputs are 'b', 'c'"):
        load("f.csv", "a',b,c,out\n0,0,0,0\n1,0,0,1\n")
