"""A function from a file of another format, as a definition that a program can call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.ir.expression import After, Expr, Lookup, bits
from revcomp.ir.given_circuits import DataOf, circuit_of
from revcomp.ir.model import Function, embedding_of, step_of
from revcomp.ir.statements import has_free_bits
from revcomp.ir.steps.control import Scoped
from revcomp.ir.steps.permutations import Table
from revcomp.ir.steps.updates import Xor
from revcomp.language.definitions import Definition
from revcomp.language.parts import Output
from revcomp.language.values import Register, Value
from revcomp.support.errors import InputError, Place
from revcomp.support.wires import Wire, register_bits


def definition_of(function: Function, name: str, place: Place) -> Definition:
    """It takes the file's own registers, or else all its inputs as one register and all its outputs as another."""
    step, wires = step_of(function), function.wires
    if (circuit := circuit_of(step)) and not circuit.gates.is_classical:
        raise InputError(f"{name} is a quantum circuit; compile it to --gates nct first, and import that", place)
    if isinstance(step, DataOf):
        step = Scoped(step.width, step.circuit, (), tuple(wire.name for wire in step.circuit.lines), place)
    if isinstance(step, Xor) and embedding_of(function) == "xor":
        step = replace(step, free=None)
        inputs, results = _registers(wires, range(step.inputs)), _registers(wires, step.writes)
        output = Output(Register(tuple(step.writes)), step.value, 0)
        whole = {"x": Register(tuple(range(step.inputs))), "y": output.register}
        flat = Definition(name, wires, step, dict(whole), ("y",), (output,))
        return Definition(name, wires, step, inputs | results, tuple(results), (output,), flat)
    value: Expr = After(bits(step.width), step, bits(step.width))
    if isinstance(step, Table):
        value = Lookup(step.images, bits(step.width))
    outputs = () if has_free_bits(step) else (Output(Register(tuple(range(step.width))), value, 0),)
    flat = Definition(name, wires, step, {"x": Register(tuple(range(step.width)))}, (), outputs)
    return Definition(name, wires, step, _registers(wires, range(step.width)), (), (), flat)


def _registers(wires: Sequence[Wire], which: Sequence[int]) -> dict[str, Value]:
    groups = register_bits([wires[wire].name for wire in which])
    return {
        f"{name}{'' if which[0] == 0 else ' (an output)'}": Register(
            tuple(which[i] for i in where), wires[which[where[0]]].signed, wires[which[where[0]]].modulus
        )
        for name, where in groups
    }
