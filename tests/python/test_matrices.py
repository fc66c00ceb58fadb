import io

import numpy as np
import pytest
from helpers import (
    images,
    permutation_matrix,
)

import revcomp

STATES = permutation_matrix([1, 2, 3, 0]).astype(int)
BITS = np.array([[1, 1, 0], [0, 1, 1], [0, 0, 1]])


def files(matrix):
    for order in "CF":
        np.save(buffer := io.BytesIO(), np.array(matrix, complex, order=order))
        yield "f.npy", buffer.getvalue()
    for mark in ", ":
        np.savetxt(buffer := io.BytesIO(), matrix, delimiter=mark)
        yield "f.txt", buffer.getvalue()
    yield from (("f.json", str(matrix.tolist())), ("f.txt", str(matrix)), ("f.txt", f"M = {matrix.tolist()}"))


def test_a_permutation_matrix_acts_on_columns(load):
    for given_ in (STATES, STATES.tolist(), STATES + 0j, *(load(*file) for file in files(STATES))):
        assert images(revcomp.compile(given_)) == [1, 2, 3, 0]


def test_a_linear_map_takes_the_keyword(load):
    wanted = [x ^ x >> 1 for x in range(8)]
    assert images(revcomp.compile(BITS, matrix="linear")) == wanted
    assert all(images(load(*file, matrix="linear")) == wanted for file in files(BITS))
    assert revcomp.compile(STATES, matrix="linear").width == 4
    assert revcomp.compile(np.tri(200), matrix="linear").cost.cx == 199
    with pytest.raises(revcomp.InputError, match="--matrix linear"):
        load("f.json", str(BITS.tolist()))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 1], [1, 1]], "both 0 and 3"),
        ([[0, -1], [1, 0]], "holds -1"),
        ([[1, 0], [1]], "equal length"),
        ([[1, 0]], "shape"),
        ([[np.nan]], "holds nan"),
    ],
)
def test_mistakes(matrix, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.compile(matrix, matrix="linear")
