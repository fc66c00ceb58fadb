"""The .qc format of QCViewer, T-par and Feynman."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import SDG, TDG, Gate, H, P, S, T, U, X, Z, flip, on, swap
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist
from revcomp.formats import revlib
from revcomp.formats.circuits import reversible
from revcomp.formats.circuits.legend import legend
from revcomp.formats.circuits.qasm_gates import controlled, plain
from revcomp.formats.circuits.spelling import with_positive_controls
from revcomp.formats.document import Document, Line
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire

_NAMES = {X: "tof", H: "H", Z: "Z", S: "S", SDG: "S*", T: "T", TDG: "T*"}
_ON_ONE = {"h": H, "t": T, "t*": TDG, "s": S, "p": S, "s*": SDG, "p*": SDG}
_NOTS = re.compile("x|not|tof|cnot|toffoli|t[0-9]+")


def read(document: Document) -> Netlist:
    """A wire that `.i` leaves out starts at zero, and one that `.o` leaves out ends as garbage."""
    header: dict[str, list[str]] = {}
    index: dict[str, int] = {}
    defined: dict[str, tuple[int, list[Gate]]] = {}
    lines = document.body()
    for line in lines:
        key, *names = _words(line)
        if key.lower() == ".v":
            index = revlib.index_of(names, line, document)
        elif key.lower() in (".i", ".o"):
            header[key.lower()] = names
            reversible.operands([(name, False) for name in names], index, line, document)
        elif key.lower() == ".c" and set("".join(names)) - {"0"}:
            raise document.error("a .qc file's constants are zeros; start the wire with an X gate", line.offset)
        elif key.upper() == "BEGIN" and names:
            own = revlib.index_of(names[1:], line, document) if names[1:] else index
            defined[names[0]] = len(names) - 1, _gates(lines, own, defined, document)
        elif key.upper() == "BEGIN" and index:
            gates, inputs, outputs = (
                _gates(lines, index, defined, document),
                *(set(header.get(k, index)) for k in (".i", ".o")),
            )
            wires = [
                Wire(n, "input" if n in inputs else "zero", "output" if n in outputs else "garbage") for n in index
            ]
            return replace(reversible.netlist(wires, gates, document, constants_known=False), any_phase=True)
        elif not key.startswith("."):
            raise document.error("expected a directive; `.v` names the wires, and gates follow BEGIN", line.offset)
    raise InputError(f"{document.file} has no BEGIN line; a .qc file lists its gates between BEGIN and END")


def _words(line: Line) -> list[str]:
    return re.findall(r"[^\s,();]+", line.text) or [line.text]


def _gates(
    lines: Iterator[Line], index: Mapping[str, int], defined: Mapping[str, tuple[int, list[Gate]]], document: Document
) -> list[Gate]:
    gates: list[Gate] = []
    for line in lines:
        name, *words = _words(line)
        if name.upper() == "END":
            return gates
        pairs = [(word[:-1], True) if word[-1] == "'" and word not in index else (word, False) for word in words]
        wires, key = reversible.operands(pairs, index, line, document), name.lower()
        if name in defined and defined[name][0] == len(wires) and min(wires, default=0) >= 0:
            limits.CONSTRUCTION.check(
                len(gates) + len(defined[name][1]), "this file expands to over", document.at(line.offset)
            )
            gates += Gates.of(defined[name][1]).placed(wires) if wires else defined[name][1]
        elif wires and wires[-1] >= 0 and _NOTS.fullmatch(key):
            gates.append(flip(wires[-1], *wires[:-1]))
        elif wires and wires[-1] >= 0 and key in ("z", "zd", "y", *_ON_ONE):
            own = [on(op, wires[-1]) for op in ((SDG, X, S) if key == "y" else (_ON_ONE.get(key, Z),))]
            gates += [piece for gate in controlled(own, wires[:-1]) for piece in plain(gate)]
        elif len(wires) >= 2 and min(wires[-2:]) >= 0 and key in ("swap", "f"):
            gates.append(swap(wires[-2], wires[-1], *wires[:-2]))
        else:
            raise document.error(
                f"unknown gate {show(name)}, or the wrong wires for it; use tof, H, X, Y, Z, S, S*, T, T* or swap",
                line.offset,
            )
    raise InputError(f"{document.file} ends before `END`; is the file cut short?")


def write(netlist: Netlist) -> Iterator[str]:
    if netlist.gates.measures:
        raise InputError("a .qc file holds no measurement; write .qasm or .json, or compile without --measure")
    if np.isin(netlist.gates.ops, (U, P)).any() or (netlist.gates.phase * 4).denominator > 1:
        raise InputError(
            "a .qc file holds no rotations by arbitrary angles; write .qasm, or compile with --gates clifford+t"
        )
    wires = {f"w{i}": wire for i, wire in enumerate(netlist.wires)}
    names = list(wires)
    yield from legend(netlist, "#", names)
    yield f".v {' '.join(names)}\n"
    yield f".i {' '.join(name for name, wire in wires.items() if wire.start != 'zero')}\n"
    yield f".o {' '.join(name for name, wire in wires.items() if wire.end != 'garbage')}\n\nBEGIN\n"
    for gate in with_positive_controls(netlist.gates.as_nots()):
        name = "X" if gate.op == X and not gate.controls else _NAMES[gate.op]
        yield f"{name} {' '.join([names[wire] for wire in gate.controls + gate.targets])}\n"
    yield "END\n"
