"""Lays a netlist beside a function: which wires are constants, which are garbage, and where each output lies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.circuit.gate import swap
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import QUICK_TO_FLATTEN, AnyGates
from revcomp.circuit.netlist import Netlist
from revcomp.ir.expression import Const
from revcomp.ir.model import Function, embedding_of, step_of
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.updates import Xor
from revcomp.support.errors import VerificationError, plural, show
from revcomp.support.wires import Wire, moduli, output_order, registers
from revcomp.verify.claims import Claim

_CONSTANTS = {"zero": 0, "one": 1}


def claim_of(netlist: Netlist, function: Function) -> tuple[Claim, list[str]]:
    """The claim that the netlist computes the function, and in words what it takes on trust."""
    netlist, step, width = netlist.in_order("lsb"), step_of(function), function.width
    if not netlist.data_width <= width <= len(netlist.wires):
        raise VerificationError(
            f"the circuit has {plural(netlist.data_width, 'data wire')}, but {function.name} has {width}"
        )
    gates: AnyGates = netlist.gates if netlist.circuit.size <= QUICK_TO_FLATTEN else netlist.circuit
    theirs, notes = list(netlist.wires[:width]), []
    if (order := output_order(theirs)) != (wanted := output_order(function.wires)):
        sources = [source for _, source in sorted(zip(wanted, order, strict=True))]
        gates = Gates.join([netlist.gates, _moving(sources)])
        theirs = [replace(wire, end=theirs[source].end) for wire, source in zip(theirs, sources, strict=True)]
        notes.append("the outputs are taken in the order that their labels give")
    results = set(step.writes if embedding_of(function) in ("xor", "fresh") else range(width))
    wires, clashes = [], []
    for i, (own, other) in enumerate(zip(function.wires, theirs, strict=True)):
        if {own.start, other.start} == _CONSTANTS.keys():
            clashes.append(i)
        start = other.start if other.start in _CONSTANTS else own.start
        end = "garbage" if other.end == "garbage" and i not in results else own.end
        wires.append(replace(own, start=start, end=end))
    if clashes:  # Each side starts from its own constant.
        step = Block(width, (updating(Xor, clashes, Const(-1)), PlacedStep(step, tuple(range(width)))))
    wires += netlist.wires[width:]
    return Claim(gates, step, tuple(wires), any_phase=netlist.any_phase), notes + _trusted(wires, theirs, function)


def _moving(sources: Sequence[int]) -> Gates:
    """SWAPs after which wire i holds what wire `sources[i]` did."""
    holds, where, gates = list(range(len(sources))), list(range(len(sources))), []
    for wire, source in enumerate(sources):
        if (other := where[source]) != wire:
            gates.append(swap(wire, other))
            holds[other], where[holds[wire]] = holds[wire], other
    return Gates.of(gates)


def _trusted(wires: Sequence[Wire], theirs: Sequence[Wire], function: Function) -> list[str]:
    own = [*function.wires, *(Wire(wire.name) for wire in wires[function.width :])]
    notes = []
    for start, value in _CONSTANTS.items():
        if names := _names(wires, [i for i, w in enumerate(wires) if w.start == start and own[i].start == "input"]):
            notes.append(f"assumed: {names} at {value} to start with")
    if names := _names(wires, [i for i, w in enumerate(wires) if w.end == "garbage" and own[i].end != "garbage"]):
        notes.append(f"assumed: {names} may end as garbage")
    notes += [f"assumed: {name} is below {show(modulus)}" for name, _, modulus in moduli(wires)]
    if names := _names(wires, [i for i, w in enumerate(theirs) if w.end == "garbage" and wires[i].end != "garbage"]):
        notes.append(
            f"the circuit marks {names} as garbage; that was set aside, since {function.name} has results there"
        )
    return notes


def _names(wires: Sequence[Wire], chosen: Sequence[int]) -> str:
    """The wires by name, with whole registers as one."""
    picked, names = set(chosen), []
    for name, where in registers([wire.name for wire in wires]) if picked else ():
        names += [name] if picked.issuperset(where) else [wires[i].name for i in where if i in picked]
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
