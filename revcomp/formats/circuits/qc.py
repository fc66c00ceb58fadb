"""The .qc format of QCViewer, T-par and Feynman."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import SDG, TDG, Gate, H, P, S, T, U, X, Z, around, flip, on, phase, swap
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist
from revcomp.formats import revlib
from revcomp.formats.circuits import reversible
from revcomp.formats.circuits.angles import from_text
from revcomp.formats.circuits.legend import legend
from revcomp.formats.circuits.qasm_gates import controlled, plain
from revcomp.formats.circuits.spelling import global_phase, with_positive_controls
from revcomp.formats.document import Document, Line
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire

_NAMES = {X: "tof", H: "H", Z: "Z", S: "S", SDG: "S*", T: "T", TDG: "T*"}
_ON_ONE = {
    **{"h": [H], "y": [SDG, X, S], "t": [T], "t*": [TDG], "s": [S], "p": [S], "s*": [SDG], "p*": [SDG]},
    **{name: [Z] for name in ("z", "zd", "cz", "ccz")},
}
"""Every wire but the last controls these."""
_REPEATED = re.compile(r"(.+)\^([0-9]{1,9})")
_ROTATION = re.compile(
    r"R(?P<axis>[xz])\s*\(\s*(?P<sign>[-+]?)"
    r"(?:(?P<times>[0-9]{0,99})pi(?:/2\^(?P<halvings>[0-9]{1,4}))?|(?P<radians>[0-9]{1,20}(?:\.[0-9]{1,99})?(?:e-[0-9]{1,2})?))"
    r"\s*\)\s*(?P<wire>[^\s^]+)",
    re.IGNORECASE,
)
_NOTS = re.compile("x|not|tof|cnot|toffoli|t[0-9]+")


class _Routine(NamedTuple):
    """With no `parameters`, its gates name the circuit's own wires."""

    parameters: dict[str, int]
    body: list[Line]


def read(document: Document) -> Netlist:
    """A wire that `.i` leaves out starts at zero, and one that `.o` leaves out ends as garbage."""
    header: dict[str, list[str]] = {}
    index: dict[str, int] = {}
    routines: dict[str, _Routine] = {}
    lines = _statements(document)
    for line in lines:
        key, *names = _words(line.text)
        if key.upper() == "BEGIN" and (names or index):
            if (name := "".join(names[:1])) in routines:
                raise document.error(f"{show(name or 'BEGIN')} is defined twice; keep one of them", line.offset)
            routines[name] = _Routine(revlib.index_of(names[1:], line, document) if names[1:] else {}, [])
            routines[name].body.extend(_until_end(lines, document))
        elif "" in routines:  # Only subroutines count after the circuit.
            continue
        elif key.lower() == ".v":
            index = revlib.index_of(names, line, document)
        elif key.lower() in (".i", ".o"):
            header[key.lower()] = names
            reversible.operands([(name, False) for name in names], index, line, document)
        elif key.lower() == ".c" and set("".join(names)) - {"0"}:
            raise document.error("a .qc file's constants are zeros; start the wire with an X gate", line.offset)
        elif not key.startswith("."):
            raise document.error("expected a directive; `.v` names the wires, and gates follow BEGIN", line.offset)
    if "" not in routines:
        raise InputError(f"{document.file} has no BEGIN line; a .qc file lists its gates between BEGIN and END")
    inputs, outputs = (set(header.get(key, index)) for key in (".i", ".o"))
    wires = [Wire(n, "input" if n in inputs else "zero", "output" if n in outputs else "garbage") for n in index]
    gates = _Expander(routines, index, document).gates_of("")
    return replace(reversible.netlist(wires, gates, document, constants_known=False), any_phase=True)


def _statements(document: Document) -> Iterator[Line]:
    """A semicolon ends a gate, as a line's end does."""
    for line in document.body():
        if ";" not in line.text or line.text.startswith("."):
            yield line
        else:
            parts = re.finditer(r"[^;\s][^;]*", line.text)
            yield from (Line(part[0].rstrip(), line.offset + part.start()) for part in parts)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,();]+", text) or [text]


def _until_end(lines: Iterator[Line], document: Document) -> Iterator[Line]:
    for line in lines:
        if _words(line.text)[0].upper() == "END":
            return
        yield line
    raise InputError(f"{document.file} ends before `END`; is the file cut short?")


class _Expander:
    """Opens each subroutine once. Inside its own body, its name is the built-in gate's."""

    def __init__(self, routines: Mapping[str, _Routine], index: Mapping[str, int], document: Document) -> None:
        self.routines, self.index, self.document = routines, index, document
        self.known: dict[str, list[Gate]] = {}
        self.open: list[str] = []

    def gates_of(self, name: str) -> list[Gate]:
        if name not in self.known:
            self.open.append(name)
            gates: list[Gate] = []
            for line in self.routines[name].body:
                called, *words = _words(line.text)
                repeated = _REPEATED.fullmatch(called) if called not in self.routines else None
                once = self._call(repeated[1] if repeated else called, words, line)
                times = int(repeated[2]) if repeated else 1
                if repeated or called in self.routines:
                    total = len(gates) + len(once) * times
                    limits.CONSTRUCTION.check(total, "this file expands to over", self.document.at(line.offset))
                gates += once * times
            self.known[self.open.pop()] = gates
        return self.known[name]

    def _call(self, name: str, words: list[str], line: Line) -> list[Gate]:
        document, index = self.document, self.routines[self.open[-1]].parameters or self.index
        if name not in self.routines and (rotation := _ROTATION.fullmatch(line.text)):
            (wire,) = reversible.operands([(rotation["wire"], False)], index, line, document)
            return _rotation(rotation, wire)
        pairs = [(word[:-1], True) if word[-1] == "'" and word not in index else (word, False) for word in words]
        wires, routine = reversible.operands(pairs, index, line, document), self.routines.get(name)
        if routine and name != self.open[-1] and len(routine.parameters) == len(wires) and min(wires, default=0) >= 0:
            if name in self.open:
                raise document.error(
                    f"{show(name)} comes to call itself, but a circuit is finite; cut this call", line.offset
                )
            limits.NESTING.check(len(self.open), "these calls have", document.at(line.offset))
            return list(Gates.of(self.gates_of(name)).placed(wires)) if wires else self.gates_of(name)
        if (gates := _built_in(name.lower(), wires)) is None:
            raise document.error(
                f"unknown gate {show(name)}, or the wrong wires for it; use tof, H, X, Y, Z, S, S*, T, T*, swap or "
                "Rz(pi/2^k)",
                line.offset,
            )
        return gates


def _built_in(key: str, wires: list[int]) -> list[Gate] | None:
    if not wires or wires[-1] < 0:
        return None
    if _NOTS.fullmatch(key):
        return [flip(wires[-1], *wires[:-1])]
    if key in ("swap", "f"):
        return [swap(wires[-2], wires[-1], *wires[:-2])] if len(wires) >= 2 and wires[-2] >= 0 else None
    if key not in _ON_ONE:
        return None
    own = [on(op, wires[-1]) for op in _ON_ONE[key]]
    return [piece for gate in controlled(own, wires[:-1]) for piece in plain(gate)]


def _rotation(match: re.Match[str], wire: int) -> list[Gate]:
    """Rz is diag(1, e^iθ), as in Feynman, and Rx is that between Hadamards."""
    if match["radians"]:
        turn = from_text(Fraction(match["radians"]))
    else:
        turn = Fraction(int(match["times"] or 1), 1 << int(match["halvings"] or 0))
    turned = phase(wire, (-turn if match["sign"] == "-" else turn) % 2)
    return around([on(H, wire)] if match["axis"].lower() == "x" else [], plain(turned))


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
    for gate in chain(with_positive_controls(netlist.gates.as_nots()), global_phase(netlist.gates.phase)):
        name = "X" if gate.op == X and not gate.controls else _NAMES[gate.op]
        yield f"{name} {' '.join([names[wire] for wire in gate.controls + gate.targets])}\n"
    yield "END\n"
