import pytest
from helpers import images

import revcomp


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n00,00\n01,10\n10,11\n11,01\n",
        "x,y\n0,0\n1,10\n10,11\n11,1\n",
        'x,y\n="00",="00"\n="01",="10"\n="10",="11"\n="11",="01"\n',
        "x;y\n0,0;0,0\n1,0;2,0\n2,0;3,0\n3,0;1,0\n",
        "out,in\n0,0\n2,1\n3,2\n1,3\n",
        ",in,out\n0,0,0\n1,1,2\n2,2,3\n3,3,1\n",
        "0 -> 0\n1 -> 2\n2 -> 3\n3 -> 1\n",
        "a,b,a',b'\nFALSE,FALSE,FALSE,FALSE\nTRUE,FALSE,FALSE,TRUE\nFALSE,TRUE,TRUE,TRUE\nTRUE,TRUE,TRUE,FALSE\n",
        "0,2,3,1\n",
        "My S-box\n0,2,3,1\n",
        "x,y,remark\n0,0,stays put\n1,2,\n2,3,up\n3,1,down\n",
        "b',a',a,b\n0,0,0,0\n1,0,1,0\n1,1,0,1\n0,1,1,1\n",
    ],
)
def test_what_spreadsheets_write(text, load):
    assert images(load("f.csv", text)) == [0, 2, 3, 1]


def test_ten_or_two_is_asked_when_nothing_settles_it(load):
    text = "x,y\n0,0\n1,10\n2,11\n3,10\n"
    with pytest.raises(revcomp.InputError, match=r"f.csv:3:1: is 10 binary or decimal.*--radix 2"):
        load("f.csv", text)
    assert [y >> 2 for y in images(load("f.csv", text, radix=10))[:4]] == [0, 10, 11, 10]
    assert [y >> 2 for y in images(load("f.csv", text, radix=2))[:4]] == [0, 2, 3, 2]


def test_columns_keep_their_order_and_the_inputs_are_found(load):
    function = load("f.csv", "a,b,both\n0,-,0\n1,0,0\n1,1,1\n")
    assert [wire.name for wire in function.wires] == ["a", "b", "both"]
    assert images(function)[:4] == [0, 1, 2, 7]
    assert "the inputs are 'a', 'b'; 'a' is wire 0 and the lowest bit" in revcomp.compile(function).summary()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0,1\n1,0\n3,2\n", "no row for the input 2"),
        ("x,y\n0,1\n1,0\n1,1\n", "f.csv:4:1: an earlier row"),
        ("in,out\n0,\n1,\n", "column 'out' holds no numbers"),
        ("x,y\n#N/A,1\n1,0\n", "f.csv:2:1: '#N/A' is not a whole number"),
        ("x,y\n0,1.01E+11\n1,0\n", "a spreadsheet has rounded"),
        ("x,y\n1,2\n2,1\n3,4\n4,3\n", "--count-from 1"),
        ("a,b,c\n0,0,1\n0,1\n", "f.csv:3:1: this row has 2 values"),
        ("a,b,c\n0,0,1\n0,1,2\n", "'2' is not a bit"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.csv", text)


def test_letters_for_true_and_false(load):
    assert images(load("f.csv", "a,b,a',b'\nF,F,F,T\nT,F,F,F\nF,T,T,T\nT,T,T,F\n")) == [2, 0, 3, 1]


def test_an_empty_column_is_named(load):
    for header, name in (("x,S(x)", "S"), ("x,y,z", "z")):
        rows = "".join(f"{x}{f',{x ^ 1}' if name == 'z' else ''},\n" for x in range(4))
        with pytest.raises(revcomp.InputError, match=f"the column '{name}.* holds no numbers"):
            load("f.csv", f"{header}\n{rows}")
    assert images(load("f.csv", f"x,y,z\n{rows}", columns="x,y")) == [1, 0, 3, 2]
    assert images(load("f.csv", f"x,y,Remarks\n{rows}")) == [1, 0, 3, 2]


@pytest.mark.parametrize("name", ["f.txt", "f.lst"])
@pytest.mark.parametrize("sizes", ["3 3", "3"])
def test_a_matrix_under_its_size(name, sizes, load):
    assert images(load(name, f"{sizes}\n1 0 0\n1 1 0\n0 0 1\n", matrix="linear")) == [0, 3, 2, 1, 4, 7, 6, 5]
    with pytest.raises(revcomp.InputError, match="--matrix linear"):
        load(name, "3 3\n1 0 0\n1 1 0\n0 0 1\n")
