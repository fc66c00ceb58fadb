"""Truth tables from spreadsheets: a column for each bit, or one of inputs and one of outputs."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from revcomp.formats import lists
from revcomp.formats.document import Document
from revcomp.formats.numerals import NUMERAL, in_base, read_numbers
from revcomp.formats.truth_table import classify
from revcomp.function.expression import Lookup, bits
from revcomp.function.model import Function
from revcomp.function.steps import Xor
from revcomp.support import limits
from revcomp.support.arrays import integers, ones, scatter
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, register

_SPELLINGS = {"true": "1", "false": "0", "x": "-", "*": "-", "?": "-", "–": "-", "->": "", "→": "", "=>": "", "|": ""}
_OUTPUT_NAME = re.compile(r".*['’′]|(out|output)[ _\[]?\w{0,3}\]?|.*[ _]out", re.IGNORECASE)
_INDEX_NAMES = ("", "#", "no", "no.", "nr", "index", "row")


class _Row(NamedTuple):
    cells: list[str]
    offset: int


class _Entry(NamedTuple):
    """A cube of inputs, and its outputs with the mask of those that are free."""

    care: int
    state: int
    image: int
    free: int


def read(document: Document) -> Function:
    header, rows = _grid(document)
    columns = len(rows[0].cells) if rows else 0
    ragged = next((row for row in rows if len(row.cells) != columns or "" in row.cells), None)
    only_bits = all(cell in ("0", "1", "-", "") for row in rows for cell in row.cells)
    folded = not only_bits and ((columns > 2 and not header) or ((columns > 2 or not header) and _runs_on(rows)))
    if len(rows) < 2 or columns < 2 or folded:
        cells = [(cell, row.offset) for row in rows for cell in row.cells if cell]
        return lists.from_words([cell for cell, _ in cells], [offset for _, offset in cells], document)
    if ragged:
        filled = sum(map(bool, ragged.cells))
        raise document.error(
            f"this row has {plural(filled, 'value')}, but the table has {columns} columns; "
            "fill each, with - for a free bit",
            ragged.offset,
        )
    if columns == 2:
        return _numbers(header, rows, document)
    for row in rows:
        if bad := [cell for cell in row.cells if cell not in ("0", "1", "-")]:
            raise document.error(
                f"{show(bad[0])} is not a bit; use 0, 1 or -, or two columns of input and output numbers", row.offset
            )
    return _bit_columns(header, rows, document)


def _runs_on(rows: Sequence[_Row]) -> bool:
    """Whether the rows are one list, folded: they hold 0 to N-1 once each, but not as a column of inputs."""
    cells = [cell for row in rows for cell in row.cells if cell]
    for base in (10, 16):
        if (values := in_base(cells, base)) and sorted(values) == list(range(len(cells))):
            return len(rows[0].cells) > 2 or values[::2] != list(range(len(rows)))
    return False


def _grid(document: Document) -> tuple[list[str], list[_Row]]:
    """The header, if there is one, and the rows of values, without empty columns or a column of row numbers."""
    lines = list(re.finditer(r"^[^\S\n]*+\S.*$", document.text, re.MULTILINE))
    sample = [re.sub(r"([,;|])\s+", r"\1", m[0]) for m in lines[-99:] if not m[0].lstrip().startswith("#")][-9:]
    delimiter = max("\t;,|", key=lambda mark: sum(mark in line.strip() for line in sample))
    delimited = 2 * sum(delimiter in line.strip() for line in sample) >= len(sample)
    header: list[str] = []
    rows: list[_Row] = []
    reader = csv.reader((m[0] + "\n" for m in lines), delimiter=delimiter, skipinitialspace=True) if delimited else None
    done = 0
    while done < len(lines):
        line = lines[done]
        try:
            raw = [cell.strip() for cell in next(reader)] if reader else line[0].split()
        except csv.Error as error:
            raise document.error(f"this row cannot be read ({error}); check its quotes", line.start()) from None
        done = reader.line_num if reader else done + 1
        cells = [_value(cell) for cell in raw]
        if (
            not any(cells)
            or (re.match(r"\s*(#|//)", line[0]) and (rows or raw[0] != "#"))
            or re.fullmatch(r"[-=+:|\s]{3,}", line[0])
        ):
            continue
        numeric = all(NUMERAL.fullmatch(cell) or re.fullmatch("[-01]*", cell) for cell in cells)
        if rows or cells[0][:1].isdigit() or (numeric and re.search("[0-9]", "".join(cells)) and not _names(raw)):
            rows.append(_Row(cells, line.start()))
        else:
            header = raw
    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    header = [header[i] if i < len(header) else "" for i in used]
    counted = [row.cells[used[0]] if used[0] < len(row.cells) else "" for row in rows] if len(used) > 2 else []
    if counted and header[0].lower() in _INDEX_NAMES and all(header[1:]) and len({*counted}) == len(rows) > 2:
        used, header = used[1:], header[1:]
    rows = [_Row([row.cells[i] if i < len(row.cells) else "" for i in used], row.offset) for row in rows]
    return header if all(header) else [], rows


def _names(cells: list[str]) -> bool:
    """Whether cells such as a0 and b1 are names, though they could be hexadecimal."""
    return len(cells) > 2 and all(re.fullmatch("[a-f][01]?[0-9]", cell, re.IGNORECASE) for cell in cells)


def _value(cell: str) -> str:
    if not cell.isdigit():
        cell = re.sub(r'^="(.*)"$|^\'(.*)$', r"\1\2", cell)  # How spreadsheets protect leading zeros.
        cell = re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", cell)
    return _SPELLINGS.get(cell.lower(), cell)


def _bit_columns(header: list[str], rows: Sequence[_Row], document: Document) -> Function:
    columns = len(rows[0].cells)
    marked = [bool(_OUTPUT_NAME.fullmatch(name)) or name in header[:i] for i, name in enumerate(header)]
    inputs, notes = document.inputs, []
    if inputs is None and any(marked) and all(marked[marked.index(True) :]):
        inputs = marked.index(True)
    if inputs is None:
        covered = (sum(1 << row.cells[:n].count("-") for row in rows) == 1 << n for n in range(1, min(columns, 32)))
        inputs = next((n for n, whole in enumerate(covered, 1) if whole), None)
        notes.append(f"the first {inputs} of the {columns} columns are read as inputs; --inputs changes that")
    if not inputs or inputs >= columns:
        raise document.error(
            f"cannot tell which of the {columns} columns are inputs, since {len(rows)} rows fill no whole table; "
            "check for missing rows, or pass --inputs N",
            rows[0].offset,
        )
    entries = [
        _Entry(*_cube("".join(row.cells[:inputs])[::-1]), *_image("".join(row.cells[inputs:])[::-1])) for row in rows
    ]
    wires = [Wire(name) for name in header] or register("x", inputs) + register("y", columns - inputs)
    return _function(wires[:inputs], wires[inputs:], entries, rows, document, notes)


def _cube(pattern: str) -> tuple[int, int]:
    return int(pattern.replace("0", "1").replace("-", "0"), 2), int(pattern.replace("-", "0"), 2)


def _image(pattern: str) -> tuple[int, int]:
    care, value = _cube(pattern)
    return value, care ^ (1 << len(pattern)) - 1


def _numbers(header: list[str], rows: Sequence[_Row], document: Document) -> Function:
    if header and _OUTPUT_NAME.fullmatch(header[0]) and not _OUTPUT_NAME.fullmatch(header[1]):
        header, rows = header[::-1], [_Row(row.cells[::-1], row.offset) for row in rows]
    left, right = ([row.cells[i] for row in rows] for i in (0, 1))
    offsets = [row.offset for row in rows]
    if all(re.fullmatch("[-01]+", cell) for cell in left) and "-" in "".join(left) and len({*map(len, left)}) == 1:
        cubes, base, n = [_cube(cell) for cell in left], 2, len(left[0])
    else:
        try:
            states, base = read_numbers(left, offsets, document)
        except InputError:  # The radix may be meant for the outputs alone.
            states, base = read_numbers(left, offsets, replace(document, radix=None))
        if (
            document.count_from is None
            and sorted(states) == list(range(1, len(states) + 1))
            and len(states).bit_count() == 1
        ):
            raise document.error(
                f"the inputs run from 1 to {len(states)}, but states count from 0; pass --count-from 1", offsets[0]
            )
        states = [state - (document.count_from or 0) for state in states]
        n = document.inputs or max(1, max(states).bit_length())
        cubes = [(-1, state) for state in states]
    if all(re.fullmatch("[-01]+", cell) for cell in right) and any("-" in cell and len(cell) > 1 for cell in right):
        m = max(map(len, right))
        images = [_image(cell.rjust(m, "-" if cell == "-" else "0")) for cell in right]
    else:
        given = [i for i, cell in enumerate(right) if cell != "-"]
        values, own = read_numbers(
            [right[i] for i in given] or ["0"], [offsets[i] for i in given] or [0], document, base
        )
        known = {i: value - (document.count_from or 0) for i, value in zip(given, values, strict=False)}
        m = max(1, max(known.values(), default=0).bit_length(), max(map(len, right)) if own == 2 else 0)
        images = [(known[i], 0) if i in known else (0, (1 << m) - 1) for i in range(len(rows))]
    entries = [_Entry(*cube, *image) for cube, image in zip(cubes, images, strict=True)]
    return _function(
        register("x", n),
        register("y", m),
        entries,
        rows,
        document,
        [f"the inputs are read in base {base}"] * (base != 10),
    )


def _function(
    inputs: list[Wire],
    outputs: list[Wire],
    entries: Sequence[_Entry],
    rows: Sequence[_Row],
    document: Document,
    notes: list[str],
) -> Function:
    n, m = len(inputs), len(outputs)
    limits.TABLE_WIDTH.check(n, "this table has", document.at(rows[0].offset))
    limits.WIRES.check(n + m, "this table has")
    owner = np.full(1 << n, -1)
    for i, (entry, row) in enumerate(zip(entries, rows, strict=True)):
        if entry.state < 0 or entry.state >> n or entry.image < 0:
            raise document.error(
                f"this row is outside a table of {plural(n, 'input bit')}; check --inputs and --count-from", row.offset
            )
        free = ones(~entry.care & (1 << n) - 1)
        states = entry.state | scatter(np.arange(1 << len(free)), free)
        if any(other >= 0 and entries[other][2:] != entry[2:] for other in set(owner[states].tolist())):
            raise document.error("an earlier row gives these inputs another output; keep one of them", row.offset)
        owner[states] = i
    if owner.min() < 0:
        x = int(owner.argmin())
        shown = str(x) if len(rows[0].cells) == 2 else " ".join(f"{x:0{n}b}"[::-1])
        raise InputError(f"{document.file} has no row for the input {shown}; add it, with - for an output that is free")
    images, free_bits = (integers((entry[k] for entry in entries), m)[owner] for k in (2, 3))
    step = Xor(n, m, Lookup(images, bits(n)), Lookup(free_bits, bits(n)) if free_bits.any() else None)
    return classify(document.name, inputs, outputs, step, *notes)
