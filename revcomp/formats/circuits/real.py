"""RevLib's .real circuits (Wille et al., ISMVL 2008). Variable i is wire i."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from revcomp.circuit.gate import Gate, H, around, flip, inverse, on, phase, wire_of
from revcomp.circuit.netlist import Netlist
from revcomp.formats import revlib
from revcomp.formats.circuits import reversible
from revcomp.formats.circuits.legend import constant_and_garbage, legend
from revcomp.formats.document import Document, Line
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, output_order

Definitions = dict[str, tuple[int, list[Gate]]]
"""Each gate that the file defines: its number of wires, and its gates."""


def read(document: Document) -> Netlist:
    header, gates = _circuit(document.body(), {}, document, 0)
    return reversible.netlist(revlib.wires(header, document), gates, document)


def _circuit(
    lines: Iterator[Line], defined: Definitions, document: Document, depth: int
) -> tuple[dict[str, Line], list[Gate]]:
    """Reads a header and the gates up to `.end`. A `.module` holds one of these in turn."""
    header: dict[str, Line] = {}
    for line in lines:
        key, names = line.text.split()[0].lower(), revlib.words(line)
        if key == ".begin":
            return header, _gates(lines, ".end", revlib.variables(header, document), defined, document)
        if key == ".define" and names:
            index = revlib.index_of(names[1:], line, document)
            defined[names[0]] = len(index), _gates(lines, ".enddefine", index, defined, document)
        elif key == ".module" and len(names) == 1:
            limits.NESTING.check(depth + 1, "these modules have", document.at(line.offset))
            inner, gates = _circuit(lines, defined, document, depth + 1)
            defined[names[0]] = len(revlib.variables(inner, document)), gates
        elif key in (".module", ".define") or not key.startswith("."):
            raise document.error(
                "expected a directive; gates follow `.begin`, and a module's text belongs in this file", line.offset
            )
        header[key] = line
    raise InputError(f"{document.file} has no `.begin` line; a .real file lists its gates between `.begin` and `.end`")


def _gates(
    lines: Iterator[Line], end: str, index: Mapping[str, int], defined: Definitions, document: Document
) -> list[Gate]:
    gates: list[Gate] = []
    for line in lines:
        name, *words = line.text.split()
        if name.lower() == end:
            return gates
        if name.lower() in (".cost", ".description"):
            continue
        pairs = [(word[1:], True) if word[0] == "-" and word not in index else (word, False) for word in words]
        literals = reversible.operands(pairs, index, line, document)
        if known := defined.get(name) or _built_in(name.lower(), len(literals)):
            if known[0] != len(literals):
                raise document.error(f"{show(name)} takes {known[0]} wires, not {len(literals)}", line.offset)
            defined_so_far = 0 if end == ".end" else len(gates)
            limits.EXPANSION.check(len(known[1]) + defined_so_far, "this gate expands to", document.at(line.offset))
            limits.CONSTRUCTION.check(len(known[1]) + len(gates), "this file expands to over", document.at(line.offset))
            gates += around([flip(~c) for c in literals if c < 0], _placed(known[1], [*map(wire_of, literals)]))
        else:
            gates.append(reversible.toffoli_or_fredkin(name, literals, line, document))
    raise InputError(f"{document.file} ends before `{end}`; is the file cut short?")


def _built_in(name: str, size: int) -> tuple[int, list[Gate]] | None:
    if name in ("p", "p3", "pi", "pi3"):
        peres = [flip(2, 0, 1), flip(1, 0)]
        return 3, peres[::-1] if "i" in name else peres
    if name.rstrip("12") in ("v", "v+"):
        quarter = Fraction(1, 4)
        controlled_s = [phase(0, quarter), phase(1, quarter), flip(1, 0), phase(1, -quarter), flip(1, 0)]
        root = around([on(H, 0)], [phase(0, 2 * quarter)]) if size == 1 else around([on(H, 1)], controlled_s)
        return min(size, 2) or 2, inverse(root) if "+" in name else root
    return None


def _placed(gates: Sequence[Gate], wires: Sequence[int]) -> list[Gate]:
    literal = [*wires, *(~wire for wire in reversed(wires))]
    return [
        g._replace(targets=tuple(literal[t] for t in g.targets), controls=tuple(literal[c] for c in g.controls))
        for g in gates
    ]


def write(netlist: Netlist) -> Iterator[str]:
    reversible.require_classical(netlist, "a .real file")
    names = [f"w{i}" for i in range(len(netlist.wires))]
    constants, garbage = zip(*map(constant_and_garbage, netlist.wires), strict=True)
    yield from legend(netlist, "#", names)
    yield f".version 2.0\n.numvars {len(names)}\n"
    for key, labels in zip(("variables", "inputs", "outputs"), (names, *_labels(netlist.wires, names)), strict=True):
        yield f".{key} {' '.join(labels)}\n"
    yield f".constants {''.join(constants)}\n.garbage {''.join('-1'[lost] for lost in garbage)}\n.begin\n"
    yield from reversible.gate_lines(netlist, names, "-{}".format, " ")
    yield ".end\n"


def _labels(wires: Sequence[Wire], names: list[str]) -> tuple[list[str], list[str]]:
    """The user's labels if they are plain words, and else the variables' names, with the outputs in their order."""
    inputs, outputs = [wire.name for wire in wires], [wire.output or wire.name for wire in wires]
    plain = all(re.fullmatch(r"[A-Za-z_]\w*", label, re.ASCII) for label in (*inputs, *outputs))
    if plain and len({*inputs}) == len({*outputs}) == len(wires):
        return inputs, outputs
    return names, [name for _, name in sorted(zip(output_order(wires), names, strict=True))]
