"""Truth tables as bit strings: one line for each output, and one character for each input."""

from __future__ import annotations

from revcomp.formats.document import Document
from revcomp.ir import model
from revcomp.ir.model import Function
from revcomp.python import bit_strings
from revcomp.support.errors import InputError
from revcomp.support.wires import register


def read(document: Document) -> Function:
    if not (lines := list(document.lines())):
        raise InputError(f"{document.file} holds no truth table; write one character for each input, as in 0110")
    step = bit_strings.truth_tables(["".join(line.text.split()) for line in lines], document.at(lines[0].offset))
    wires = register("x", step.inputs) + register("y", step.outputs)
    return model.oracle(document.name, wires, step, bit_strings.ORDER)
