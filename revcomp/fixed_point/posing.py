"""Poses a formula as a `Rounding`: names its variables, lays their bits side by side, and finds where it fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from revcomp.fixed_point.exact import as_quotient, exact
from revcomp.ir.building import built
from revcomp.ir.expression import Const, Expr, applied, bits, combined, joined, low
from revcomp.ir.operations import Op
from revcomp.ir.ranges import Range, bounds
from revcomp.reals import domains, formulas
from revcomp.reals.formulas import Formula
from revcomp.reals.intervals import EVERYTHING, Ends, Interval, enclosure, is_infinite
from revcomp.reals.roundings import Rounding

_WIDEST_RESULT = 256
"""Bits, for a value that has no register to fit."""


class Posed(NamedTuple):
    """The rounding of `source` is right wherever the `condition` holds. `values` holds the formula's there."""

    source: Expr
    rounding: Rounding
    condition: Expr
    values: Interval


def in_one_variable(formula: Formula) -> Formula | None:
    """The formula, if its registers meet only in one exact part. That part is then its variable."""

    def collapsed(node: Formula) -> Formula:
        if node not in done:
            found = exact(node) if node.variables else None
            done[node] = found.formula if found else formulas.with_operands(node, [*map(collapsed, node.args)])
        return done[node]

    done: dict[Formula, Formula] = {}
    if len(formula.variables) > 1 and not exact(formula):
        formula = collapsed(formula)
    return formula if len(formula.variables) == 1 else None


def posed(formula: Formula, limits: Ends | None, range_of: Callable[[Expr], Range]) -> Posed:
    """With no `limits`, any result will do. For several variables the condition is whole only if it is a quotient."""
    formula = in_one_variable(formula) or _with_plain_factors(formula)
    sizes = [max(1, bounds(each).width) for each in formula.variables]
    offsets = [
        1 << size - 1 if bounds(each).least < 0 else 0 for each, size in zip(formula.variables, sizes, strict=True)
    ]
    box, tests, fields, plain = list[Ends](), list[Expr](), list[Expr](), dict[Expr, Formula]()
    for i, (value, size, offset) in enumerate(zip(formula.variables, sizes, offsets, strict=True)):
        least, most = range_of(value)
        box.append((least + offset, max(least, most) + offset))
        tests.append(_among(value, [(least, most)]))
        fields.append(applied(Op.XOR, low(value, size), Const(offset)) if offset else value)
        plain[value] = formulas.total(formulas.variable(i), formulas.number(-offset))
    numbered = formulas.substituted(formula, plain.__getitem__)
    domain: list[tuple[Ends, ...]] = [(ends,) for ends in box]
    if len(box) == 1:
        below, above = (limits[0] - 1, limits[1] + 1) if limits else (-1 << _WIDEST_RESULT, 1 << _WIDEST_RESULT)
        fitting = domains.where_between(numbered, box[0], below, above)
        domain, values = [fitting], domains.span(numbered, fitting)
        tests = [_among(formula.variables[0], [(first - offsets[0], last - offsets[0]) for first, last in fitting])]
    else:
        values = enclosure(numbered, box) or EVERYTHING
        if quotient := as_quotient(formula):
            most = bounds(quotient[0]).magnitude
            values = Interval(max(values.low, -most), min(values.high, most))
            tests += _quotient_fits(*quotient, values, limits)
    if is_infinite(values.magnitude):
        values = Interval(max(values.low, -1 << _WIDEST_RESULT), min(values.high, 1 << _WIDEST_RESULT))
    ends = limits or (math.floor(values.low), math.ceil(values.high))
    rounding = Rounding(numbered, tuple(sizes), tuple(domain), *ends)
    return Posed(joined(fields, sizes), rounding, all_of(tests), values)


def on_its_wires(rounding: Rounding) -> Formula:
    """The formula, in variables that lie side by side from wire 0. Those that were signed are so again."""
    fields = [bits(width, sum(rounding.widths[:i])) for i, width in enumerate(rounding.widths)]

    signed: dict[Formula, Formula] = {}
    for field in fields:
        half = 1 << len(field.wires) - 1
        value = applied(Op.SIGNED, applied(Op.XOR, field, Const(half)), Const(len(field.wires)))
        signed[formulas.total(formulas.variable(field), formulas.number(-half))] = formulas.variable(value)
    unsigned = formulas.substituted(rounding.formula, lambda i: formulas.variable(fields[i]))
    return formulas.rewritten(unsigned, lambda node: signed.get(node, node))


def all_of(tests: Sequence[Expr]) -> Expr:
    return Const(0) if Const(0) in tests else combined(Op.AND, [test for test in tests if test != Const(1)])


def _with_plain_factors(formula: Formula) -> Formula:
    """A product of two exact values as one of two variables, whose lowest partial products can be dropped."""
    coefficient, factors = formulas.factored(formula)
    if len(factors) != 2 or len(known := [*filter(None, map(exact, factors))]) != 2:
        return formula
    return formulas.product(formulas.number(coefficient), *(each.formula for each in known))


def _among(value: Expr, stretches: Sequence[Ends]) -> Expr:
    least, most = bounds(value)
    tests = []
    for first, last in stretches:
        above = applied(Op.GE, value, Const(first)) if first > least else Const(1)
        tests.append(all_of([above, applied(Op.LE, value, Const(last)) if last < most else Const(1)]))
    return combined(Op.OR, tests)


def _quotient_fits(dividend: Expr, divisor: Expr, values: Interval, limits: Ends | None) -> list[Expr]:
    """That it is defined, and rounded down lies within the limits. No division is needed to say so."""
    tests = [built(Op.NE, [divisor, Const(0)])] if bounds(divisor).least <= 0 <= bounds(divisor).most else []
    if bounds(divisor).least < 0:
        dividend = applied(Op.IF, applied(Op.LT, divisor, Const(0)), applied(Op.NEG, dividend), dividend)
        divisor = applied(Op.ABS, divisor)
    if limits and values.low < limits[0]:
        tests.append(built(Op.GE, [dividend, built(Op.MUL, [divisor, Const(limits[0])])]))
    if limits and values.high >= limits[1] + 1:
        tests.append(built(Op.LT, [dividend, built(Op.MUL, [divisor, Const(limits[1] + 1)])]))
    return tests
