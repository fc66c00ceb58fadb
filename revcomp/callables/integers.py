"""Functions from Python callables, of one argument or several. They are traced if they can be, and else tabulated."""

from __future__ import annotations

import contextlib
import inspect
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from revcomp.callables import syntax
from revcomp.callables.comparing import WIDEST_RUN_WHOLE, Differs, arguments_in, compare
from revcomp.callables.tracing import NotTraceable, Traced, trace, width_of
from revcomp.ir import interpreter, model
from revcomp.ir.expression import Expr, joined
from revcomp.ir.model import Function
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Assignment, Operator, TypedWires
from revcomp.ir.steps.promises import ALWAYS
from revcomp.ir.steps.updates import Xor
from revcomp.ir.translation import translate
from revcomp.passes import updates
from revcomp.passes.pipelines import AS_WRITTEN
from revcomp.python.values import checked_widths, oracle_step, permutation_step, rows_of
from revcomp.routines.routine import side_by_side
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.choices import whole_number
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, register

_NARROW = 12
"""Up to this many bits a permutation is its table, and an oracle's table says how wide its result is."""
_TALLEST_FORMULA = 32
_SAMPLES_OF_TRACE, _SAMPLES_OF_SYNTAX = 12, 256


def permutation(function: Callable[..., Any], given: object) -> Function:
    """The callable gives each argument's new value, as a tuple if there are several."""
    widths = checked_widths(given, "width")
    wires, width = _arguments(function, widths), sum(widths)
    if width > _NARROW and (values := _traced(function, widths, None, as_formula=True)):
        _check_count(len(values), widths)
        written = Assignment((TypedWires(tuple(range(width))),), Operator.SET, (joined(values, widths),), ALWAYS, ())
        try:
            translation = translate(updates.assigning(written, [wire.name for wire in wires], None).step, AS_WRITTEN)
            if width > limits.TABLE_WIDTH.most or _in_range(values, widths):
                return model.translated(model.in_place("f", wires, translation.step), translation)
        except InputError:
            if width > limits.TABLE_WIDTH.most:
                raise
    return model.in_place("f", wires, permutation_step(_rows(function, widths, widths)))


def oracle(function: Callable[..., Any], inputs: object, given_outputs: object, given_turns: object) -> Function:
    outputs = None if given_outputs is None else checked_widths(given_outputs, "outputs")
    max_turns = None if given_turns is None else whole_number(given_turns, "max_turns")
    widths = checked_widths(inputs, "inputs")
    wires, width = _arguments(function, widths), sum(widths)
    values = _traced(function, widths, max_turns, as_formula=False)
    sizes = outputs or (values and [*map(width_of, values)])
    translation = None
    if values and sizes:
        _check_count(len(values), sizes)
        if not outputs and min(bounds(value).least for value in values) < 0 and width > limits.TABLE_WIDTH.most:
            raise InputError("the result may be negative; mask it with &, or pass outputs= to keep that many bits")
        # A narrow callable's results must fit, and they decide the width if none is given.
        exact = width > limits.TABLE_WIDTH.most or (_in_range(values, sizes) and (outputs or width > _NARROW))
        if not exact:
            table = oracle_step(_rows(function, widths, sizes), sum(sizes) if outputs or len(sizes) > 1 else None)
            sizes = sizes if len(sizes) > 1 else [table.outputs]
        limits.WIRES.check(width + sum(sizes), "this oracle has")
        step = Xor(width, sum(sizes), side_by_side(values, sizes))
        translation = translate(updates.oracle(width, sum(sizes), step.value, ()), AS_WRITTEN)
    else:
        step = oracle_step(_rows(function, widths, outputs), sum(outputs) if outputs else None)
    sizes = sizes or [step.outputs]
    names = result_names([wire.name.partition("[")[0] for wire in wires], len(sizes))
    results = [wire for name, size in zip(names, sizes, strict=True) for wire in register(name, size)]
    found = model.oracle("f", wires + results, step)
    return model.translated(found, translation) if translation else found


def _in_range(values: Sequence[Expr], widths: Sequence[int]) -> bool:
    return all(bounds(value).least >= 0 and bounds(value).width <= n for value, n in zip(values, widths, strict=True))


def _check_count(count: int, widths: Sequence[int]) -> None:
    if count != len(widths):
        raise InputError(
            f"the function returns {plural(count, 'value')}, but must return {len(widths)}, one per register"
        )


def _arguments(function: Callable[..., Any], widths: Sequence[int]) -> list[Wire]:
    names = argument_names(function, len(widths))
    return [wire for name, width in zip(names, widths, strict=True) for wire in register(name, width)]


def argument_names(function: Callable[..., Any], count: int) -> list[str]:
    """Registers are named after the parameters. A single one is x."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        signature = None
    try:
        names = list(signature.bind(*range(count)).arguments) if signature else []
    except TypeError:
        raise InputError(
            f"the function takes {signature}, but was given {plural(count, 'width')}; list one for each argument"
        ) from None
    if count == 1:
        return ["x"]
    return names if len(names) == count else [f"x{i}" for i in range(count)]


def result_names(taken: Sequence[str], count: int) -> list[str]:
    names = []
    for i in range(count):
        name = f"y{i}" if count > 1 else "y"
        while name in taken:
            name += "_"
        names.append(name)
    return names


def _traced(
    function: Callable[..., Any], widths: Sequence[int], max_turns: int | None, as_formula: bool
) -> list[Expr] | None:
    """One call on symbols serves for a short formula. Otherwise its syntax is read, unless its table is small."""
    traced, can_tabulate = None, sum(widths) <= limits.TABLE_WIDTH.most
    with contextlib.suppress(NotTraceable, InputError):
        found = trace(function, widths)
        compare(function, widths, found, _SAMPLES_OF_TRACE)
        traced = found.values
    if traced and (as_formula or max(value.height for value in traced) <= _TALLEST_FORMULA):
        return traced
    if sum(widths) <= WIDEST_RUN_WHOLE or (can_tabulate and as_formula):
        return traced
    try:
        found = syntax.translate(function, widths, max_turns, as_formula)
        _compare(function, widths, found)
    except (NotTraceable, InputError) as error:
        if traced or can_tabulate:
            return traced
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"the function cannot be compiled, since {error}, and its {sum(widths):,} bits are past the table width "
            f"limit of {limits.TABLE_WIDTH.most}"
        ) from error
    return found.values


def _compare(function: Callable[..., Any], widths: Sequence[int], found: Traced) -> None:
    """If they differ because the code broke one of its own rules, such as `max_turns`, that is the error to give."""
    try:
        compare(function, widths, found, _SAMPLES_OF_SYNTAX)
    except Differs as differs:
        state = [differs.state >> i & 1 for i in range(sum(widths))]
        try:
            interpreter.value_of(found.values[0], state)
        except interpreter.BrokenAssumption as broken:
            shown = ", ".join(map(show, differs.arguments))
            raise InputError(f"for the input {shown} it is false that {broken.step.text}", broken.step.place) from None
        raise


def _rows(function: Callable[..., Any], widths: Sequence[int], sizes: Sequence[int] | None) -> Array:
    """The result for each state. Several results are packed side by side."""
    rows = []
    for x in range(1 << sum(widths)):
        arguments = arguments_in(x, widths) if len(widths) > 1 else [x]
        try:
            result = function(*arguments)
        except (Exception, NotTraceable) as error:
            shown = ", ".join(map(str, arguments))
            raise InputError(
                f"the function raised {error!r} on the input {shown}; it must give an integer for each"
            ) from error
        rows.append(_packed(result, sizes, arguments) if isinstance(result, tuple) or len(sizes or "1") > 1 else result)
    return rows_of(rows, None, "")


def _packed(result: Any, sizes: Sequence[int] | None, arguments: Sequence[int]) -> int:
    if not sizes or not isinstance(result, tuple) or len(result) != len(sizes):
        raise InputError(f"the function returns {show(result)}; return one integer per register, and list their widths")
    for value, size in zip(result, sizes, strict=True):
        if not hasattr(value, "__index__") or value < 0 or int(value) >> size:
            raise InputError(
                f"on {arguments} the function returns {show(value)}, which does not fit {plural(size, 'bit')}"
            )
    return sum(int(value) << at for value, at in zip(result, [0, *accumulate(sizes)], strict=False))
