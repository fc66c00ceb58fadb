"""Excel workbooks, through openpyxl. A sheet is read as the CSV that it would be saved as. No formula is run."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any, NamedTuple

from revcomp.formats.document import Document
from revcomp.formats.tables import csv_table
from revcomp.ir.model import Function, with_notes
from revcomp.support import limits
from revcomp.support.choices import choose
from revcomp.support.errors import InputError, MissingExtraError, RevcompError

_EXACT_BELOW = 10**15
"""Excel keeps 15 digits of a number."""
_VALUE = r"[0-9]|True|False|\bT\tF\b"


class _Sheet(NamedTuple):
    text: str
    uncomputed: str | None
    """The first cell whose formula was saved without its value."""


def read(document: Document) -> Function:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(document)
    except RevcompError:
        raise
    except Exception:  # A damaged archive, or its XML, can raise anything.
        raise InputError(f"{document.file} is not an Excel workbook; save it as .xlsx or CSV") from None
    if not (filled := [name for name, sheet in sheets.items() if re.search(_VALUE, sheet.text)]):
        raise InputError(f"{document.file} holds no numbers; if they come from formulas, open it and save it again")
    name = choose(document.function or filled[0], filled, "sheet")
    if (cell := sheets[name].uncomputed) and not document.columns:
        raise InputError(
            f"the formula in {cell} of the sheet {name!r} has no value; open {document.file} in a spreadsheet program "
            "and save it again"
        )
    function = csv_table.read(replace(document, data=sheets[name].text.encode(), encoding="utf-8", function=None))
    unasked = len(filled) > 1 and not document.function
    return with_notes(function, *([f"the sheet {name!r} is read; --function names another"] if unasked else []))


def _sheets(document: Document) -> dict[str, _Sheet]:
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        archive.getinfo("xl/workbook.xml")
        limits.FILE_SIZE.check(sum(item.file_size for item in archive.infolist()), f"{document.file} unpacks to")
    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError.of("openpyxl", "xlsx") from None
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=only) for only in (True, False)
    )
    return {pair[0].title: _sheet(*pair) for pair in zip(values.worksheets, formulas.worksheets, strict=True)}


def _sheet(values: Any, formulas: Any) -> _Sheet:
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows, width, uncomputed = list[list[str]](), 0, None
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        rows.append([_text(cell) for cell in row])
        width = max(width, len(row))
        limits.SOURCE_SIZE.check(len(rows) * (width + 1), f"as text, the sheet {values.title!r} has over")
        for cell, source in zip(row, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                uncomputed = uncomputed or source.coordinate
    stream = io.StringIO()
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return _Sheet(stream.getvalue(), uncomputed)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float) or value != int(value):
        return "" if value is None else " ".join(str(value).split())
    if value >= _EXACT_BELOW:
        return f"{value:.5E}"
    return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
