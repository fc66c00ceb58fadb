"""RevLib's .spec truth tables. Row k is the output for input k, with the first variable as the high bit."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from revcomp.formats import revlib
from revcomp.formats.document import Document, Line
from revcomp.formats.tables.truth_table import classify
from revcomp.ir import model, tables
from revcomp.ir.expression import Lookup, bits
from revcomp.ir.model import Function
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.arrays import gather, mask_of
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire, describe


def read(document: Document) -> Function:
    header: dict[str, Line] = {}
    rows: list[Line] = []
    for line in document.body():
        key = line.text.split()[0].lower()
        if key == ".end":
            break
        if ".begin" in header or not key.startswith("."):
            rows.append(Line("".join(line.text.split()), line.offset))
        else:
            header[key] = line
    wires = revlib.wires(header, document)
    n = len(wires)
    limits.TABLE_WIDTH.check(n, "this table has")
    for row in rows:
        if len(row.text) != n or not re.fullmatch("[-01]*", row.text):
            raise document.error(f"a row here is {n} outputs from 0, 1 and -; correct this one", row.offset)
    if len(rows) != 1 << n:
        raise InputError(
            f"{document.file} has {len(rows)} rows, but {n} variables need {1 << n}; give one for each input"
        )
    order = gather(np.arange(1 << n), reversed(range(n)))
    images = np.array([int(row.text[::-1].replace("-", "0"), 2) for row in rows])[order]
    free = np.array([int(row.text[::-1].replace("1", "0").replace("-", "1"), 2) for row in rows])[order]
    if all(wire.start == "input" and wire.end == "output" for wire in wires):
        step = Xor(n, n, Lookup(images, bits(n)), Lookup(free, bits(n)) if free.any() else None)
        outputs = [Wire(wire.output or wire.name) for wire in wires]
        return classify(document.name, [replace(wire, output=None) for wire in wires], outputs, step)
    # With constants or garbage the table is already an embedding, and only some rows and columns matter.
    fixed = mask_of(i for i, wire in enumerate(wires) if wire.start != "input")
    value = mask_of(i for i, wire in enumerate(wires) if wire.start == "one")
    lost = mask_of(i for i, wire in enumerate(wires) if wire.end == "garbage")
    listed = {x: (int(images[x]), ~(int(free[x]) | lost) & (1 << n) - 1) for x in range(1 << n) if x & fixed == value}
    return model.in_place(
        document.name, wires, tables.partial(n, listed, lambda x: describe([w.name for w in wires], x))
    )
