"""Places a circuit's gates in columns, for the text and SVG diagrams."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, SDG, SWAP, TDG, VT, Gate, P, U, X, wire_of
from revcomp.circuit.module import first_gates, leaves
from revcomp.circuit.netlist import Netlist
from revcomp.support.errors import plural
from revcomp.support.text import printable
from revcomp.support.wires import Wire

CONTROL, NEGATED, TARGET, SWAPPED, INVERTED = "●", "○", "⊕", "×", "◆"
"""The marks. INVERTED is the control that a variated Toffoli flips afterwards."""

MOST_GATES = 200
MOST_ROWS = 128
_LONGEST_LABEL = 24


@dataclass(frozen=True)
class Layout:
    """Each column holds gates whose spans do not overlap. A gate maps its wires to their marks."""

    starts: list[str]
    ends: list[str]
    ancillas: list[bool]
    columns: list[list[dict[int, str]]]
    notes: list[str]
    line: str = "─"


def lay_out(netlist: Netlist, most_gates: int = MOST_GATES) -> Layout:
    wires, gates = netlist.wires[:MOST_ROWS], netlist.circuit
    columns: list[list[dict[int, str]]] = []
    free, measured = [0] * len(wires), dict[int, int]()
    for gate in first_gates(gates, most_gates):
        marks = _marks(gate)
        span = range(min(marks), min(max(marks) + 1, len(wires)))
        if span:
            column = max(free[wire] for wire in span)
            if gate.op == IF_Z:
                column = max(column, measured.get(gate.bit, 0))
            if gate.op == ERASE:
                measured[gate.bit] = column + 1
            if column == len(columns):
                columns.append([])
            columns[column].append(
                {wire: mark for wire, mark in marks.items() if wire in span} | {span[-1]: marks.get(span[-1], "⋮")}
            )
            free[span.start : span.stop] = [column + 1] * len(span)
    notes = [f"showing the first {most_gates} of {plural(gates.size, 'gate')}"] if gates.size > most_gates else []
    if len(netlist.wires) > len(wires):
        notes.append(f"showing the first {len(wires)} of {len(netlist.wires):,} wires")
    if any((leaf.ops == VT).any() for leaf in leaves(gates)):
        notes.append(f"{INVERTED} is a control that is flipped afterwards")
    if gates.measures:
        notes.append("M→m is a Hadamard, a measurement into the bit m, and a reset")
    if gates.phase:
        notes.append(f"global phase {_angle(gates.phase)}")
    return Layout([*map(_start, wires)], [*map(_end, wires)], [bool(wire.ancilla) for wire in wires], columns, notes)


def label(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _start(wire: Wire) -> str:
    kind = wire.ancilla or {"zero": "0", "one": "1"}.get(wire.start)
    return label(wire.name) + (f" ({kind})" if kind else "")


def _end(wire: Wire) -> str:
    return "garbage" if wire.end == "garbage" else label(wire.output or "")


def _marks(gate: Gate) -> dict[int, str]:
    marks = {wire_of(c): CONTROL if c >= 0 else NEGATED for c in gate.controls}
    if gate.op in (U, P) and gate.angles:
        name = f"U({','.join(map(_angle, gate.angles))})" if gate.op == U else f"P({_angle(gate.angles[2])})"
    elif gate.op in (ERASE, IF_Z):
        name = f"M→m{gate.bit}" if gate.op == ERASE else f"Z if m{gate.bit}"
    else:
        name = {X: TARGET, SWAP: SWAPPED, SDG: "S†", TDG: "T†"}.get(gate.op, NAMES[gate.op].upper())
    return marks | dict(zip(gate.targets, (CONTROL, INVERTED, TARGET) if gate.op == VT else (name, name), strict=False))


def _angle(angle: Fraction) -> str:
    if abs(angle.numerator) > 9999:
        return f"{float(angle):.4g}π"
    multiple = {0: "0", 1: "π", -1: "-π"}.get(angle.numerator, f"{angle.numerator}π")
    below = str(angle.denominator) if angle.denominator < 9999 else f"2^{angle.denominator.bit_length() - 1}"
    return multiple if below == "1" else f"{multiple}/{below}"
