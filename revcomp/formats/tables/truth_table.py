"""What every reader of truth tables ends with: a bijection compiles in place, and anything else is an oracle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.ir import model, tables
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Cover, Lookup, bits, walk
from revcomp.ir.model import Function
from revcomp.ir.steps.permutations import Table
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.arrays import Array, all_inputs, from_bits, width_of
from revcomp.support.wires import Wire, is_in_index_order, register

_MOST_CUBES = 2048


def classify(name: str, inputs: Sequence[Wire], outputs: Sequence[Wire], step: Xor, *notes: str) -> Function:
    why = f"it has {step.inputs} input and {step.outputs} output bits"
    if step.inputs == step.outputs:
        why = "it is too wide to tell whether it is a bijection"
    if step.inputs == step.outputs <= limits.TABLE_WIDTH.most:
        values, free = step.columns()
        why = "some outputs are free" if free.any() else "two inputs give the same output"
        if not free.any() and not tables.collision(images := from_bits(values)):
            return model.in_place(name, _with_outputs(inputs, outputs), Table(images), *notes)
    rows = sum(len(node.rows) for node in walk(step.value) if isinstance(node, Cover))
    if rows > _MOST_CUBES and step.inputs <= limits.TABLE_WIDTH.most:
        states, index = all_inputs(step.inputs), bits(step.inputs)
        step = replace(
            step,
            value=Lookup(evaluate(step.value, states), index),
            free=step.free and Lookup(evaluate(step.free, states), index),
        )
    note = f"the table is not a bijection ({why}), so it is compiled as the oracle y ^= f(x)"
    return model.oracle(name, [*inputs, *outputs], step, *notes, note)


def _with_outputs(inputs: Sequence[Wire], outputs: Sequence[Wire]) -> list[Wire]:
    """Each wire ends with its column's name, unless the names say no more than the order does."""
    if list(outputs) == register("y", len(outputs)) and is_in_index_order([wire.name for wire in inputs]):
        return list(inputs)
    return [a if a.name == b.name else replace(a, output=b.name) for a, b in zip(inputs, outputs, strict=True)]


def from_list(name: str, values: Array, *notes: str) -> Function:
    """Entry x is the output for x. The outputs are as wide as the largest needs."""
    inputs, outputs = width_of(values), max(1, int(values.max()).bit_length())
    limits.WIRES.check(inputs + outputs, "this table has")
    return classify(
        name, register("x", inputs), register("y", outputs), Xor(inputs, outputs, Lookup(values, bits(inputs))), *notes
    )
