"""Finds the header and the rows of values in what a spreadsheet or a person saved."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from revcomp.formats.document import Document
from revcomp.formats.tables.layouts import Row, transposed, unlabelled
from revcomp.formats.tables.numerals import NUMERAL, without_exponent

_SPELLINGS = {"true": "1", "false": "0", "x": "-", "*": "-", "?": "-", "–": "-", "->": "", "→": "", "=>": "", "|": ""}
_INDEX_NAMES = ("", "#", "no", "no.", "nr", "index", "row")
_MOST_PRINTED = 1100
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|//)")  # A spreadsheet's #N/A or #REF! is a bad value, not a comment.

_Cells: TypeAlias = tuple[re.Match[str], list[str]]
"""A row's first line, and its cells."""


class Grid(NamedTuple):
    """`header` is empty unless every column has a name. `unused` names the columns that hold no numbers."""

    header: list[str]
    rows: list[Row]
    unused: list[str]
    layout: str = ""
    """"rows" if the table was printed side by side, or "grid" if it was a list with labels around it."""
    blank: tuple[str, ...] = ()
    """The named columns in which every row has an empty cell."""


def read_grid(document: Document) -> Grid:
    """Leaves out titles, comments, rules, and columns that are empty, hold remarks or number the rows."""
    header: list[str] = []
    rows: list[Row] = []
    lines = [
        (line, raw)
        for line, raw in _split(document)
        if any(raw) and not re.fullmatch(r"[-=+:|\s]{3,}|\s*```\w*\s*", line[0])
    ]
    lines = _with_letters_as_bits(lines)
    if len(lines) <= _MOST_PRINTED and not document.matrix:
        printed = [Row([*map(_plain, raw)], line.start()) for line, raw in lines if not _COMMENT.match(line[0])]
        if body := unlabelled(printed):
            return Grid([], body, [], "grid")
        if turned := transposed(printed):
            return Grid(*turned, [], "rows")
    for line, raw in document.followed(lines, lambda each: each[0].start()):
        cells = [_value(cell) for cell in raw]
        if (_COMMENT.match(line[0]) and (rows or raw[0] != "#")) or not any(cells):
            continue
        if not rows and not raw[0] and raw[1:] == [*map(str, range(len(raw) - 1))] and lines[-1][1][0]:
            header = ["index", *(f"column {name}" for name in raw[1:])]  # pandas names its columns by number.
            continue
        numeric = all(map(_is_value, cells)) and re.search("[0-9]", "".join(cells)) and not _names(raw)
        under_header = len(cells) == len(header) and 2 * sum(map(str.isdigit, cells)) >= len(cells)
        if rows or cells[0][:1].isdigit() or numeric or under_header:
            rows.append(Row(cells, line.start()))
        else:
            header = raw
    filled = {i for row in rows for i, cell in enumerate(row.cells) if cell}
    numbers = {i for row in rows for i, cell in enumerate(row.cells) if cell and _is_value(cell)}
    used = sorted(i for i in filled if i in numbers or i >= len(header))
    unused = [name for i, name in enumerate(header) if name and i not in numbers]
    shortest = min((len(row.cells) for row in rows), default=0)
    blank = tuple(name for i, name in enumerate(header[:shortest]) if i not in filled and _value(name))
    header = [header[i] if i < len(header) else "" for i in used]
    rows = [Row([row.cells[i] if i < len(row.cells) else "" for i in used], row.offset) for row in rows]
    rows = [row for row in rows if any(row.cells)]
    numbered = len(used) > 2 and header[0].lower() in _INDEX_NAMES and all(header[1:])
    if numbered and not document.columns and len({row.cells[0] for row in rows}) == len(rows) > 2:
        header, rows = header[1:], [Row(row.cells[1:], row.offset) for row in rows]
    if len(header) == 2 and header[1] and not header[0]:
        header[0] = "index"
    return Grid(header if all(header) else [], rows, unused, blank=blank)


def _with_letters_as_bits(lines: list[_Cells]) -> list[_Cells]:
    """T and F as 1 and 0, if most rows hold nothing else. Elsewhere F is fifteen."""
    for true, false in ("TF", "tf"):
        bits = {true: "1", false: "0", "-": "-", "": ""}
        lettered = {i for i, (_, cells) in enumerate(lines) if all(cell in bits for cell in cells)}
        if 2 * len(lettered) > len(lines) and any(true in lines[i][1] for i in lettered):
            return [
                (line, [bits[cell] for cell in cells] if i in lettered else cells)
                for i, (line, cells) in enumerate(lines)
            ]
    return lines


def _split(document: Document) -> Iterator[_Cells]:
    """Each row's first line and its cells, parted by the mark that the last lines have in common, or by spaces."""
    lines = list(re.finditer(r"^[^\S\n]*+\S.*$", document.text, re.MULTILINE))
    sample = [re.sub(r"([,;|])\s+", r"\1", m[0]).strip() for m in lines[-99:] if not _COMMENT.match(m[0])][-9:]
    delimiter = max("\t;,|", key=lambda mark: sum(mark in line for line in sample))
    one_cell_each = not any(len(line.split()) > 1 for line in sample[1:])
    ends_in_an_empty_cell = (
        one_cell_each and lines and lines[-1][0].endswith("\t") and re.search(r"\S\t\S", document.text)
    )
    if 2 * sum(delimiter in line for line in sample) < len(sample) and not ends_in_an_empty_cell:
        yield from ((line, line[0].split()) for line in lines)
        return
    reader = csv.reader((m[0] + "\n" for m in lines), delimiter=delimiter, skipinitialspace=True)
    while reader.line_num < len(lines):
        line = lines[reader.line_num]
        try:
            yield line, [cell.strip() for cell in next(reader)]
        except csv.Error as error:
            raise document.error(f"this row cannot be read ({error}); check its quotes", line.start()) from None


def _is_value(cell: str) -> bool:
    return bool(NUMERAL.fullmatch(cell) or re.fullmatch(r"[-01]*|[-+0-9][-+0-9.,eE]*", cell))


def _names(cells: list[str]) -> bool:
    """Whether cells such as a0 and b1 are names, though they could be hexadecimal."""
    return len(cells) > 2 and all(re.fullmatch("[a-f][01]?[0-9]", cell, re.IGNORECASE) for cell in cells)


def _value(cell: str) -> str:
    return _SPELLINGS.get((plain := _plain(cell)).lower(), plain)


def _plain(cell: str) -> str:
    if not cell.isascii() and cell.isdecimal():
        cell = "".join(str(int(digit)) for digit in cell)
    if not cell.isdigit():
        cell = without_exponent(cell)
        cell = re.sub(r'^="(.*)"$|^\'(.*)$', r"\1\2", cell)  # How spreadsheets protect leading zeros.
        cell = re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", cell)
    return cell
