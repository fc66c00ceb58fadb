"""Truth tables as bit strings: one line for each output, and one character for each input.

A `.truth` file starts with the highest input, as those of the IWLS contests do. Any other starts with input 0.
"""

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
    strings, note = ["".join(line.text.split()) for line in lines], bit_strings.ORDER
    if document.truth_order == "highest-first" or (document.suffix == ".truth" and not document.truth_order):
        strings, note = [text[::-1] for text in strings], note.replace("left", "right")
    step = bit_strings.truth_tables(strings, document.at(lines[0].offset))
    wires = register("x", step.inputs) + register("y", step.outputs)
    return model.oracle(document.name, wires, step, f"{note}; --truth-order changes that")
