"""A circuit as the specification of another: its effect is whatever simulation shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.circuit.module import QUICK_TO_FLATTEN, Call, Module
from revcomp.circuit.netlist import Netlist
from revcomp.circuit.simulate import simulate
from revcomp.ir.model import Function
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.control import Repeat, Scoped
from revcomp.support.arrays import Array, from_bits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire

TOLERANCE = 1e-6


def permute(gates: Gates, bits: Array) -> Array:
    """The images of the states, if the gates give each one basis state and no phase."""
    images, amplitudes = simulate(gates, bits)
    if gates.measures:  # The circuit is taken at its word that every outcome has one phase.
        amplitudes = abs(amplitudes)
    if len(wrong := np.flatnonzero(abs(amplitudes - 1) > TOLERANCE)):
        state, amplitude = int(from_bits(bits[:, wrong[:1]])[0]), amplitudes[wrong[0]]
        effect = (
            "a superposition" if abs(amplitude) < 1 - TOLERANCE else f"the phase {np.angle(amplitude) / np.pi:.4g}π"
        )
        raise InputError(
            f"the circuit is not a permutation of basis states: input {show(state)} gets {effect}; "
            "revcomp compiles only circuits that are"
        )
    return images


@dataclass(frozen=True, eq=False)
class GivenCircuit(Step):
    """Gates on the wires `lines`, some of which may start as constants."""

    lines: tuple[Wire, ...]
    gates: Gates

    @property
    def width(self) -> int:
        return len(self.lines)

    def act(self, bits: Array, backward: bool) -> Array:
        if backward and self.gates.measures:
            return np.full_like(bits, FREE)
        return permute(self.gates.inverse() if backward else self.gates, bits)


@dataclass(frozen=True, eq=False)
class DataOf(Step):
    """What a circuit does to its first `wires` wires, when its ancillas start at zero."""

    circuit: GivenCircuit
    wires: int

    @property
    def width(self) -> int:
        return self.wires

    def act(self, bits: Array, backward: bool) -> Array:
        ancillas = np.zeros((self.circuit.width - self.wires, bits.shape[1]), np.uint8)
        if backward and any(wire.end == "garbage" for wire in self.circuit.lines[self.wires :]):
            return np.full_like(bits, FREE)
        return self.circuit.act(np.vstack([bits, ancillas]), backward)[: self.wires]


def global_turn(gates: Gates, wires: Sequence[Wire]) -> Fraction:
    """The phase of the first state, as a multiple of π."""
    if gates.is_classical or gates.measures:
        return Fraction(0)
    turn = np.angle(simulate(gates, with_constants(wires, np.zeros((len(wires), 1), np.uint8)))[1][0]) / np.pi
    short = Fraction(round(turn * 4096), 4096)
    return short if abs(short - turn) < TOLERANCE / 10 else Fraction(float(turn))


def recorded(netlist: Netlist, ancillas: bool) -> Function:
    """The function that a netlist computes, on all its wires or without its ancillas."""
    netlist = netlist.in_order("lsb")
    if isinstance(netlist.circuit, Module) and netlist.circuit.size > QUICK_TO_FLATTEN:
        return _nested(netlist, netlist.circuit, ancillas)
    gates, notes = netlist.gates, netlist.notes
    if netlist.any_phase and (turn := global_turn(gates, netlist.wires)):
        gates = replace(gates, phase=(gates.phase - turn) % 2)
        notes += (f"the circuit's global phase of {float(turn):.4g}π is left out",)
    step = GivenCircuit(netlist.wires, gates)
    if ancillas or netlist.data_width == step.width:
        return Function(netlist.name, netlist.wires, step, netlist.embedding, notes)
    return Function(
        netlist.name, netlist.wires[: netlist.data_width], DataOf(step, netlist.data_width), netlist.embedding, notes
    )


def _nested(netlist: Netlist, root: Module, ancillas: bool) -> Function:
    """Its definitions become blocks, so each run of gates between calls must be a permutation by itself."""
    steps: dict[tuple[Module, int], Block] = {}

    def step_for(module: Module, width: int) -> Block:
        if (module, width) not in steps:
            steps[module, width] = Block(width, tuple(part_for(item) for item in module.body if item.size))
        return steps[module, width]

    def part_for(item: Gates | Call) -> PlacedStep:
        if isinstance(item, Call):
            once = step_for(item.module, len(item.wires))
            return PlacedStep(
                Repeat(once, item.times) if item.times > 1 else once, tuple(item.wires.tolist()), item.inverse
            )
        wires = np.unique(item.wires)
        local = item.placed(np.cumsum(np.bincount(wires)) - 1)
        return PlacedStep(GivenCircuit((Wire(""),) * len(wires), local), tuple(wires.tolist()))

    whole, width = step_for(root, len(netlist.wires)), len(netlist.wires) if ancillas else netlist.data_width
    step = whole if width == whole.width else Scoped(width, whole)
    return Function(netlist.name, netlist.wires[:width], step, netlist.embedding, netlist.notes)


def circuit_of(step: Step) -> GivenCircuit | None:
    if isinstance(step, DataOf):
        return step.circuit
    return step if isinstance(step, GivenCircuit) else None


def with_constants(wires: Sequence[Wire], bits: Array) -> Array:
    """Sets each wire that starts as a constant to its value."""
    for value, start in enumerate(("zero", "one")):
        bits[[i for i, wire in enumerate(wires) if wire.start == start]] = value
    return bits
