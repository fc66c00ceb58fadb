import io

import numpy as np
import pytest
from helpers import PRESENT, images

import revcomp


@pytest.mark.parametrize(
    "text",
    [
        f"SBOX = {PRESENT}",
        "12 " + " ".join(f"+{y:#o}" for y in PRESENT[1:]),
        "4\n" + " ".join(map(str, PRESENT)),
        " ".join(f"{y:X}" for y in PRESENT),
        " ".join(f"{y:04b}" for y in PRESENT),
        "int s[16] = {" + ", ".join(f"{y}u" for y in PRESENT) + "}; // 4 bits",
    ],
)
def test_spellings(text, load):
    assert images(load("f.txt", text)) == PRESENT


def test_a_list_counted_from_one_is_explained(load):
    with pytest.raises(revcomp.InputError, match="--count-from 1"):
        load("f.txt", "1 3 4 2")
    assert images(load("f.txt", "1 3 4 2", count_from=1)) == [0, 2, 3, 1]


def saved(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


@pytest.mark.parametrize("dtype", ["u1", ">i4", "f8"])
def test_npy(dtype, load):
    assert images(load("f.npy", saved(np.array(PRESENT, dtype)))) == PRESENT


@pytest.mark.parametrize(
    "data", [saved(np.eye(2, 3)), saved(np.array([0, None])), saved(np.array([0, 0.5])), saved(np.arange(4))[:-1]]
)
def test_other_arrays_are_refused(data, load):
    with pytest.raises(revcomp.InputError, match=r"save one row|write it again"):
        load("f.npy", data)


def test_one_run_of_digits(load):
    assert images(load("f.txt", "C56B90AD3EF84712")) == PRESENT


def test_one_of_several_arrays(load):
    text = "const u8 sbox[4] = {0, 2, 3, 1};\nconst u8 inv[4] = {0, 3, 1, 2};\n"
    with pytest.raises(revcomp.InputError, match="arrays sbox, inv; choose one with --function"):
        load("f.c", text)
    assert images(load("f.c", text, function="inv")) == [0, 3, 1, 2]


def test_a_look_up_of_any_length(load):
    values = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5]
    for function in (load("f.lst", str(values)), load("f.json", str(values)), revcomp.oracle(values)):
        assert [y >> 4 for y in images(function)[:11]] == values
        assert "any output for x from 11 up" in revcomp.compile(function).summary()


@pytest.mark.parametrize("values", [PRESENT[:-1], PRESENT[:5] + PRESENT[6:], [*PRESENT, 2]])
def test_a_permutation_with_an_entry_lost_or_added_is_no_look_up(values, load):
    with pytest.raises(revcomp.InputError, match="--inputs N"):
        load("f.lst", str(values))
    assert [y >> 5 for y in images(load("f.lst", str(values), inputs=5))[: len(values)]] == values
