"""Finds the step that an assignment is, without a table where its form allows."""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.function import linear, tables
from revcomp.function.blast import blast
from revcomp.function.evaluate import evaluate
from revcomp.function.expression import Bits, Const, Expr, Lookup, Op, localize, op, renumber, support, walk
from revcomp.function.logic import ONE, UNIT, Graph, NoLogicForm
from revcomp.function.steps import Add, Affine, Part, Shuffle, Step, Xor
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits, mask_of, to_bits
from revcomp.support.errors import Place
from revcomp.support.wires import describe

_ALWAYS_A_TABLE = 8
_FALLIBLE = ("//", "%", "**", "<<", ">>", "pow", "*")


def joined(values: Sequence[Expr], widths: Sequence[int]) -> Expr:
    """The low bits of each value, side by side."""
    if len(values) == 1:
        return values[0]
    return op("join", *(part for value, width in zip(values, widths, strict=True) for part in (value, Const(width))))


def check_defined(value: Expr, inputs: int) -> None:
    """Raises now any error that the expression has on some input. A wide one has no operator that could fail."""
    fallible = any(isinstance(n, Lookup) or (isinstance(n, Op) and n.name in _FALLIBLE) for n in walk(value))
    if fallible and inputs <= limits.TABLE_WIDTH.most:
        evaluate(value, all_inputs(inputs))


def update(sign: str, target: Sequence[int], value: Expr) -> Part:
    """`target ^= value`, or += or -=, for a value that does not read the target."""
    local, inputs = localize(value)
    check_defined(local, len(inputs))
    step = Xor(len(inputs), len(target), local) if sign == "^" else Add(len(inputs), len(target), local)
    return Part(step, (*inputs, *target), inverse=sign == "-")


def assignment(target: Sequence[int], value: Expr, names: Sequence[str], place: Place) -> Part:
    """`target = value`. `names` holds every wire's name, for the two inputs that show a collision."""
    if part := _as_update(tuple(target), value):
        return part
    wires = sorted({*target, *support(value)})
    local = {wire: i for i, wire in enumerate(wires)}
    rows, value = [local[wire] for wire in target], renumber(value, local)
    show = describer(names, wires)
    step = _affine(rows, value, len(wires), show, place) if len(wires) > _ALWAYS_A_TABLE else None
    if step is None:
        limits.TABLE_WIDTH.check(len(wires), "this assignment needs a table of", place)
        states = all_inputs(len(wires))
        states[rows] = to_bits(evaluate(value, states), len(rows))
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


def _as_update(target: tuple[int, ...], value: Expr) -> Part | None:
    """Recognises x = x + e and x = x ^ e, with or without a needless mask."""
    match value:
        case Op("%", (inner, Const(modulus))) if modulus > 0 and modulus % (1 << len(target)) == 0:
            return _as_update(target, inner)
        case Op("&", (inner, Const(mask))) if ~mask % (1 << len(target)) == 0:
            return _as_update(target, inner)
        case Op("+" | "^" as sign, args) if Bits(target) in args:
            rest = list(args)
            rest.remove(Bits(target))
            if {*target}.isdisjoint(support(*rest)):
                return update(sign, target, rest[0] if len(rest) == 1 else op(sign, *rest))
    return None


def _affine(rows: Sequence[int], value: Expr, width: int, show: tables.Describe, place: Place) -> Step | None:
    graph = Graph(width)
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
