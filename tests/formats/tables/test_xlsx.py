import io

import pytest
from helpers import (
    PRESENT,
    images,
)

import revcomp

openpyxl = pytest.importorskip("openpyxl")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


BOOK = workbook(
    notes=[["words alone"]],
    box=[["PRESENT"], [], [None, "S(x)", "x"], *([None, float(y), x] for x, y in enumerate(PRESENT))],
    rows=[["x", *range(4)], ["y", 0, 2, 3, 1]],
    truth=[["a", "out"], [False, True], [True, False]],
)


def test_sheets(load):
    assert images(load("f.xlsx", BOOK)) == images(load("f", BOOK)) == PRESENT
    assert "the sheet 'box' is read" in revcomp.compile(load("f.xlsx", BOOK)).summary()
    assert images(load("f.xlsx", BOOK, function="rows")) == [0, 2, 3, 1]
    assert images(load("f.xlsx", BOOK, function="truth")) == [1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOOK[:-99], "not an Excel workbook"),
        (workbook(a=[["=SUM(A:A)"]]), "formulas"),
        (workbook(a=[[0, 10**16], [1, 1]]), "rounded"),
        (workbook(a=[["a", "y", "z"], [0, 1, "=A2"], [1, 0, "=A3"]]), "formula in C2"),
        (workbook(a=[["x", "S(x)"], [0], [1]]), "holds no numbers"),
    ],
    ids=["cut", "formula", "long", "formula column", "empty column"],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.xlsx", text)
