"""Reads an assignment as arithmetic modulo N: x = k * x + e, where k may be a power such as pow(7, e, N)."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from revcomp.ir.expression import (
    Apply,
    Bits,
    Const,
    Expr,
    applied,
    combined,
    conjuncts,
    negation,
    provided,
    replaced,
    truth_of,
)
from revcomp.ir.operations import MIRRORED, OPPOSITE, Op
from revcomp.ir.steps.blocks import PlacedStep, updating
from revcomp.ir.steps.modular import adding, powering, scaling
from revcomp.ir.steps.promises import ALWAYS
from revcomp.ir.steps.updates import Add
from revcomp.logic.wiring import spelt, unsigned_digits
from revcomp.passes.conditioning import conditioned
from revcomp.support.errors import InputError, Place, show


class _Linear(NamedTuple):
    """`factor` times x, times each of `more` whose condition holds, plus the terms `rest`.

    A factor of 0 has no `more`, which in a sum would scale another term's multiple of x.
    """

    factor: int
    more: tuple[tuple[int, Expr], ...] = ()
    rest: tuple[Expr, ...] = ()


def as_modular(
    x: Bits, value: Expr, modulus: int, place: Place | None, reduced: Sequence[Bits] = (), total: bool = False
) -> list[PlacedStep] | None:
    """The steps of `x = value % modulus`, if the value is linear in x."""
    if isinstance(value, Apply) and value.op == Op.IF and not value.args[0].reads & x.reads:
        test, parts = truth_of(value.args[0]), []
        for condition, branch in zip((test, negation(test)), value.args[1:], strict=True):
            if (found := as_modular(x, branch, modulus, place, reduced, total)) is None:
                return None
            parts += [conditioned(condition, part) for part in found]
        return parts
    if (form := _linear(value, x, modulus)) is None:
        return None
    factors = [(factor % modulus, condition) for factor, condition in ((form.factor, ALWAYS), *form.more)]
    for factor in (form.factor, *(factor for factor, _ in form.more)):
        if (common := gcd(factor, modulus)) != 1:
            raise InputError(
                f"not reversible: the factor {show(factor)} shares the divisor {show(common)} with the modulus "
                f"{show(modulus)}, so two values have one product; choose a factor that shares none",
                place,
            )
    parts = _scalings(x, [(factor, condition) for factor, condition in factors if factor != 1], modulus, total)
    if form.rest:
        parts.append(adding(x.wires, combined(Op.ADD, form.rest), modulus, total, reduced))
    return parts


def _scalings(x: Bits, factors: list[tuple[int, Expr]], modulus: int, total: bool) -> list[PlacedStep]:
    """Factors that each hang on a wire of their own are one power."""
    controls = [test.wires[0] for _, test in factors if isinstance(test, Bits) and len(test.wires) == 1]
    if len({*controls}) == len(factors) > 1 and not total and modulus.bit_count() > 1:
        return [powering(x.wires, controls, [factor for factor, _ in factors], modulus)]
    return [scaling(x.wires, factor, modulus, condition, total) for factor, condition in factors]


def as_guarded(target: tuple[int, ...], value: Expr, place: Place | None) -> list[PlacedStep] | None:
    """The steps of `x = f(x) % N if x < N and ... else x`, on a plain register."""
    x = Bits(target)
    match value:
        case Apply(Op.IF, (guard, Apply(Op.MOD, (inner, Const(modulus))), same)) if same == x:
            tests = conjuncts(guard)
        case Apply(Op.IF, (guard, same, Apply(Op.MOD, (inner, Const(modulus))))) if same == x:
            tests = conjuncts(negation(guard))
        case Apply(Op.IF, (guard, Apply(Op.IF, (second, changed, same)), also)) if same == also == x:
            return as_guarded(target, applied(Op.IF, applied(Op.AND, guard, second), changed, x), place)
        case Apply(Op.IF, (guard, Apply(Op.ADD, (Apply(Op.MOD, (inner, Const(modulus))), Const(first))), same)):
            return _on_an_interval(x, guard, inner, range(first, first + modulus), same, place)
        case _:
            return None
    others = [test for test in tests if _limit(test, x) != modulus]
    size = (modulus - 1).bit_length()
    if len(others) == len(tests) or any(test.reads & x.reads for test in others) or not 0 < size <= len(x.wires):
        return None
    if (form := _linear(inner, x, modulus)) is None:
        return None
    if size < len(target):
        others.append(applied(Op.EQ, Bits(target[size:]), Const(0)))
    y, condition, parts = Bits(target[:size]), combined(Op.AND, others), []
    for factor, also_if in ((form.factor, ALWAYS), *form.more):
        scaled = as_modular(y, applied(Op.MUL, Const(factor), y), modulus, place, total=True) or []
        both = combined(Op.AND, conjuncts(condition) + conjuncts(also_if))
        parts += [part if both == ALWAYS else conditioned(both, part) for part in scaled]
    if form.rest:
        parts.append(adding(y.wires, provided(condition, combined(Op.ADD, form.rest)), modulus, True))
    return parts


def _on_an_interval(
    x: Bits, guard: Expr, inner: Expr, interval: range, otherwise: Expr, place: Place | None
) -> list[PlacedStep] | None:
    """`x = f(x) % N + a if a <= x < a + N else x`. With a taken off x, the guard is x < N."""
    first, end, size = interval.start, interval.stop, 1 << len(x.wires)
    only_zero_is_outside = (first, end) == (1, size)
    if _interval(guard, x) != (first, end) or (otherwise != x and not (only_zero_is_outside and otherwise == Const(0))):
        return None
    moved = replaced(inner, x, applied(Op.ADD, x, Const(first)))
    below, image = applied(Op.LT, x, Const(end - first)), applied(Op.MOD, moved, Const(end - first))
    parts = as_guarded(x.wires, applied(Op.IF, below, image, x), place)
    shift = updating(Add, x.wires, Const(first))
    return None if parts is None else [shift.inverted(), *parts, shift]


def _interval(guard: Expr, x: Bits) -> tuple[int, int] | None:
    """The first value of x for which the guard holds and the first beyond, if it only compares x with constants."""
    first, end = 0, 1 << len(x.wires)
    for test in conjuncts(guard):
        if (limit := _limit(test, x)) is not None:
            end = min(end, limit)
        elif (limit := _limit(applied(Op.NOT, test), x)) is not None:
            first = max(first, limit)
        elif test == applied(Op.NE, x, Const(0)):
            first = max(first, 1)
        else:
            return None
    return first, end


def _limit(test: Expr, x: Bits) -> int | None:
    """N, if the test is x < N."""
    match test:
        case Apply(Op.NOT, (Apply(op, sides),)) if op in OPPOSITE:
            return _limit(Apply(OPPOSITE[op], sides), x)
        case Apply(op, (Const() as bound, other)) if op in MIRRORED and other == x:
            return _limit(applied(MIRRORED[op], x, bound), x)
        case Apply(Op.LT | Op.LE as op, (left, Const(bound_))) if left == x:
            return bound_ + (op is Op.LE)
    return None


def _linear(value: Expr, x: Bits, modulus: int) -> _Linear | None:
    match value:
        case Apply(Op.MOD, (inner, Const(other))) if other > 0 and other % modulus == 0:
            return _linear(inner, x, modulus)
        case _ if not value.reads & x.reads:
            return _Linear(0, (), (value,))
        case Apply(Op.NEG, (inner,)):
            return _linear(applied(Op.MUL, Const(-1), inner), x, modulus)
        case Apply(Op.SHIFT_LEFT, (inner, by)) if not by.reads & x.reads:
            return _linear(applied(Op.MUL, applied(Op.POWER, Const(2), by), inner), x, modulus)
        case Apply(Op.ADD, args):
            forms = [form for arg in args if (form := _linear(arg, x, modulus))]
            if len(forms) < len(args) or (any(f.more for f in forms) and sum(bool(f.factor) for f in forms) > 1):
                return None
            more, rest = (item for f in forms for item in f.more), (term for f in forms for term in f.rest)
            return _Linear(sum(form.factor for form in forms), tuple(more), tuple(rest))
        case Apply(Op.MUL, args) if len(own := [arg for arg in args if arg.reads & x.reads]) == 1:
            form = _linear(own[0], x, modulus)
            for arg in (arg for arg in args if not arg.reads & x.reads):
                if not form or (found := _factors(arg, modulus)) is None:
                    return None
                rest_ = tuple(applied(Op.MUL, arg, term) for term in form.rest)
                factor = form.factor * found.factor
                form = _Linear(factor, form.more + found.more if factor else (), rest_)
            return form
    return _Linear(1) if value == x else None


def _factors(value: Expr, modulus: int) -> _Linear | None:
    """A factor as a product of constants, each under a condition."""
    match value:
        case Const(number):
            return _Linear(number)
        case Apply(Op.IF, (test, Const(yes), Const(no))):
            return _Linear(1, ((yes, truth_of(test)), (no, negation(test))))
        case Apply(Op.POW_MOD, (base, exponent, Const(other))) if other > 0 and other % modulus == 0:
            return _factors(applied(Op.POWER, base, exponent), modulus)
        case Apply(Op.POWER, (Const(base), Const(exponent))) if exponent >= 0:
            return _Linear(pow(base, exponent, modulus))
        case Apply(Op.POWER, (Const(base), exponent)) if (word := unsigned_digits(exponent)) is not None:
            more = []
            for digit in word:
                if digit is not None:
                    more.append((base, spelt([digit])))
                base = base * base % modulus
            return _Linear(1, tuple(more))
    return None
