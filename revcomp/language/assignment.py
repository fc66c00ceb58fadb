"""Finds the step that an assignment is, without a table where its form allows."""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.function import linear, tables
from revcomp.function.blast import blast
from revcomp.function.evaluate import evaluate
from revcomp.function.expression import Const, Expr, op, renumber, support
from revcomp.function.logic import ONE, UNIT, Graph, NoLogicForm
from revcomp.function.steps import Affine, Part, Shuffle, Step
from revcomp.language.updates import as_update, as_updates
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits, mask_of, to_bits
from revcomp.support.errors import Place
from revcomp.support.wires import describe

_ALWAYS_A_TABLE = 8
_MOST_UNUSED_NODES = 1 << 13
"""An affine value may still build AND gates, for bits that it drops."""


def joined(values: Sequence[Expr], widths: Sequence[int]) -> Expr:
    """The low bits of each value, side by side."""
    if len(values) == 1:
        return values[0]
    return op("join", *(part for value, width in zip(values, widths, strict=True) for part in (value, Const(width))))


def assignment(target: Sequence[int], value: Expr, names: Sequence[str], place: Place) -> Part:
    """`target = value`. `names` holds every wire's name, for the two inputs that show a collision."""
    if part := as_update(tuple(target), value):
        return part
    wires = sorted({*target, *support(value)})
    local = {wire: i for i, wire in enumerate(wires)}
    rows, own = [local[wire] for wire in target], renumber(value, local)
    show = describer(names, wires)
    step = _affine(rows, own, len(wires), show, place) if len(wires) > _ALWAYS_A_TABLE else None
    if step is None and len(wires) > _ALWAYS_A_TABLE and (part := as_updates(tuple(target), value)):
        return part
    if step is None:
        limits.TABLE_WIDTH.check(len(wires), "this assignment needs a table of", place)
        states = all_inputs(len(wires))
        states[rows] = to_bits(evaluate(own, states), len(rows))
        step = tables.dense(from_bits(states), show, lambda _: place)
    return Part(step, tuple(wires))


def _describe(names: Sequence[str], wires: Sequence[int], state: int) -> str:
    """A state of some wires, as values of the whole registers that they belong to."""
    touched = {names[wire].partition("[")[0] for wire in wires}
    shown = [wire for wire, name in enumerate(names) if name.partition("[")[0] in touched]
    set_wires = {wire for i, wire in enumerate(wires) if state >> i & 1}
    return describe([names[wire] for wire in shown], mask_of(i for i, wire in enumerate(shown) if wire in set_wires))


def describer(names: Sequence[str], wires: Sequence[int]) -> tables.Describe:
    return lambda state: _describe(names, wires, state)


def _affine(rows: Sequence[int], value: Expr, width: int, show: tables.Describe, place: Place) -> Step | None:
    graph = Graph(width, most_nodes=_MOST_UNUSED_NODES)
    try:
        written = dict(zip(rows, blast(graph, value, len(rows)), strict=True))
    except NoLogicForm:
        return None
    signals = [written.get(wire, frozenset([wire])) for wire in range(width)]
    if graph.cone(signals):
        return None
    if all(len(signal) == 1 for signal in signals) and len({*signals} - {ONE}) == width:
        return Shuffle(tuple(map(min, signals)))
    limits.EVALUATION.check(width * width, "this assignment's matrix takes", place)
    step = Affine(tuple(mask_of(s - ONE) for s in signals), mask_of(i for i, s in enumerate(signals) if UNIT in s))
    if twin := linear.null_vector(step.rows):
        raise tables.not_reversible(0, twin, step.constant, show, place)
    return step
