import pytest
from helpers import PRESENT, images, shuffled

import revcomp

HEX, DIGITS = [f"{y:X}" for y in PRESENT], [f"{x:X}" for x in range(16)]


@pytest.mark.parametrize(
    "rows",
    [
        [["x", *DIGITS], ["S(x)", *HEX]],
        [["S[x]", *HEX], ["x", *DIGITS]],
        [["Table 1"], ["input", *range(16)], ["output", *PRESENT]],
        [DIGITS, HEX],
        [["x", *range(8)], ["S(x)", *PRESENT[:8]], ["x", *range(8, 16)], ["S(x)", *PRESENT[8:]]],
        [PRESENT[:8], PRESENT[8:]],
    ],
)
@pytest.mark.parametrize("mark", [",", "\t", " "])
def test_side_by_side(rows, mark, load):
    assert images(load("f.csv", "\n".join(mark.join(map(str, row)) for row in rows))) == PRESENT


@pytest.mark.parametrize(("top", "side"), [("{:x}", "{:x}"), ("{:02x}", "{:x}0"), ("x{:X}", "{:X}x"), ("{}", "{}")])
@pytest.mark.parametrize(("mark", "corner"), [(",", ""), (",", "x\\y"), (" ", "")])
def test_a_grid_with_labels(top, side, mark, corner, load):
    box = shuffled(8)
    rows = [[corner, *map(top.format, range(16))]]
    rows += [[side.format(i), *(f"{y:02x}" for y in box[16 * i : 16 * i + 16])] for i in range(16)]
    assert images(load("f.csv", "\n".join(map(mark.join, rows)))) == box


def test_a_bare_grid_whose_first_row_counts_keeps_that_row(load):
    box = [*range(4), *range(15, 3, -1)]
    assert images(load("f.csv", "\n".join(",".join(map(str, box[i : i + 4])) for i in range(0, 16, 4)))) == box


def test_a_grid_that_lost_a_column_is_refused(load):
    with pytest.raises(revcomp.InputError, match="fill the grid"):
        load("f.csv", "\n".join(",".join(map(str, shuffled(6)[i : i + 7])) for i in range(0, 64, 8)))


def test_a_fence_and_full_width_digits(load):
    assert images(load("f.csv", "```csv\n０,１,０,０\n１,０,０,０\n０,０,１,０\n０,０,０,１\n```\n")) == [1, 0, 2, 3]
