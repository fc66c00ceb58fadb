"""The table of gate sets, and the names of the metrics."""

from __future__ import annotations

from dataclasses import dataclass

METRICS = ("gates", "toffoli", "t", "cx", "depth", "quantum-cost", "toffoli-depth", "t-depth")
ANY = 1 << 30


@dataclass(frozen=True)
class GateSet:
    """`controls` gives the most controls for each gate name. `stages` names the functions in `revcomp.lowering`
    that lead from NOT and SWAP gates with any controls to these gates. Only the first may take ancillas."""

    name: str
    controls: tuple[tuple[str, int], ...]
    metric: str
    stages: tuple[str, ...]
    quantum: bool = False
    conservative: bool = False
    even_only: bool = False
    """Whether every gate is an even permutation, or has determinant 1, on four wires or more."""
    fewest_wires: int = 1

    @property
    def can_measure(self) -> bool:
        return self.controls[0][0] == "x"

    @property
    def wide(self) -> bool:
        """Whether gates take any number of controls, of either polarity."""
        return self.controls[0][1] == ANY


_CLIFFORD_T = (("x", 1), *((name, 0) for name in ("h", "s", "sdg", "t", "tdg", "z")))
_TO_CLIFFORD_T = ("planner:narrow", "polarity:make_positive", "toffoli:expand")

GATE_SETS = {
    row.name: row
    for row in (
        GateSet("mct", (("x", ANY),), "gates", ("planner:keep_wide",)),
        GateSet("mcf", (("swap", ANY),), "gates", ("planner:keep_wide",), conservative=True),
        GateSet("nct", (("x", 2),), "toffoli", ("planner:narrow", "polarity:make_positive"), even_only=True),
        GateSet("vt", (("vt", 0),), "gates", ("planner:narrow", "variated:to_vt"), even_only=True, fewest_wires=3),
        GateSet("fredkin", (("swap", 1),), "gates", ("fredkin:to_fredkin",), conservative=True),
        GateSet("clifford+t", _CLIFFORD_T, "t", _TO_CLIFFORD_T, quantum=True, even_only=True),
        GateSet("cx+u", (("x", 1), ("u", 0)), "cx", (*_TO_CLIFFORD_T, "rotations:to_cx_u"), quantum=True),
    )
}
