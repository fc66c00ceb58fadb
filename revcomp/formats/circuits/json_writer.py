"""Writes revcomp's own JSON netlist, in the lowest version that can hold it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, Angles, Gate, wire_of
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Call, Module
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.legend import quoted
from revcomp.formats.circuits.nesting import names_of, tidied, widths_of
from revcomp.formats.circuits.spelling import spelt_once
from revcomp.support.wires import Wire

_GATES_AT_ONCE, _GATES_HELD = 64, 1 << 18


def write(netlist: Netlist) -> Iterator[str]:
    root = tidied(netlist.circuit) if isinstance(netlist.circuit, Module) else Module("", (netlist.circuit,))
    version = 3 if root.calls else 1 + (root.measures or any(wire.modulus for wire in netlist.wires))
    embedding = netlist.embedding.replace("fresh", "xor")  # The wires' starts tell those apart.
    yield f'{{"format": "revcomp-netlist", "version": {version}, "name": {quoted(netlist.name)}, '
    yield f'"gate_set": "{netlist.gate_set}", "global_phase": {float(netlist.circuit.phase % 2) * math.pi},\n'
    yield f' "bit_order": "{netlist.bit_order}", "embedding": "{embedding}",\n'
    yield ' "wires": [\n' + ",\n".join(map(_wire, netlist.wires)) + "],\n"
    names = names_of(root)
    numbers, widths = {module: i for i, module in enumerate(names)}, widths_of(root)
    for i, (module, name) in enumerate(names.items()):
        yield ",\n" if i else ' "definitions": [\n'
        yield f' {{"name": {quoted(name)}, "wires": {widths[module]}, "gates": ['
        yield from _body(module, numbers)
        yield "]}],\n" if i == len(names) - 1 else "]}"
    yield ' "gates": ['
    yield from _body(root, numbers)
    yield "]}\n"


def _wire(wire: Wire) -> str:
    output = f', "output": {quoted(wire.output)}' if wire.output is not None else ""
    modulus = f', "modulus": "{wire.modulus:#x}"' if wire.modulus and wire.modulus >> 53 else ""
    modulus = modulus or (f', "modulus": {wire.modulus}' if wire.modulus else "")
    point = "" if wire.fraction is None else f', "fraction": {wire.fraction}' + (', "signed": true' * wire.signed)
    return f'  {{"name": {quoted(wire.name)}, "start": "{wire.start}", "end": "{wire.end}"{output}{modulus}{point}}}'


def _body(module: Module, numbers: Mapping[Module, int]) -> Iterator[str]:
    separator = "\n"
    for item in module.body:
        for lines in [[_call(item, numbers)]] if isinstance(item, Call) else _gates(item):
            yield separator + ",\n".join(lines)
            separator = ",\n"


def _call(call: Call, numbers: Mapping[Module, int]) -> str:
    line = f'  {{"op": "call", "definition": {numbers[call.module]}, "targets": {call.wires.tolist()}'
    return (
        line + (', "inverse": true' if call.inverse else "") + (f', "times": {call.times}}}' if call.times > 1 else "}")
    )


def _gates(gates: Gates) -> Iterator[list[str]]:
    """A long list has many equal gates, so each distinct one is spelt once."""
    params, wire = spelt_once(_params), cache(lambda literal: str(wire_of(literal)))

    def line(gate: Gate) -> str:
        op, targets, controls, _, angles, bit = gate
        text = f'  {{"op": "{NAMES[op]}", "targets": {list(targets)}'
        if controls:
            text += f', "controls": [{", ".join(map(wire, controls))}]'
            if negated := [wire(c) for c in controls if c < 0]:
                text += f', "negated": [{", ".join(negated)}]'
        if op in (ERASE, IF_Z):
            text += f', "{"bit" if op == ERASE else "if"}": {bit}'
        return f'{text}, "params": {params(angles)}}}' if angles else text + "}"

    for begin in range(0, len(gates), _GATES_HELD):
        distinct, which = gates.slice(begin, min(begin + _GATES_HELD, len(gates))).distinct()
        spelt = np.array([*map(line, distinct)], object)
        for first in range(0, len(which), _GATES_AT_ONCE):
            yield spelt[which[first : first + _GATES_AT_ONCE]].tolist()


def _params(angles: Angles) -> str:
    return str([float(angle) * math.pi for angle in angles])
