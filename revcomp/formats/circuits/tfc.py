"""Maslov's .tfc circuits. The order of `.v` is the order of the wires."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import Gate
from revcomp.circuit.netlist import Netlist
from revcomp.formats import revlib
from revcomp.formats.circuits import reversible
from revcomp.formats.circuits.legend import constant_and_garbage, legend
from revcomp.formats.document import Document, Line
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire, output_order


def read(document: Document) -> Netlist:
    header: dict[str, Line] = {}
    lines = document.body()
    for line in lines:
        if line.text.lower() == "begin":
            break
        if not line.text.startswith("."):
            raise document.error("expected a directive; gates follow BEGIN", line.offset)
        header[line.text.split()[0].lower()] = line
    if ".v" not in header:
        raise InputError(f"{document.file} has no `.v` line; a .tfc file starts by naming its wires there")
    index, gates = revlib.index_of(_items(header[".v"]), header[".v"], document), list[Gate]()
    for line in lines:
        if line.text.lower() == "end":
            return reversible.netlist(_wires(header, index, document), gates, document)
        pairs = [
            (word[:-1], True) if word[-1] in "'’′" and word not in index else (word, False) for word in _items(line)
        ]
        literals = reversible.operands(pairs, index, line, document)
        gates.append(reversible.toffoli_or_fredkin(line.text.split()[0], literals, line, document))
    raise InputError(f"{document.file} ends before `END`; a .tfc file lists its gates between BEGIN and END")


def _items(line: Line) -> list[str]:
    return re.findall(r"[^\s,;]+", line.text)[1:]


def _wires(header: dict[str, Line], index: dict[str, int], document: Document) -> list[Wire]:
    inputs, outputs = (_items(header[key]) if key in header else list(index) for key in (".i", ".o"))
    for key, names in ((".i", inputs), (".o", outputs)):
        reversible.operands([(name, False) for name in names], index, header.get(key, header[".v"]), document)
    fixed = sorted(index.keys() - inputs, key=index.__getitem__)
    items = _items(header[".c"]) if ".c" in header else ["0"] * len(fixed)
    # Some of Maslov's own files number their constants, as in 0,02,03.
    values = [item[0] for item in items] if len(items) == len(fixed) > 1 else list("".join(items))
    if len(values) != len(fixed) or not {*values} <= {"0", "1"}:
        raise document.error(
            f".c needs a 0 or 1 for each of the {len(fixed)} wires that are not in .i", header[".c"].offset
        )
    start = dict(zip(fixed, values, strict=True))
    given = [label.strip() for label in header[".ol"].text[3:].split(",")] if ".ol" in header else []
    labels = given if len(given) == len(outputs) else _implied(inputs, outputs, index)
    label = {name: None if text == name else text for name, text in zip(outputs, labels, strict=True)}
    return [
        Wire(name, revlib.STARTS[start.get(name, "-")], "output" if name in label else "garbage", label.get(name))
        for name in index
    ]


def _implied(inputs: list[str], outputs: list[str], index: dict[str, int]) -> list[str]:
    """Labels that keep the order of `.o`: the inputs' own names if it lists the same wires, and else numbers."""
    if {*inputs} == {*outputs}:
        return inputs
    return outputs if outputs == sorted(outputs, key=index.__getitem__) else [f"out[{i}]" for i in range(len(outputs))]


def write(netlist: Netlist) -> Iterator[str]:
    reversible.require_classical(netlist, "a .tfc file")
    marks = {f"w{i}": constant_and_garbage(wire) for i, wire in enumerate(netlist.wires)}
    yield from legend(netlist, "#", list(marks))
    yield f".v {','.join(marks)}\n"
    yield f".i {','.join(name for name, (constant, _) in marks.items() if constant == '-')}\n"
    outputs = [f"w{i}" for i in _output_order(netlist.wires) if netlist.wires[i].end != "garbage"]
    yield f".o {','.join(outputs)}\n"
    if constants := [constant for constant, _ in marks.values() if constant != "-"]:
        yield f".c {','.join(constants)}\n"
    yield "BEGIN\n"
    yield from reversible.gate_lines(netlist, list(marks), "{}'".format, ",")
    yield "END\n"


def _output_order(wires: Sequence[Wire]) -> list[int]:
    numbers = [re.fullmatch(r"out\[([0-9]{1,9})\]", wire.output or "") for wire in wires]
    ranks = [int(number[1]) if number else len(wires) for number in numbers]
    return sorted(output_order(wires), key=ranks.__getitem__)
