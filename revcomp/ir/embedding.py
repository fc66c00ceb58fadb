"""The ways to make a function reversible: in place, by XOR, onto fresh wires, on the fewest lines, or as a sign."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from revcomp.ir import tables
from revcomp.ir.expression import After, Lookup, bits
from revcomp.ir.model import Function, embedding_of, step_of
from revcomp.ir.statements import has_free_bits
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.permutations import Partial, Table
from revcomp.ir.steps.updates import Load, Sign, Xor
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire, describe, register

_WIDEST_TABLE = 12
"""A wider gate becomes an oracle by running on its input, not through its table."""


def embed(function: Function, how: str | None) -> Function:
    """The function embedded as `how` says. None keeps a gate in place and an oracle as y ^= f(x)."""
    if how in (None, embedding_of(function)) or (how == "minimal" and embedding_of(function) == "inplace"):
        return function
    step, wires = step_of(function), function.wires
    if embedding_of(function) == "inplace":
        step, wires = _as_oracle(function)
    if not isinstance(step, Xor):
        raise InputError(
            f"{function.name} is already a circuit with the {embedding_of(function)} embedding; leave out --embed"
        )
    inputs, outputs = wires[: step.inputs], wires[step.inputs :]
    embedded: Step = step
    if how == "phase":
        if step.outputs != 1:
            raise InputError(
                f"{function.name} has {step.outputs} output bits, but a phase oracle has one; use --embed xor"
            )
        embedded, wires = Sign(step), inputs
    elif how == "fresh":
        embedded = Load(step.inputs, step.outputs, step.value, step.free)
        wires = (*inputs, *(replace(wire, start="zero") for wire in outputs))
    elif how != "xor":
        embedded, wires = _overwriting(function.name, step, inputs, outputs, grow=how == "minimal")
    return replace(function, wires=wires, _step=embedded, _embedding=str(how))


def _as_oracle(function: Function) -> tuple[Xor, tuple[Wire, ...]]:
    width, step = function.width, step_of(function)
    name = "y"
    while any(wire.name.partition("[")[0] == name for wire in function.wires):
        name += "_"
    wires = (
        *(replace(wire, start="input", end="output", output=None) for wire in function.wires),
        *register(name, width),
    )
    if width > _WIDEST_TABLE and not isinstance(step, Table) and not has_free_bits(step):
        return Xor(width, width, After(bits(width), step, bits(width))), wires
    limits.TABLE_WIDTH.check(width, f"as an oracle, {function.name} needs a table of")
    images = step.run(all_inputs(width))
    free = Lookup(from_bits(images == FREE), bits(width)) if (images == FREE).any() else None
    return Xor(width, width, Lookup(from_bits(images & 1), bits(width)), free), wires


def _overwriting(
    name: str, step: Xor, inputs: tuple[Wire, ...], outputs: tuple[Wire, ...], grow: bool
) -> tuple[Step, tuple[Wire, ...]]:
    """Puts the outputs on the last lines.

    Inputs that share an output must differ elsewhere, so the commonest output's count fixes the number of garbage
    lines (Maslov and Dueck, 2004).
    """
    if not grow and step.inputs != step.outputs:
        raise InputError(
            f"{name} has {step.inputs} input bits and {step.outputs} output bits, but in place they must be as many; "
            "use --embed xor or --embed minimal"
        )
    limits.TABLE_WIDTH.check(max(step.inputs, step.outputs), f"embedding {name} in place needs a table of")
    values, free = (from_bits(column) for column in step.columns())
    cares = ~free & (1 << step.outputs) - 1
    commonest = int(np.bincount(values[free == 0]).max(initial=1))
    lines = max(step.inputs, step.outputs + (commonest - 1).bit_length()) if grow else step.inputs
    names = [wire.name for wire in inputs]
    while True:
        limits.TABLE_WIDTH.check(lines, f"embedding {name} in place needs a table of")
        shift = lines - step.outputs
        rows = dict(enumerate(zip((values << shift).tolist(), (cares << shift).tolist(), strict=True)))
        try:
            table = tables.partial(lines, rows, lambda x: describe(names, x))
            break
        except InputError:  # Rows with some bits free can crowd each other beyond what the count shows.
            if not grow:
                raise
            lines += 1
    assert isinstance(table, Partial) or not shift
    starts = [*inputs, *(Wire(f"zero[{i}]", "zero") for i in range(lines - step.inputs))]
    wires = [replace(wire, end="garbage") for wire in starts[:shift]]
    wires += [_ending_as(wire, output) for wire, output in zip(starts[shift:], outputs, strict=True)]
    return table, tuple(wires)


def _ending_as(wire: Wire, output: Wire) -> Wire:
    """A wire has one type, so where it changes from one fixed-point type to another, it is plain bits."""
    same = (wire.signed, wire.fraction) == (output.signed, output.fraction) or wire.fraction is None
    return replace(wire, output=output.name) if same else replace(wire, output=output.name, signed=False, fraction=None)
