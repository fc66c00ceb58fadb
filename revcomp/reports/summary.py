"""The lines that describe a circuit."""

from __future__ import annotations

from collections import Counter

from revcomp.circuit.cost import measure
from revcomp.circuit.module import QUICK_TO_FLATTEN, Module, leaves
from revcomp.circuit.netlist import Netlist
from revcomp.planner.pipeline import Compiled
from revcomp.reports.advice import cheaper_budget
from revcomp.support.errors import plural, show
from revcomp.support.text import printable
from revcomp.support.wires import moduli

LABELS = {
    "gates": "gates",
    "toffoli": "Toffoli",
    "t": "T",
    "cx": "CX",
    "depth": "depth",
    "quantum-cost": "quantum cost",
    "measurements": "measurements",
    "toffoli-depth": "Toffoli depth",
    "t-depth": "T depth",
}
_FINEST = (
    (1074, "a float, so JSON and most readers, cannot hold it"),
    (36, "pytket and PyZX round it away"),
    (20, "PyZX rounds it away"),
)


def ancilla_counts(netlist: Netlist) -> str:
    kinds = Counter(wire.ancilla for wire in netlist.wires[netlist.data_width :])
    return ", ".join(f"{count:,} {kind}" for kind, count in kinds.items()) or "none"


def summarize(netlist: Netlist, compiled: Compiled | None) -> str:
    gates, metric = netlist.circuit, compiled.metric if compiled else None
    gates = netlist.gates if gates.size <= QUICK_TO_FLATTEN else gates
    bounded = {name for name in LABELS if name.endswith("depth") and isinstance(gates, Module)}
    shown = {"gates", "cx", "depth", "measurements"}
    shown |= {"toffoli", "quantum-cost", "toffoli-depth"} if gates.is_monomial else {"t", "t-depth"}
    counts = {name: measure(gates, name) for name in LABELS if name in shown or name == metric}
    lines = [
        f"{netlist.name}: {plural(len(netlist.wires), 'wire')}, gate set {netlist.gate_set}",
        f"ancillas  {ancilla_counts(netlist)}"
        + (f". {compiled.ancilla_reason}" if compiled and compiled.ancilla_reason else ""),
        "cost      "
        + ", ".join(
            f"{LABELS[name]} {'at most ' if name in bounded else ''}{count:,}"
            for name, count in counts.items()
            if count or name in (metric, "gates")
        ),
    ]
    notes = [
        f"{name} must start below {show(modulus)}; from there up, the circuit may do anything, to its ancillas too"
        for name, _, modulus in moduli(netlist.wires)
    ]
    notes += netlist.notes
    if compiled:
        proof = f"; optimal in {LABELS[compiled.metric]} without ancillas" if compiled.optimal else ""
        lines += [
            f"route     {', '.join(compiled.routes) or 'none needed'}{proof}",
            f"verified  {compiled.verification or 'no'}",
        ]
        notes += [
            *compiled.notes,
            *(["interrupted; this is the best circuit found so far"] if compiled.interrupted else []),
        ]
        if cheaper := cheaper_budget(compiled):
            notes.append(f"--clean {cheaper[0]} would bring {LABELS[compiled.metric]} down to about {cheaper[1]:,}")
    finest = max(
        (
            angle.denominator.bit_length() - 1
            for leaf in leaves(gates)
            for angles in leaf.angles
            for angle in angles
            if abs(angle.numerator) < 1 << 40
        ),
        default=0,
    )
    notes += [f"the finest angle is π/2^{finest}; {loss}" for power, loss in _FINEST if finest > power][:1]
    return "\n".join(map(printable, lines + [f"note      {note}" for note in notes]))
