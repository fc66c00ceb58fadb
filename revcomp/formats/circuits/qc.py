"""The .qc format of QCViewer, T-par and Feynman."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from revcomp.circuit.gate import SDG, TDG, H, P, S, T, U, X, Z
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.legend import legend
from revcomp.formats.circuits.spelling import with_positive_controls
from revcomp.support.errors import InputError

_NAMES = {X: "tof", H: "H", Z: "Z", S: "S", SDG: "S*", T: "T", TDG: "T*"}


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
