"""A formula of several variables, as exact arithmetic on parts that are each rounded a little finer.

The error that may be spent is handed down: a sum shares it among its terms, a product divides each factor's share by
the size of the others, and a function by its steepest slope. The errors that were made are then added up again from
below, by intervals. They must come to less than half a unit, and rounding to the nearest spends the other half.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from revcomp.fixed_point.exact import Exact, as_quotient, exact
from revcomp.fixed_point.posing import all_of, in_one_variable, on_its_wires, posed
from revcomp.ir.expression import Bits, Expr, Rounded, support
from revcomp.ir.ranges import Range, bounds
from revcomp.reals import formulas
from revcomp.reals.formulas import Formula, RealOp, call, number, power, product, scaled, total
from revcomp.reals.intervals import EVERYTHING, Interval, enclosure, is_infinite, of_operation
from revcomp.reals.points import value_at
from revcomp.reals.roundings import Rounding
from revcomp.support.errors import InputError

_X = formulas.variable(0)
_ARC = power(call(RealOp.SQRT, total(number(1), scaled(power(_X, 2), -1))), -1)
_SLOPES = {
    RealOp.INVERSE: power(_X, -2),
    RealOp.SQRT: scaled(power(call(RealOp.SQRT, _X), -1), Fraction(1, 2)),
    RealOp.EXP: call(RealOp.EXP, _X),
    RealOp.LOG: power(_X, -1),
    RealOp.SIN: call(RealOp.COS, _X),
    RealOp.COS: call(RealOp.SIN, _X),
    RealOp.ASIN: _ARC,
    RealOp.ACOS: _ARC,
    RealOp.ATAN: power(total(number(1), power(_X, 2)), -1),
}
"""Each function's derivative, up to its sign."""

_TO_SPEND, _MARGIN = Fraction(31, 64), Fraction(1, 64)


class Composed(NamedTuple):
    """`value` is within one unit of the formula wherever the `condition` holds. `values` holds the formula's there."""

    value: Expr
    condition: Expr
    values: Interval


class _Near(NamedTuple):
    """An exact formula, and how far it may be from the one that it stands for."""

    formula: Formula
    error: Fraction


@lru_cache(maxsize=1 << 6)
def composed(rounding: Rounding) -> Composed:
    """On the rounding's own wires. Raises InputError if the error has no bound."""
    composer, formula = _Composer(rounding), on_its_wires(rounding)
    near = composer.near(formula, _TO_SPEND)
    nearest = exact(total(near.formula, number(Fraction(1, 2))))
    if not nearest or 2 * near.error >= 1:
        raise _unbounded()
    values = composer.values(formula)
    return Composed(nearest.in_units(Fraction(1)), all_of([*dict.fromkeys(composer.conditions)]), values)


def _unbounded() -> InputError:
    return InputError(
        "no bound was found for the error here: a function's argument mixes several registers, and may come near "
        "where that function is undefined or steep; assign the argument to a fixed-point var first"
    )


def _is_one_part(formula: Formula) -> bool:
    return bool(in_one_variable(formula) or as_quotient(formula))


class _Composer:
    def __init__(self, rounding: Rounding) -> None:
        self.conditions: list[Expr] = []
        self._ranges: dict[Expr, Range] = {}
        self._values: dict[Formula, Interval] = {}
        starts = [sum(rounding.widths[:i]) for i in range(len(rounding.widths))]
        for value in on_its_wires(rounding).variables:
            first, last = rounding.box[starts.index(support(value)[0])]
            offset = 0 if isinstance(value, Bits) else bounds(value).least
            self._ranges[value] = Range(first + offset, last + offset)

    def _range_of(self, value: Expr) -> Range:
        return self._ranges.get(value) or bounds(value)

    def values(self, formula: Formula) -> Interval:
        """The true values, where the conditions hold."""
        if formula not in self._values:
            if formula.variables and _is_one_part(formula):
                _, _, condition, found = posed(formula, None, self._range_of)
                self.conditions.append(condition)
            else:
                found = of_operation(formula, [*map(self.values, formula.args)]) or EVERYTHING
            if is_infinite(found.magnitude):
                raise _unbounded()
            self._values[formula] = found
        return self._values[formula]

    def near(self, formula: Formula, allowed: Fraction) -> _Near:
        coefficient, factors = formulas.factored(formula)
        known = exact(formula)
        is_long = any(node.op is RealOp.POWER or len(formulas.factored(node)[1]) > 1 for node in formula.nodes)
        if known and known.is_binary and not (is_long and known.unit < allowed / 16):
            return _Near(formula, Fraction(0))
        if not formula.variables:
            return _constant(formula, allowed)
        if len(factors) == 1 and factors[0].op is RealOp.ADD and not in_one_variable(formula):
            return self._sum([scaled(term, coefficient) for term in factors[0].args], allowed)
        if _is_one_part(formula):
            return self._rounded(formula, allowed)
        if len(factors) > 1 or factors[0].op is RealOp.POWER:
            return self._product(coefficient, factors, allowed)
        if factors[0].op is RealOp.MAX:
            size, sign = abs(coefficient), 1 if coefficient >= 0 else -1
            sides = [self.near(scaled(each, size), allowed) for each in factors[0].args]
            largest = call(RealOp.MAX, *(each.formula for each in sides))
            return _Near(scaled(largest, sign), max(each.error for each in sides))
        return self._function(coefficient, factors[0], allowed)

    def _rounded(self, formula: Formula, allowed: Fraction, is_defined: bool = False) -> _Near:
        """One part, with as few bits after the point as will do."""
        unit = _unit_within(allowed)
        source, rounding, condition, _ = posed(scaled(formula, 1 / unit), None, self._range_of)
        if not is_defined:
            self.conditions.append(condition)
        elif len(rounding.widths) == 1 and sum(last - first + 1 for first, last in rounding.domain[0]) < self._count(
            formula
        ):
            raise _unbounded()
        self._ranges[part := Rounded(source, rounding)] = Range(rounding.least, rounding.most)
        return _Near(Exact(part, unit).formula, unit)

    def _count(self, formula: Formula) -> int:
        least, most = self._range_of(formula.variables[0])
        return most - least + 1

    def _held(self, formula: Formula, allowed: Fraction) -> _Near:
        """As `near`, as a multiple of one variable whose range is known."""
        near = self.near(formula, allowed)
        known, values = exact(near.formula), self.values(formula).widened(near.error)
        assert known
        least, most = self._range_of(known.units)
        self._ranges[known.units] = Range(
            max(least, math.ceil(values.low / known.unit)), min(most, math.floor(values.high / known.unit))
        )
        return _Near(known.formula, near.error)

    def _sum(self, terms: list[Formula], allowed: Fraction) -> _Near:
        """Terms in the same variables are rounded together, if that makes one part of them."""
        groups: dict[object, list[Formula]] = {}
        for term in terms:
            groups.setdefault(term.variables if len(term.variables) < 2 else term, []).append(term)
        parts = [total(*group) for group in groups.values()]
        inexact = [
            part for part in parts if not (known := exact(part)) or not known.is_binary or len(part.variables) > 1
        ]
        found = [self.near(part, allowed / len(inexact) if part in inexact else _finest(part)) for part in parts]
        return _Near(total(*(each.formula for each in found)), sum((each.error for each in found), Fraction(0)))

    def _product(self, coefficient: Fraction, factors: tuple[Formula, ...], allowed: Fraction) -> _Near:
        """As a product of two. A constant joins a factor that has to be rounded anyway."""
        varying = sorted((each for each in factors if each.variables), key=lambda each: not exact(each))
        if len(varying) == 1 and varying[0].op is RealOp.POWER:
            varying = [varying[0].args[0], power(varying[0].args[0], varying[0].datum - 1)]
        alike = [each for each in varying[:-1] if each.variables == varying[0].variables or exact(each)]
        first = alike or varying
        second = [*(each for each in varying[:-1] if each not in first), varying[-1]] if alike else []
        unit = _unit_within(abs(coefficient) or Fraction(1))
        constants = [number(coefficient / unit), *(each for each in factors if not each.variables)]
        sides = [product(*first), product(*constants, *second)]
        sizes = [Fraction(self.values(side).magnitude) for side in sides]
        inexact = sum(not (known := exact(side)) or not known.is_binary for side in sides) or 1
        share = allowed / 2 / inexact / unit / (1 + _MARGIN)
        limits = [min(share / (other or 1), _MARGIN * (own or 1)) for own, other in (sizes, sizes[::-1])]
        a, b = map(self._held, sides, limits)
        error = unit * ((sizes[0] + a.error) * (sizes[1] + b.error) - sizes[0] * sizes[1])
        if not (whole := product(number(unit), a.formula, b.formula)).variables:
            return _Near(whole, error)
        rounded = self._rounded(whole, max(allowed - error, allowed / 2), is_defined=True)
        return _Near(rounded.formula, error + rounded.error)

    def _function(self, coefficient: Fraction, node: Formula, allowed: Fraction) -> _Near:
        values, size = self.values(node.args[0]), abs(coefficient) or Fraction(1)
        slack = Fraction(values.high - values.low or 1) * _MARGIN
        for _ in range(16):  # Errors must not take the argument to where the function is much steeper.
            if (slope := _steepest(node.op, values.widened(slack))) is not None:
                break
            slack /= 16
        else:
            raise _unbounded()
        inner = self._held(node.args[0], min(slack, allowed / 2 / size / (slope or 1)))
        if inner.error > slack:
            raise _unbounded()
        outer = scaled(formulas.with_operands(node, [inner.formula]), coefficient)
        rounded = (
            self._rounded(outer, allowed / 2, is_defined=True) if outer.variables else _constant(outer, allowed / 2)
        )
        return _Near(rounded.formula, size * slope * inner.error + rounded.error)


def _steepest(op: RealOp, values: Interval) -> Fraction | None:
    """None unless the function is defined all over, with a slope that has a bound."""
    found, slopes = (enclosure(each, [values[:2]]) for each in (call(op, _X), _SLOPES[op]))
    if not found or not slopes or not found.whole or not slopes.whole or is_infinite(slopes.magnitude):
        return None
    return Fraction(slopes.magnitude)


def _finest(formula: Formula) -> Fraction:
    """An allowance that leaves an exact formula as it is."""
    known = exact(formula)
    assert known
    return known.unit


def _unit_within(allowed: Fraction) -> Fraction:
    """The largest power of two that is no more."""
    unit = Fraction(2) ** (allowed.numerator.bit_length() - allowed.denominator.bit_length())
    return unit if unit <= allowed else unit / 2


def _constant(formula: Formula, allowed: Fraction) -> _Near:
    if not (ends := value_at(formula, [])):
        raise InputError("a constant here is undefined, or too large to work out; correct it")
    nearest = round(ends[0] / (unit := _unit_within(allowed))) * unit
    return _Near(number(nearest), max(abs(end - nearest) for end in ends))
