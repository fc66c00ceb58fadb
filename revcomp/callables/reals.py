"""An oracle from a Python callable whose arguments or results are fixed-point."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from revcomp.callables import real_symbols
from revcomp.callables.integers import argument_names, result_names
from revcomp.callables.tracing import NotTraceable
from revcomp.fixed_point.arithmetic import Numeric, Real, with_point
from revcomp.fixed_point.assigning import Setting, count_for
from revcomp.ir import interpreter, model
from revcomp.ir.expression import Const, Expr, Shown, applied, bits, joined
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.translation import translate
from revcomp.passes import updates
from revcomp.passes.pipelines import AS_WRITTEN
from revcomp.python.values import as_list, checked_width, is_callable
from revcomp.support import limits
from revcomp.support.decimals import FixedType
from revcomp.support.errors import InputError, RevcompError, plural, show
from revcomp.support.wires import Wire, register

Type = int | FixedType
_COMPARED, _FLOAT_NOISE = 16, Fraction(1, 10**6)


def oracle(function: Any, given_inputs: object, given_outputs: object) -> Function:
    if not is_callable(function) or given_inputs is None or given_outputs is None:
        raise InputError("fixed-point types need a callable, and both inputs and outputs; give a type for each")
    inputs, outputs = _types(given_inputs, "inputs"), _types(given_outputs, "outputs")
    names, widths = argument_names(function, len(inputs)), [*map(_width, inputs)]
    sizes = [*map(_width, outputs)]
    limits.WIRES.check(sum(widths) + sum(sizes), "this oracle has")
    registers = [_shown(*each) for each in zip(names, inputs, [0, *accumulate(widths)], strict=False)]
    values = _traced(function, registers)
    if len(values) != len(outputs):
        raise InputError(f"the function returns {plural(len(values), 'value')}, but outputs lists {len(outputs)}")
    counts = [_count(value, kind, registers) for value, kind in zip(values, outputs, strict=True)]
    _compare(function, registers, counts, outputs)
    named = zip([*names, *result_names(names, len(outputs))], [*inputs, *outputs], strict=True)
    wires = [wire for name, kind in named for wire in _wires(name, kind)]
    translation = translate(updates.oracle(sum(widths), sum(sizes), joined(counts, sizes), ()), AS_WRITTEN)
    return model.translated(Function("f", tuple(wires), translation.step, "xor"), translation)


def _types(given: object, what: str) -> list[Type]:
    return [kind if isinstance(kind, FixedType) else checked_width(kind, what) for kind in as_list(given)]


def _width(kind: Type) -> int:
    return kind if isinstance(kind, int) else kind.width


def _wires(name: str, kind: Type) -> list[Wire]:
    return (
        register(name, kind) if isinstance(kind, int) else register(name, kind.width, None, kind.signed, kind.fraction)
    )


def _shown(name: str, kind: Type, first: int) -> Shown:
    own = bits(_width(kind), first)
    if isinstance(kind, int):
        return Shown(name, own, None)
    return Shown(name, applied(Op.SIGNED, own, Const(kind.width)) if kind.signed else own, kind.fraction)


def _traced(function: Callable[..., Any], registers: Sequence[Shown]) -> list[Numeric]:
    arguments = [each.value if each.fraction is None else with_point(each.value, each.fraction) for each in registers]
    try:
        return real_symbols.trace(function, arguments)
    except RevcompError:
        raise
    except (Exception, NotTraceable) as error:
        why = error if isinstance(error, NotTraceable) else f"on a symbolic argument it raised {error!r}"
        raise InputError(f"the function cannot be compiled, since {why}") from error


def _count(value: Numeric, kind: Type, registers: Sequence[Shown]) -> Expr:
    if isinstance(kind, FixedType):
        return count_for(value, kind, False, Setting((), registers, None))
    if isinstance(value, Real):
        raise InputError(f"the function returns a real number, but its output is {kind} plain bits; use revcomp.fixed")
    return value


def _compare(
    function: Callable[..., Any], registers: Sequence[Shown], counts: Sequence[Expr], outputs: Sequence[Type]
) -> None:
    """A callable can tell a symbol from a float, so it is run on some. Those that it fails on are reported later."""
    chance, width = random.Random(0), max(each.value.reads for each in registers).bit_length()
    for _ in range(_COMPARED):
        state = [chance.getrandbits(1) for _ in range(width)]
        given = [interpreter.value_of(each.value, state) for each in registers]
        arguments = [
            n if each.fraction is None else n / 2**each.fraction for n, each in zip(given, registers, strict=True)
        ]
        try:
            ours, result = [interpreter.value_of(count, state) for count in counts], function(*arguments)
            theirs = [Fraction(*_ratio(each)) for each in (result if isinstance(result, tuple) else [result])]
        except (ArithmeticError, ValueError, TypeError, interpreter.Unspecified):
            continue
        if len(theirs) != len(ours) or not all(map(_is_near, ours, theirs, outputs)):
            raise InputError(f"on {show(tuple(arguments))} the function treats a symbol differently from a float")


def _ratio(value: Any) -> tuple[int, int]:
    return value.as_integer_ratio() if hasattr(value, "as_integer_ratio") else (int(value), 1)


def _is_near(count: int, value: Fraction, kind: Type) -> bool:
    if isinstance(kind, int):
        return count == value
    return abs(Fraction(count, 1 << kind.fraction) - value) <= Fraction(1, 1 << kind.fraction) + _FLOAT_NOISE * (
        1 + abs(value)
    )
