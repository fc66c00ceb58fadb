"""Formulas whose variables are integer expressions, and the integer expressions for those that need no rounding."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm, prod
from typing import NamedTuple

from revcomp.ir.building import built
from revcomp.ir.expression import Const, Expr
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.reals import formulas
from revcomp.reals.formulas import Formula, RealOp


class Exact(NamedTuple):
    """An integer expression times a positive `unit`."""

    units: Expr
    unit: Fraction

    @property
    def formula(self) -> Formula:
        return formulas.scaled(formula_of(self.units), self.unit)

    @property
    def is_binary(self) -> bool:
        return self.unit.denominator.bit_count() == 1

    def in_units(self, unit: Fraction) -> Expr:
        """How many of those it is, rounded down."""
        times, over = (self.unit / unit).as_integer_ratio()
        whole = multiple(self.units, times)
        if over.bit_count() == 1:
            return built(Op.SHIFT_RIGHT, [whole, Const(over.bit_length() - 1)]) if over > 1 else whole
        return built(Op.FLOOR_DIV, [whole, Const(over)])


def formula_of(value: Expr) -> Formula:
    return formulas.number(value.value) if isinstance(value, Const) else formulas.variable(value)


def multiple(value: Expr, times: int) -> Expr:
    if times < 0:
        return built(Op.NEG, [multiple(value, -times)])
    if times.bit_count() == 1:
        return built(Op.SHIFT_LEFT, [value, Const(times.bit_length() - 1)]) if times > 1 else value
    return built(Op.MUL, [Const(times), value])


def in_one_unit(values: Sequence[Exact]) -> tuple[list[Expr], Fraction]:
    units = [each.unit for each in values if each.units != Const(0)] or [Fraction(1)]
    unit = Fraction(gcd(*(each.numerator for each in units)), lcm(*(each.denominator for each in units)))
    return [each.in_units(unit) for each in values], unit


@lru_cache(maxsize=1 << 12)
def exact(formula: Formula) -> Exact | None:
    """None unless it is made of sums, products, maxima and choices alone."""
    if formula.op is RealOp.VARIABLE:
        return Exact(formula.datum, Fraction(1))
    if formula.op is RealOp.NUMBER:
        return Exact(Const((formula.datum > 0) - (formula.datum < 0)), abs(formula.datum) or Fraction(1))
    if len(args := [*filter(None, map(exact, formula.args))]) < len(formula.args):
        return None
    if formula.op in (RealOp.MUL, RealOp.POWER):
        args *= formula.datum or 1
        sign = prod(each.units.value for each in args if isinstance(each.units, Const))
        counts: list[Expr] = [each.units for each in args if not isinstance(each.units, Const)] or [Const(1)]
        count = built(Op.MUL, counts) if len(counts) > 1 else counts[0]
        return Exact(multiple(count, sign), prod((each.unit for each in args), start=Fraction(1)))
    if formula.op in (RealOp.ADD, RealOp.MAX, RealOp.CHOICE):
        counts, unit = in_one_unit(args)
        if formula.op is RealOp.CHOICE:
            return Exact(built(Op.IF, [formula.datum, *counts]), unit)
        return Exact(built(Op(formula.op.value), counts), unit)
    return None


def as_quotient(formula: Formula) -> tuple[Expr, Expr] | None:
    """A dividend and a divisor, if it is an exact value, or one divided by others."""
    coefficient, factors = formulas.factored(formula)
    above = exact(formulas.product(formulas.number(coefficient), *(f for f in factors if f.op is not RealOp.INVERSE)))
    below = exact(formulas.product(*(factor.args[0] for factor in factors if factor.op is RealOp.INVERSE)))
    if not above or not below:
        return None
    times, over = (above.unit / below.unit).as_integer_ratio()
    return multiple(above.units, times), multiple(below.units, over)


def rounded_down(dividend: Expr, divisor: Expr) -> Expr:
    """It has a value even where the divisor is 0."""
    if isinstance(divisor, Const) and divisor.value > 0:
        return Exact(dividend, Fraction(1, divisor.value)).in_units(Fraction(1))
    quotient = built(Op.FLOOR_DIV, [dividend, divisor])
    if bounds(divisor).least <= 0 <= bounds(divisor).most:
        return built(Op.IF, [built(Op.NE, [divisor, Const(0)]), quotient, Const(0)])
    return quotient
