"""Checks that an expression has a value on every input: no division by zero, and no index outside its list."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import gcd

from revcomp.algebra.primes import is_prime
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Const,
    Expr,
    Lookup,
    Rounded,
    applied,
    combined,
    localize,
    operands,
    operation_of,
    rewritten,
    walk,
)
from revcomp.ir.operations import MIRRORED, OPPOSITE, Op
from revcomp.ir.ranges import WHOLE, Range, bounds, demands
from revcomp.ir.statements import TypedWires
from revcomp.support import limits
from revcomp.support.arrays import all_inputs
from revcomp.support.errors import InputError, show

Fact = tuple[Op, Expr, int]
"""A comparison of an expression with a number, which is known to hold."""

_WIDEST_PART = 16


def total_form(value: Expr, bounded: Sequence[TypedWires]) -> Expr:
    """The value, made 0 outside the ranges of the `bounded` registers if only those keep it defined."""
    try:
        check_defined(value)
    except InputError:
        tests = [applied(Op.LT, each.value, Const(each.limit)) for each in bounded if each.value.reads & value.reads]
        if not tests:
            raise
        check_defined(value := applied(Op.IF, combined(Op.AND, tests), value, Const(0)))
    return value


def check_defined(value: Expr) -> None:
    """Raises now any error that the expression has on some input.

    Where its form leaves doubt, a narrow expression is tried on every input. A wide one must show its guards.
    """
    if can_fail(value) and (doubt := _doubt(value := _on_fewest_wires(value), frozenset())):
        local, wires = localize(value)
        if len(wires) > limits.TABLE_WIDTH.most:
            raise InputError(doubt[0], doubt[1].place)
        evaluate(local, all_inputs(len(wires)))


def can_hold(condition: Expr) -> bool:
    """False only if the condition is narrow enough to try, and never holds."""
    local, wires = localize(condition)
    try:
        return len(wires) > _WIDEST_PART or bool(evaluate(local, all_inputs(len(wires))).any())
    except InputError:
        return True


def range_where(value: Expr, condition: Expr) -> Range:
    """The value's range, less what the condition plainly rules out."""
    facts = _facts(condition, True)
    least, most = _narrowed(value, facts)
    return Range(least + ((Op.NE, value, least) in facts), most - ((Op.NE, value, most) in facts))


def _on_fewest_wires(value: Expr) -> Expr:
    """The value without the high bits of a register that are only ever masked away."""
    if any(not isinstance(node, Apply | Lookup | Bits | Const) for node in walk(value)):
        return value
    needed = demands(value, WHOLE)
    return rewritten(value, lambda node: Bits(node.wires[: needed[node] or 1]) if isinstance(node, Bits) else node)


def _facts(condition: Expr, holds: bool) -> frozenset[Fact]:
    match condition:
        case Apply(Op.NOT, (inner,)):
            return _facts(inner, not holds)
        case Apply(Op.AND | Op.OR as op, args) if holds == (op == Op.AND):
            return frozenset().union(*(_facts(arg, holds) for arg in args))
        case Apply(op, (left, Const(number))) if op in OPPOSITE:
            return frozenset([(op if holds else OPPOSITE[op], left, number)])
        case Apply(op, (Const() as left, right)) if op in OPPOSITE:
            return _facts(Apply(MIRRORED[op], (right, left)), holds)
    return frozenset([(Op.NE if holds else Op.EQ, condition, 0)])


def _narrowed(expr: Expr, facts: frozenset[Fact]) -> Range:
    least, most = bounds(expr)
    for op, number in ((op, number) for op, subject, number in facts if subject == expr):
        least = max(least, number + (op == Op.GT)) if op in (Op.GT, Op.GE, Op.EQ) else least
        most = min(most, number - (op == Op.LT)) if op in (Op.LT, Op.LE, Op.EQ) else most
    return Range(least, most)


@lru_cache(maxsize=1 << 12)
def can_fail(expr: Expr) -> bool:
    return bool(_problem(expr, frozenset())) or any(map(can_fail, operands(expr)))


@lru_cache(maxsize=1 << 12)
def _doubt(expr: Expr, facts: frozenset[Fact]) -> tuple[str, Apply | Lookup] | None:
    """The first part that may fail where the facts hold, and why."""
    if isinstance(expr, After | Rounded):
        return _doubt(expr.source, facts)
    if not isinstance(expr, Apply | Lookup) or not can_fail(expr):
        return None
    op, known = operation_of(expr), facts
    for i, operand in enumerate(parts := operands(expr)):
        if op == Op.IF and i:
            known = facts | _facts(parts[0], i == 1)
        if found := _doubt(operand, known):
            return None if op is Op.IF and _passes(expr) else found
        if op in (Op.AND, Op.OR):
            known |= _facts(operand, op == Op.AND)
    problem = _problem(expr, facts)
    return (problem, expr) if problem and not _passes(expr) else None


def _passes(expr: Expr) -> bool:
    local, wires = localize(expr)
    try:
        return len(wires) <= _WIDEST_PART and evaluate(local, all_inputs(len(wires))) is not None
    except InputError:
        return False


def _problem(expr: Expr, facts: frozenset[Fact]) -> str | None:
    def can_be_zero(value: Expr) -> bool:
        odd = (
            isinstance(value, Apply)
            and value.op == Op.BIT_OR
            and any(isinstance(a, Const) and a.value for a in value.args)
        )
        least, most = _narrowed(value, facts)
        return least <= 0 <= most and not odd and (Op.NE, value, 0) not in facts

    match expr:
        case Lookup(table, index):
            least, most = _narrowed(index, facts)
            if least < -len(table) or most >= len(table):
                worst = show(most if most >= len(table) else least)
                return (
                    f"this index may be {worst}, outside the list of {len(table)} values; guard it, or reduce it with %"
                )
        case Apply(Op.FLOOR_DIV | Op.MOD | Op.POW_MOD, (*_, divisor)) if can_be_zero(divisor):
            return "division by zero: the divisor may be 0 for some input; guard it, as in `a // b if b != 0 else 0`"
        case Apply(Op.POW_MOD, (base, _, Const(modulus))) if _all_invertible(_narrowed(base, facts), modulus):
            return None
        case Apply(Op.POW_MOD, (base, exponent, Const(modulus))) if (
            modulus > 1 and _narrowed(exponent, facts).least < 0
        ):
            if not is_prime(modulus):
                return f"this needs an inverse modulo {show(modulus)}, which is not prime, so some values have none"
            if (Op.NE, applied(Op.MOD, base, Const(modulus)), 0) in facts:
                return None
            if can_be_zero(base) or _narrowed(base, facts).magnitude >= modulus:
                return "this needs an inverse, and 0 has none; guard it with x != 0, where x is a `mod P` register"
        case Apply(Op.SHIFT_LEFT | Op.SHIFT_RIGHT | Op.POWER | Op.POW_MOD, (_, right, *_)) if (
            _narrowed(right, facts).least < 0
        ):
            return f"the right side of {expr.op} may be negative, but must not be; guard it, or mask it with &"
        case Apply(Op.GF_MUL, (a, b, _)) if min(_narrowed(a, facts).least, _narrowed(b, facts).least) < 0:
            return "gfmul may have a negative operand; mask it with &"
        case Apply(Op.SHIFT_LEFT | Op.POWER | Op.MUL) if bounds(expr).width > limits.INTEGER_SIZE.most:
            return (
                f"this value may pass the integer size limit of {limits.INTEGER_SIZE.most:,} bits; "
                "mask the right side with &, or reduce earlier, as in pow(a, b, m)"
            )
    return None


def _all_invertible(values: Range, modulus: int) -> bool:
    few = values.most - values.least < 1 << _WIDEST_PART
    return few and all(gcd(value, modulus) == 1 for value in range(values.least, values.most + 1))
