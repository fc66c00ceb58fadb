"""Operators and functions on real values. Nothing is rounded here: they only build formulas."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from revcomp.fixed_point.exact import Exact, exact, formula_of, in_one_unit
from revcomp.ir.building import built
from revcomp.ir.expression import Const, Expr
from revcomp.ir.operations import COMPARISONS, MIRRORED, Op
from revcomp.reals import formulas
from revcomp.reals.formulas import Formula, RealOp, call, power, product, scaled, total
from revcomp.support.errors import InputError, Place


@dataclass(frozen=True)
class Real:
    """A formula whose variables, and the conditions of whose choices, are integer expressions."""

    formula: Formula

    @cached_property
    def reads(self) -> int:
        reads = 0
        for node in self.formula.nodes:
            reads |= node.datum.reads if node.op in (RealOp.VARIABLE, RealOp.CHOICE) else 0
        return reads


Numeric: TypeAlias = Expr | Real
PI = Real(Formula(RealOp.PI))


def constant(value: Fraction) -> Real:
    return Real(formulas.number(value))


def of_python(value: float | Fraction) -> Real:
    """A float is the decimal that it prints as, and `math.pi` is π."""
    if value == math.pi:
        return PI
    return constant(value if isinstance(value, Fraction) else Fraction(repr(float(value))))


def with_point(count: Expr, fraction: int) -> Real:
    """The value of a fixed-point register whose bits spell this integer."""
    return Real(Exact(count, Fraction(1, 1 << fraction)).formula)


def as_formula(value: Numeric) -> Formula:
    return value.formula if isinstance(value, Real) else formula_of(value)


def function_of(op: RealOp, value: Numeric) -> Real:
    return Real(call(op, as_formula(value)))


def divided(a: Numeric, b: Numeric) -> Real:
    return Real(product(as_formula(a), power(as_formula(b), -1)))


def operated(op: Op, values: Sequence[Numeric], place: Place | None = None) -> Numeric:
    """An operator of the integers. It has its usual meaning if no operand is real."""
    if len(integers := [value for value in values if not isinstance(value, Real)]) == len(values):
        return built(op, integers, place)
    args = [*map(as_formula, values)]
    match op, values:
        case Op.ADD | Op.MUL, _:
            return Real(total(*args) if op is Op.ADD else product(*args))
        case Op.NEG, _:
            return Real(scaled(args[0], -1))
        case Op.POWER, _:
            return Real(_raised(*args))
        case Op.IF, (Const(test), yes, no):
            return yes if test else no
        case Op.IF, (test, _, _) if not isinstance(test, Real):
            return _simple(Formula(RealOp.CHOICE, (args[1], args[2]), test))
        case Op.ABS | Op.MIN | Op.MAX, _:
            return _extreme(op, args)
        case Op.FLOOR_DIV | Op.MOD, _:
            counts, unit = in_one_unit([_exactly(each, op, place) for each in args])
            found = built(op, counts, place)
            return found if op is Op.FLOOR_DIV else Real(Exact(found, unit).formula)
        case _ if op in COMPARISONS:
            return _compared(op, args[0], args[1], place)
    remedy = "compare it, as in x != 0" if op in (Op.AND, Op.OR, Op.NOT, Op.IF) else "x[:] gives a register's bits"
    raise InputError(f"{op} takes integers, but this is a real number; {remedy}", place)


def through(pick: Callable[[list[Expr]], Expr], values: Sequence[Numeric], place: Place | None) -> Numeric:
    """One of some values, by a function that picks among integers."""
    if len(integers := [value for value in values if not isinstance(value, Real)]) == len(values):
        return pick(integers)
    counts, unit = in_one_unit([_exactly(as_formula(value), "an index", place) for value in values])
    return Real(Exact(pick(counts), unit).formula)


def _simple(formula: Formula) -> Real:
    """An exact maximum or choice is worked out on integers, and so is one variable to what is made of it."""
    found = exact(formula)
    return Real(found.formula if found else formula)


def _extreme(op: Op, args: Sequence[Formula]) -> Real:
    if len(known := [*filter(None, map(exact, args))]) == len(args):
        counts, unit = in_one_unit(known)
        return Real(Exact(built(op, counts), unit).formula)
    if op is Op.MIN:
        return Real(scaled(call(RealOp.MAX, *(scaled(each, -1) for each in args)), -1))
    return Real(call(RealOp.MAX, *args, *([scaled(args[0], -1)] if op is Op.ABS else [])))


def _raised(base: Formula, exponent: Formula) -> Formula:
    if exponent.op is RealOp.NUMBER and exponent.datum.denominator <= 2:
        return power(base if exponent.datum.denominator == 1 else call(RealOp.SQRT, base), exponent.datum.numerator)
    general, known = call(RealOp.EXP, product(exponent, call(RealOp.LOG, base))), exact(base)
    if exponent.op is RealOp.NUMBER and exponent.datum > 0 and known and known.units.reads:  # 0 has no logarithm.
        return Formula(RealOp.CHOICE, (general, formulas.number(0)), built(Op.NE, [known.units, Const(0)]))
    return general


def _exactly(formula: Formula, op: Op | str, place: Place | None) -> Exact:
    if not (found := exact(formula)):
        raise InputError(
            f"{op} needs exact values, but this one has to be rounded; assign it to a fixed-point var first", place
        )
    return found


def _compared(op: Op, left: Formula, right: Formula, place: Place | None) -> Expr:
    """A comparison with a constant becomes one of integers, whether or not the constant is rational."""
    is_constant = [not Real(side).reads for side in (left, right)]
    if is_constant == [True, False]:
        return _compared(MIRRORED[op], right, left, place)
    if not is_constant[1]:
        return built(op, in_one_unit([_exactly(left, op, place), _exactly(right, op, place)])[0], place)
    from revcomp.reals.points import value_at  # Programs without real numbers need not load Arb.

    if is_constant[0]:
        left, right = formulas.number(0), total(right, scaled(left, -1))
    count, unit = _exactly(left, op, place)
    ends = value_at(scaled(right, 1 / unit), [])
    if ends and ends[0] == ends[1] and ends[0].denominator == 1:
        return built(op, [count, Const(ends[0].numerator)], place)
    if not ends or math.floor(ends[1]) >= ends[0]:
        raise InputError("this constant is undefined, or too near to tell; write it as a decimal or a fraction", place)
    if op in (Op.EQ, Op.NE):
        return Const(int(op is Op.NE))
    return built(Op.LT if op in (Op.LT, Op.LE) else Op.GE, [count, Const(math.ceil(ends[1]))], place)
