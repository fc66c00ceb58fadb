"""What `revcomp count` reports: a circuit's costs, from its plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from revcomp.circuit.cost import depth_bound, measure
from revcomp.circuit.module import QUICK_TO_FLATTEN, AnyGates
from revcomp.planner.pipeline import Compiled
from revcomp.reports.profile import profile
from revcomp.reports.summary import LABELS, ancilla_counts
from revcomp.support.errors import plural
from revcomp.support.extras import integration
from revcomp.support.text import printable
from revcomp.verify.derivation import nodes

_ADDED_UP = ("toffoli", "t", "measurements", "cx", "gates")
_DEPTHS = ("toffoli-depth", "t-depth", "depth")
_FROM_DATA = ("cx", "gates")


@dataclass(frozen=True)
class Counts:
    """What `compile` would give with `nested=True`. The figures named in `exact` are so, and the rest upper bounds."""

    name: str
    wires: int
    ancillas: int
    toffoli: int
    t: int
    measurements: int
    cx: int
    gates: int
    toffoli_depth: int
    t_depth: int
    depth: int
    exact: tuple[str, ...]
    _compiled: Compiled = field(repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        """As `revcomp count --json` prints it."""
        figures = {name: getattr(self, name.replace("-", "_")) for name in ("wires", "ancillas", *_ADDED_UP, *_DEPTHS)}
        return {"name": self.name, "gate_set": self._compiled.netlist.gate_set, **figures, "exact": list(self.exact)}

    def profile(self) -> str:
        """The cost of each definition and source line."""
        return profile(self._compiled)

    def to_qdk(self) -> Any:
        """`LogicalCounts`, for the resource estimator of QDK."""
        return integration("qdk", "to_qdk")(self._compiled.netlist)

    def to_qualtran(self) -> Any:
        """A `Bloq` that Qualtran's cost models take. It has the registers and the call graph, but cannot be run."""
        return integration("qualtran", "to_qualtran")(self._compiled.netlist, None)

    def __str__(self) -> str:
        netlist, figures = self._compiled.netlist, self.as_dict()
        lines = [
            f"{self.name}: {plural(self.wires, 'wire')}, gate set {netlist.gate_set}",
            f"{'ancillas':<14} {ancilla_counts(netlist)}",
            *(
                f"{LABELS[name]:<14} {'' if name in self.exact else 'at most '}{figures[name]:,}"
                for name in (*_ADDED_UP, *_DEPTHS)
                if figures[name] or name in (self._compiled.metric, "gates")
            ),
            *(f"{'note':<14} {note}" for note in self._compiled.notes),
        ]
        return "\n".join(map(printable, lines))


def counts_of(compiled: Compiled) -> Counts:
    netlist, root = compiled.netlist, compiled.derivation
    circuit, has_stand_ins = netlist.circuit, bool(root and any(node.spans for node in nodes(root)))
    exact = ["wires", "ancillas", *(name for name in _ADDED_UP if not (has_stand_ins and name in _FROM_DATA))]
    depth: Callable[[AnyGates, str], int] = depth_bound
    if not has_stand_ins and circuit.size <= QUICK_TO_FLATTEN:
        exact, depth = [*exact, *_DEPTHS], measure
    figures = {name: measure(circuit, name) for name in _ADDED_UP}
    figures |= {name.replace("-", "_"): depth(circuit, name) for name in _DEPTHS}
    ancillas = len(netlist.wires) - netlist.data_width
    return Counts(netlist.name, len(netlist.wires), ancillas, **figures, exact=tuple(exact), _compiled=compiled)
