"""Truth tables from spreadsheets: a column for each bit, or one of inputs and one of outputs."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from revcomp.formats.document import Document
from revcomp.formats.tables import columns, lists
from revcomp.formats.tables.grid import read_grid
from revcomp.formats.tables.layouts import Row
from revcomp.formats.tables.numerals import in_base, read_numbers
from revcomp.formats.tables.truth_table import classify
from revcomp.ir.expression import Lookup, bits
from revcomp.ir.model import Function, with_notes
from revcomp.ir.steps.updates import Xor
from revcomp.ir.tables import check_length
from revcomp.support import limits
from revcomp.support.arrays import integers, ones, scatter
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, register

_REMARKS = re.compile("note|remark|comment|descri|label|name", re.IGNORECASE)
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
    header, rows, unused, layout, blank = read_grid(document)
    lost = [name for name in unused if columns.OUTPUT_NAME.fullmatch(name)]
    lost += [name for name in blank if not _REMARKS.search(name)]
    if rows and lost and not document.columns:
        raise document.error(
            f"the column {show(lost[0])} holds no numbers; fill it, remove it, or name the others with --columns",
            rows[0].offset,
        )
    if len(header) == 1 and header[0].lower() in ("in", "input"):
        raise document.error("this table has inputs alone; add a column of outputs", rows[0].offset)
    if (document.matrix or not header) and (matrix := lists.as_matrix([row.cells for row in rows], document)):
        return matrix
    if document.columns and rows:
        header, rows = columns.picked(header, rows, columns.asked(header, len(rows[0].cells), document))
    count = len(rows[0].cells) if rows else 0
    stated = layout == "rows" or document.columns
    if layout == "grid" or len(rows) < 2 or count < 2 or (not stated and _is_folded_list(header, rows)):
        cells = [(cell, row.offset) for row in rows for cell in row.cells if cell]
        if len(rows) > 1 < count and not document.inputs and (len(cells) - 1).bit_count() > 1:
            check_length(len(cells), document.at(rows[0].offset), "fill the grid, or pass --inputs N for a look-up")
        listed = lists.from_words([cell for cell, _ in cells], [offset for _, offset in cells], document)
        return with_notes(
            listed, *(["the labels around the grid are left out; it is read row by row"] if layout else [])
        )
    if ragged := next((row for row in rows if "" in row.cells), None):
        raise document.error(
            f"this row has {plural(sum(map(bool, ragged.cells)), 'value')}, but the table has {count} columns; "
            "fill each, with - for a free bit",
            ragged.offset,
        )
    if count == 2:
        order = [0, 1] if document.columns else columns.input_first(header, rows)
        header, rows = columns.picked(header, rows, order)
        return _numbers(rows, document, columns.described(header, 2, 1, False, "row" if layout else "column"))
    for row in rows:
        if bad := [cell for cell in row.cells if cell not in ("0", "1", "-")]:
            raise document.error(
                f"{show(bad[0])} is not a bit; use 0, 1 or -, or name one column of input numbers and one of output "
                f"numbers, as in --columns {shlex.quote(','.join(header[:2]) or '1,2')}",
                row.offset,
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


def _bit_columns(header: list[str], rows: Sequence[Row], document: Document) -> Function:
    count, inputs = len(rows[0].cells), document.inputs
    if inputs is None and (marked := columns.outputs_last(header)):
        (header, rows), inputs = columns.picked(header, rows, marked[0]), marked[1]
    if inputs is None:
        covered = (
            sum(1 << row.cells[:n].count("-") for row in rows) == 1 << n for n in range(1, min(count, _MOST_INPUTS))
        )
        inputs = next((n for n, whole in enumerate(covered, 1) if whole), None)
    if not inputs or inputs >= count:
        raise document.error(
            f"cannot tell which of the {count} columns are inputs, since {len(rows)} rows fill no whole table; "
            "check for missing rows, or pass --inputs N"
            + (", or for a matrix --matrix linear" if count == len(rows) else ""),
            rows[0].offset,
        )
    entries = [
        _Entry(*_cube("".join(row.cells[:inputs])[::-1]), *_image("".join(row.cells[inputs:])[::-1])) for row in rows
    ]
    wires = [Wire(name) for name in header] or register("x", inputs) + register("y", count - inputs)
    notes = [columns.described(header, count, inputs, True)]
    notes += [
        f"--{flag} has no effect on columns of bits"
        for flag, value in (("radix", document.radix), ("count-from", document.count_from))
        if value
    ]
    return _function(wires[:inputs], wires[inputs:], entries, rows, document, notes)


def _cube(pattern: str) -> tuple[int, int]:
    return int(pattern.replace("0", "1").replace("-", "0"), 2), int(pattern.replace("-", "0"), 2)


def _image(pattern: str) -> tuple[int, int]:
    care, value = _cube(pattern)
    return value, care ^ (1 << len(pattern)) - 1


def _numbers(rows: Sequence[Row], document: Document, note: str) -> Function:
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
        [note, *([f"the inputs are read in base {base}"] if base != 10 else [])],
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
    square = "; for a matrix, pass --matrix linear" if len(rows) == len(rows[0].cells) > 2 else ""
    for i, (entry, row) in enumerate(zip(entries, rows, strict=True)):
        if entry.state < 0 or entry.state >> n or entry.image < 0:
            raise document.error(
                f"this row is outside a table of {plural(n, 'input bit')}; check --inputs and --count-from", row.offset
            )
        free = ones(~entry.care & (1 << n) - 1)
        states = entry.state | scatter(np.arange(1 << len(free)), free)
        if any(other >= 0 and entries[other].outputs != entry.outputs for other in set(owner[states].tolist())):
            raise document.error(
                f"an earlier row gives these inputs another output; keep one of them. As read, {notes[0]}{square}",
                row.offset,
            )
        owner[states] = i
    if len(rows[0].cells) == 2 and document.inputs and owner[: len(rows)].min() >= 0 and len(rows) < 1 << n:
        entries, owner = [*entries, _Entry(0, 0, 0, (1 << m) - 1)], owner % (len(entries) + 1)
        notes.append(f"the circuit may give any output for an input from {len(rows):,} up that has no row")
    if owner.min() < 0:
        x = int(owner.argmin())
        shown = str(x) if len(rows[0].cells) == 2 else " ".join(f"{x:0{n}b}"[::-1])
        early = (
            f", or pass --inputs {n} for a look-up that stops early"
            if x == len(rows) and len(rows[0].cells) == 2
            else ""
        )
        raise InputError(
            f"{document.file} has no row for the input {shown}; add it, with - for an output that is free{early}"
        )
    images = integers((entry.image for entry in entries), m)[owner]
    free_bits = integers((entry.free for entry in entries), m)[owner]
    step = Xor(n, m, Lookup(images, bits(n)), Lookup(free_bits, bits(n)) if free_bits.any() else None)
    return classify(document.name, inputs, outputs, step, *notes)
