"""A product of two variables that is rounded, from only those rows and columns that can matter."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from revcomp.approximation import rows
from revcomp.approximation.rows import Row
from revcomp.approximation.ways import Way
from revcomp.fixed_point.posing import on_its_wires
from revcomp.ir.expression import Bits, Const, Expr, applied, joined, support
from revcomp.ir.operations import Op
from revcomp.reals.formulas import RealOp, factored
from revcomp.reals.roundings import Rounding
from revcomp.routines.routine import Routine

_HEADROOM = 3


def ways(rounding: Rounding) -> Iterator[Way]:
    """For a power of two times two variables, either of which may give the rows' signs."""
    coefficient, factors = factored(on_its_wires(rounding))
    is_plain = len(factors) == 2 and all(factor.op is RealOp.VARIABLE for factor in factors)
    if not is_plain or abs(coefficient.numerator) != 1 or coefficient.denominator.bit_count() != 1:
        return
    dropped, (first, second) = coefficient.denominator.bit_length() - 1, (_centred(each.datum) for each in factors)
    for a, b in ((first, second), (second, first)):
        guard = 1
        while len(shifts := _shifts(a, b, width := len(a) + len(b) - 1 + guard - dropped)) + 4 > 1 << guard:
            guard += 1
        for apart in (True, False) if shifts and dropped > guard else ():
            total = rounding.outputs + guard
            toffolis = 2 * rows.ands_of(total, width, shifts, apart)
            code = partial(_code, rounding, a, b, coefficient < 0, guard, width, apart)
            yield Way("a truncated product", toffolis, (1 + apart) * total + max(0, width - len(a)), code)


def _centred(value: Expr) -> list[Expr]:
    """The bits of a number plus half its range, as if it had a sign."""
    own: list[Expr] = [Bits((wire,)) for wire in support(value)]
    return [*own, Const(1)] if isinstance(value, Bits) else own


def _shifts(a: list[Expr], b: list[Expr], width: int) -> list[int]:
    """Digits ±1 spell b plus a half, so the last row is there twice: once to take that half away."""
    return [shift for shift in (*range(1, len(b) + 1), len(b)) if shift < width]


def _code(rounding: Rounding, a: list[Expr], b: list[Expr], minus: bool, guard: int, width: int, apart: bool) -> Expr:
    routine, shifts = Routine(rounding.inputs), _shifts(a, b, width)
    factor = rows.stored(routine, joined([*[Const(0)] * width, *a][-width:], [1] * width), width)
    digits = [*reversed(b), Const(0)]
    if minus:
        digits = [Const(1 - each.value) if isinstance(each, Const) else applied(Op.NOT, each) for each in digits]
    total = max(rounding.outputs + guard, width) + _HEADROOM
    start = (1 << total - 1) + rows.centre(guard) - rows.bias(width, shifts)
    own = [Row(digit, shift) for digit, shift in zip(digits, shifts, strict=False)]
    places = Bits(rows.plus_rows(routine, Const(round(start)), total, factor, own, apart).wires[guard:])
    return rows.result_of(routine, applied(Op.ADD, places, Const(-1 << len(places.wires) - 1)))
