"""Truth tables from spreadsheets: a column for each bit, or one of inputs and one of outputs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from revcomp.formats.document import Document
from revcomp.formats.tables import lists
from revcomp.formats.tables.grid import Row, read_grid
from revcomp.formats.tables.numerals import in_base, read_numbers
from revcomp.formats.tables.truth_table import classify
from revcomp.function.expression import Lookup, bits
from revcomp.function.model import Function
from revcomp.function.steps import Xor
from revcomp.support import limits
from revcomp.support.arrays import integers, ones, scatter
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, register

_OUTPUT_NAME = re.compile(r".*['’′]|(out|output)[ _\[]?\w{0,3}\]?|.*[ _]out", re.IGNORECASE)
_OUTPUT_MARK = re.compile(r"(['’′]|[ _]out)$", re.IGNORECASE)
_MOST_INPUTS = 32
"""No file has the rows for more, so the search for the number of inputs stops here."""


class _Entry(NamedTuple):
    """A cube of inputs, and its outputs with the mask of those that are free."""

    care: int
    state: int
    image: int
    free: int

    @property
    def outputs(self) -> tuple[int, int]:
        return self.image, self.free


def read(document: Document) -> Function:
    header, rows, unused = read_grid(document)
    if rows and (lost := [name for name in unused if _OUTPUT_NAME.fullmatch(name)]):
        raise document.error(f"the column {show(lost[0])} holds no numbers; fill it or remove it", rows[0].offset)
    if len(header) == 1 and header[0].lower() in ("in", "input"):
        raise document.error("this table has inputs alone; add a column of outputs", rows[0].offset)
    columns = len(rows[0].cells) if rows else 0
    ragged = next((row for row in rows if len(row.cells) != columns or "" in row.cells), None)
    if len(rows) < 2 or columns < 2 or _is_folded_list(header, rows):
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


def _is_folded_list(header: Sequence[str], rows: Sequence[Row]) -> bool:
    """Whether the rows are one list of outputs, broken into lines, and not one row for each input."""
    if all(cell in ("0", "1", "-", "") for row in rows for cell in row.cells):
        return False
    if len(rows[0].cells) > 2:
        return not header or _runs_on(rows)
    return not header and _runs_on(rows)


def _runs_on(rows: Sequence[Row]) -> bool:
    """Whether the rows hold 0 to N-1 once each, but not as a column of inputs."""
    cells = [cell for row in rows for cell in row.cells if cell]
    for base in (10, 16):
        if (values := in_base(cells, base)) and sorted(values) == list(range(len(cells))):
            return len(rows[0].cells) > 2 or values[::2] != list(range(len(rows)))
    return False


def _outputs_last(header: list[str], rows: Sequence[Row]) -> tuple[list[str], Sequence[Row], int | None]:
    """The columns with those that the header marks as outputs last, and the number of inputs if it marks any.

    Outputs that are named after the inputs, as b' is after b, follow the order of those.
    """
    seen: dict[str, int] = {}
    marked = [seen.setdefault(name, i) < i or bool(_OUTPUT_NAME.fullmatch(name)) for i, name in enumerate(header)]
    if all(marked) or not any(marked):
        return header, rows, None
    inputs, outputs = ([i for i, mark in enumerate(marked) if mark == side] for side in (False, True))
    stems = {i: _OUTPUT_MARK.sub("", header[i]) for i in outputs}
    if sorted(stems.values()) == sorted(header[i] for i in inputs):
        outputs.sort(key=lambda i: seen[stems[i]])
    order = inputs + outputs
    return [header[i] for i in order], [Row([r.cells[i] for i in order], r.offset) for r in rows], len(inputs)


def _bit_columns(header: list[str], rows: Sequence[Row], document: Document) -> Function:
    columns = len(rows[0].cells)
    inputs, notes = document.inputs, []
    if inputs is None:
        header, rows, inputs = _outputs_last(header, rows)
    if inputs is None:
        covered = (
            sum(1 << row.cells[:n].count("-") for row in rows) == 1 << n for n in range(1, min(columns, _MOST_INPUTS))
        )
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


def _numbers(header: list[str], rows: Sequence[Row], document: Document) -> Function:
    _, rows, _ = _outputs_last(header, rows)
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
    rows: Sequence[Row],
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
        if any(other >= 0 and entries[other].outputs != entry.outputs for other in set(owner[states].tolist())):
            raise document.error("an earlier row gives these inputs another output; keep one of them", row.offset)
        owner[states] = i
    if owner.min() < 0:
        x = int(owner.argmin())
        shown = str(x) if len(rows[0].cells) == 2 else " ".join(f"{x:0{n}b}"[::-1])
        raise InputError(f"{document.file} has no row for the input {shown}; add it, with - for an output that is free")
    images = integers((entry.image for entry in entries), m)[owner]
    free_bits = integers((entry.free for entry in entries), m)[owner]
    step = Xor(n, m, Lookup(images, bits(n)), Lookup(free_bits, bits(n)) if free_bits.any() else None)
    return classify(document.name, inputs, outputs, step, *notes)
