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
    "data", [saved(np.eye(2)), saved(np.array([0, None])), saved(np.array([0, 0.5])), saved(np.arange(4))[:-1]]
)
def test_other_arrays_are_refused(data, load):
    with pytest.raises(revcomp.InputError, match=r"save one row|write it again"):
        load("f.npy", data)
