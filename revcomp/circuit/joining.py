"""One netlist after another, on the same data wires, with as many ancillas shared as their kinds allow."""

from __future__ import annotations

from dataclasses import replace

from revcomp.circuit.gates import Gates
from revcomp.circuit.module import AnyGates, Module
from revcomp.circuit.netlist import Netlist, gate_set_of
from revcomp.support import limits
from revcomp.support.errors import InputError, plural
from revcomp.support.wires import Wire


def joined(first: Netlist, second: Netlist) -> Netlist:
    """The wires keep the first one's names and order."""
    second, width = second.in_order(first.bit_order), first.data_width
    if second.data_width != width:
        raise InputError(
            f"{first.name} has {plural(width, 'data wire')}, but {second.name} has {second.data_width}; "
            "join circuits on the same registers"
        )
    wires = [_data_wire(*pair, second.name) for pair in zip(first.wires[:width], second.wires, strict=False)]
    wires += first.wires[width:]
    places = [*range(width), *_shared(wires, width, second.wires[width:])]
    limits.WIRES.check(len(wires), "together they have")
    parts = first.circuit, second.circuit.placed(places)
    if len(flat := [part for part in parts if isinstance(part, Gates)]) == len(parts):
        limits.GATES.check(sum(map(len, flat)), "together they have")
        circuit: AnyGates = Gates.join(flat)
    else:
        circuit = Module(
            "", tuple(item for part in parts for item in (part.body if isinstance(part, Module) else [part]))
        )
    keeps_its_embedding = second.embedding == first.embedding.replace("fresh", "xor")
    return Netlist(
        f"{first.name}_then_{second.name}",
        tuple(wires),
        circuit,
        first.gate_set if first.gate_set == second.gate_set else gate_set_of(circuit),
        first.bit_order,
        first.embedding if keeps_its_embedding else "inplace",
        first.any_phase or second.any_phase,
    )


def _data_wire(own: Wire, later: Wire, name: str) -> Wire:
    if later.start in ("zero", "one") and (own.start, own.end) != (later.start, "restored"):
        raise InputError(f"{name} needs {later.name} to start at {later.start}; compile it with the xor embedding")
    if later.modulus != own.modulus and own.start == "input":
        raise InputError(f"{own.name} and {later.name} have different ranges; give both circuits the same types")
    if later.start != "input" and later.end == "restored":
        return own
    return replace(own, end=later.end, output=later.output if later.output != own.name else None)


def _shared(wires: list[Wire], width: int, wanted: tuple[Wire, ...]) -> list[int]:
    """A place for each wanted ancilla. `wires` gains those that are new, and the stricter kind of those shared."""
    free, places = list(range(width, len(wires))), {}
    free.sort(key=lambda at: (wires[at].end == "restored", wires[at].start == "zero"))
    for i in sorted(range(len(wanted)), key=lambda i: wanted[i].start != "zero"):
        needs_zero = wanted[i].start == "zero"
        if free and (not needs_zero or wires[free[-1]].end == "restored"):
            own = wires[at := free.pop()]
            end = own.end if wanted[i].end == "restored" else "garbage"
            wires[at] = replace(own, start="zero" if needs_zero else own.start, end=end)
        else:
            wires.append(wanted[i])
            at = len(wires) - 1
        places[i] = at
    stem, taken = "anc", {wire.name.partition("[")[0] for wire in wires[:width]}
    while stem in taken:
        stem += "_"
    wires[width:] = [replace(wire, name=f"{stem}[{i}]") for i, wire in enumerate(wires[width:])]
    return [places[i] for i in range(len(wanted))]
