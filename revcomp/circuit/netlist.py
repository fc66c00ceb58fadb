"""A finished circuit: named wires and the gates on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, P, U, X
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GATE_SETS, GateSet
from revcomp.circuit.module import AnyGates, Module, flatten, leaves
from revcomp.support.wires import Wire, registers


@dataclass(frozen=True, eq=False)
class Netlist:
    """The wires are in the order that files and simulators see, which `bit_order` names."""

    name: str
    wires: tuple[Wire, ...]
    circuit: AnyGates
    gate_set: str
    bit_order: str = "lsb"
    embedding: str = "inplace"
    any_phase: bool = False
    """Whether it came from a format that does not keep the global phase."""
    notes: tuple[str, ...] = ()
    """What its reader decided on the user's behalf."""

    @cached_property
    def gates(self) -> Gates:
        """The circuit with every call opened."""
        return flatten(self.circuit)

    @property
    def data_width(self) -> int:
        return data_width(self.wires)

    def in_order(self, bit_order: str) -> Netlist:
        """The same circuit with each register's least ("lsb") or most ("msb") significant bit first."""
        if bit_order == self.bit_order:
            return self
        data = [wire.name for wire in self.wires[: self.data_width]]
        order = [w for _, positions in registers(data) for w in reversed(positions)]
        order += range(len(data), len(self.wires))
        wires = tuple(self.wires[w] for w in order)
        return replace(self, wires=wires, circuit=self.circuit.placed(order), bit_order=bit_order)


def data_width(wires: Sequence[Wire]) -> int:
    """The number of wires before the trailing ancillas."""
    return next((i + 1 for i in reversed(range(len(wires))) if not wires[i].ancilla), 0)


def fits(gates: AnyGates, gate_set: GateSet) -> bool:
    """Whether every gate belongs to the gate set."""
    if isinstance(gates, Module):
        return all(fits(leaf, gate_set) for leaf in leaves(gates))
    most = np.array([dict(gate_set.controls).get(name, -1) for name in NAMES])
    most[[ERASE, IF_Z]] = (0, most[X]) if gate_set.can_measure else -1
    polarity = gate_set.wide or gates.operands.min(initial=0) >= 0
    return bool(polarity and (gates.control_counts <= most[gates.ops]).all()) and (gate_set.quantum or not gates.phase)


def gate_set_of(gates: AnyGates) -> str:
    """The narrowest gate set that holds the gates, or "mixed"."""
    names = (
        ("cx+u",) if any(np.isin(leaf.ops, (U, P)).any() for leaf in leaves(gates)) else ("nct", "fredkin", *GATE_SETS)
    )
    return next((name for name in names if fits(gates, GATE_SETS[name])), "mixed")
