"""Gates as resource estimators count them. The Toffolis, T gates and measurements are those of `Cost`."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

import numpy as np

from revcomp.circuit.cost import measure
from revcomp.circuit.gate import P, U
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import AnyGates, Module, definitions


def rotations(gates: Gates) -> Counter[Fraction]:
    """The Euler angles that are no Clifford gate, as multiples of π."""
    turning = gates.take(np.flatnonzero((gates.ops == U) | (gates.ops == P)))
    return Counter(angle % 2 for gate in turning for angle in gate.angles or () if angle.denominator > 2)


def rotation_count(circuit: AnyGates) -> int:
    if isinstance(circuit, Gates):
        return rotations(circuit).total()
    totals: dict[Module, int] = {}
    for module in definitions(circuit):
        each = (
            rotation_count(item) if isinstance(item, Gates) else totals[item.module] * item.times
            for item in module.body
        )
        totals[module] = sum(each)
    return totals[circuit]


def dear_gates(circuit: AnyGates) -> tuple[int, int, int]:
    return measure(circuit, "toffoli"), measure(circuit, "t"), measure(circuit, "measurements")
