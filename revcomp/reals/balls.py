"""A formula at one point, or as a polynomial around it, in Arb's ball arithmetic (Johansson, arXiv:1611.02831)."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from threading import RLock
from typing import Any, NamedTuple

from flint import arb, arb_series, ctx, fmpq, fmpq_poly

from revcomp.reals.formulas import Formula, RealOp, fold

PRECISION, MOST_TERMS = 384, 32
_GRID = 1 << 64
"""A polynomial's coefficients are rounded to multiples of one over this, which keeps them short."""

_settings = RLock()


@contextmanager
def precisely() -> Iterator[None]:
    """The precision is the whole process's, so it is set only for a while."""
    with _settings:
        before = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = PRECISION, MOST_TERMS + 1
        try:
            yield
        finally:
            ctx.prec, ctx.cap = before


def ball_of(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def ball_at(formula: Formula, point: Sequence[int]) -> arb:
    """A ball that holds the value. It is not finite where the formula may have none. Call it `precisely`."""
    return _value(formula, [arb(each) for each in point], lambda constant: constant)


def _value(formula: Formula, variables: Sequence[Any], lift: Any) -> Any:
    """On balls, or on series of them. `lift` makes one of those from a ball."""

    def meaning(node: Formula, args: list[Any]) -> Any:
        match node.op:
            case RealOp.VARIABLE:
                return variables[node.datum]
            case RealOp.NUMBER:
                return lift(ball_of(node.datum))
            case RealOp.PI:
                return lift(arb.pi())
            case RealOp.ADD | RealOp.MUL:
                return reduce(operator.add if node.op is RealOp.ADD else operator.mul, args)
            case RealOp.POWER:
                return reduce(operator.mul, args * node.datum)
            case RealOp.MAX:
                return reduce(_larger, args)
        if not _first_term(args[0]).is_finite():  # The sine of anything would be a finite ball.
            return lift(arb.nan())
        if node.op is RealOp.INVERSE:
            return lift(arb.nan()) if _first_term(args[0]).contains(0) else 1 / args[0]
        return getattr(args[0], node.op.value)()

    return fold(formula, meaning)


def _first_term(value: Any) -> arb:
    return value[0] if isinstance(value, arb_series) else value


def _larger(a: Any, b: Any) -> Any:
    """Where two series may cross, the larger has a corner and no series."""
    if _first_term(a) > _first_term(b) or _first_term(a) < _first_term(b):
        return a if _first_term(a) > _first_term(b) else b
    return (a + b) * arb.nan()


class Polynomial(NamedTuple):
    """It is within `error` of a function, for arguments from -1 to 1."""

    terms: fmpq_poly
    error: fmpq

    def of_degree(self, degree: int) -> Polynomial:
        """Drops the higher Chebyshev polynomials. None exceeds 1, so little is lost (Lanczos's economising)."""
        terms, error = self
        while terms.degree() > degree:
            chebyshev = _CHEBYSHEV[top := terms.degree()]
            weight = terms[top] / chebyshev[top]
            terms, error = terms - weight * chebyshev, error + abs(weight)
        return Polynomial(terms, error)


_CHEBYSHEV = [fmpq_poly([1]), fmpq_poly([0, 1])]
while len(_CHEBYSHEV) <= MOST_TERMS:
    _CHEBYSHEV.append(fmpq_poly([0, 2]) * _CHEBYSHEV[-1] - _CHEBYSHEV[-2])


def taylor(formula: Formula, first: int, last: int, terms: int) -> Polynomial | None:
    """For the integers from `first` to `last`, as their middle plus the argument times half their number.

    The error is Lagrange's remainder. None if the formula may be singular or undefined between them.
    """
    with precisely():
        middle, half = arb(first + last) / 2, arb(last - first + 1) / 2

        def series(at: arb) -> Any:
            lift = lambda constant: arb_series([constant], prec=terms + 1)  # noqa: E731
            return _value(formula, [arb_series([at, half], prec=terms + 1)], lift)

        everywhere = series(arb(first).union(arb(last)))
        if not all(_is_moderate(everywhere[i]) for i in range(terms + 1)):
            return None
        centred = series(middle)
        balls = [centred[i] * _GRID for i in range(terms)]
        if not all(map(_is_moderate, balls)):
            return None
        rounded = [_floor(ball.mid()) for ball in balls]
        error = abs(everywhere[terms]) * _GRID + sum(abs(a - b) for a, b in zip(balls, rounded, strict=True))
        return Polynomial(fmpq_poly(rounded, _GRID), fmpq(_floor(error.upper()) + 1, _GRID))


def _is_moderate(ball: arb) -> bool:
    return bool(abs(ball) < 1 << PRECISION - 64)


def _floor(exact: arb) -> int:
    return int(exact.floor().unique_fmpz())
