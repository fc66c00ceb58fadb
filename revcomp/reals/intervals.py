"""Interval arithmetic on formulas. Ends are exact fractions or infinite, and a formula may be defined only in part."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from flint import arb

from revcomp.reals.balls import ball_of, precisely
from revcomp.reals.formulas import Formula, RealOp, fold

End: TypeAlias = Fraction | int | float
"""The only floats are the two infinities."""

Ends: TypeAlias = tuple[int, int]
_LONGEST = 1 << 13
"""Bits. An end that is longer is moved outward to a short one."""


class Interval(NamedTuple):
    """It holds each value that there is. It is `whole` if every point has a value."""

    low: End
    high: End
    whole: bool = True

    @property
    def magnitude(self) -> End:
        return max(-self.low, self.high)

    def widened(self, by: End) -> Interval:
        return Interval(_sum(self.low, -by), _sum(self.high, by), self.whole)


EVERYTHING = Interval(-math.inf, math.inf, False)
_DOMAINS: dict[RealOp, tuple[End, End]] = {
    RealOp.SQRT: (0, math.inf),
    RealOp.LOG: (0, math.inf),
    RealOp.ASIN: (-1, 1),
    RealOp.ACOS: (-1, 1),
}


def enclosure(formula: Formula, box: Sequence[tuple[End, End]]) -> Interval | None:
    """The values while each variable stays between its ends. None if there are none."""

    def meaning(node: Formula, args: list[Interval | None]) -> Interval | None:
        if node.op is RealOp.VARIABLE:
            return Interval(*box[node.datum])
        return None if None in args else of_operation(node, [*filter(None, args)])

    return fold(formula, meaning)


def of_operation(node: Formula, args: Sequence[Interval]) -> Interval | None:
    with precisely():
        found = _of_operation(node, args)
    whole = all(each.whole for each in args)
    return found and Interval(_shortened(found.low), -_shortened(-found.high), found.whole and whole)


def _of_operation(node: Formula, args: Sequence[Interval]) -> Interval | None:
    match node.op:
        case RealOp.NUMBER:
            return Interval(node.datum, node.datum)
        case RealOp.PI:
            return _around(arb.pi())
        case RealOp.ADD:
            return reduce(lambda a, b: Interval(_sum(a.low, b.low), _sum(a.high, b.high)), args)
        case RealOp.MUL:
            return reduce(_product, args)
        case RealOp.MAX:
            return Interval(max(each.low for each in args), max(each.high for each in args))
        case RealOp.POWER:
            low, high = sorted(end**node.datum for end in args[0][:2])
            return Interval(0 if node.datum % 2 == 0 and args[0].low < 0 < args[0].high else low, high)
        case RealOp.INVERSE:
            return _inverse(args[0].low, args[0].high)
        case RealOp.SIN | RealOp.COS:
            return _wave(node.op, args[0].low, args[0].high)
    return _monotone(node.op, args[0].low, args[0].high)


def is_infinite(end: End) -> bool:
    return isinstance(end, float)


def _sum(a: End, b: End) -> End:
    """Python would make a float of a fraction that meets an infinity, and that can overflow."""
    return next(filter(is_infinite, (a, b)), None) or a + b


def _times(a: End, b: End) -> End:
    if a and b and (is_infinite(a) or is_infinite(b)):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b if a and b else 0


def _product(a: Interval, b: Interval) -> Interval:
    corners = [_times(x, y) for x in a[:2] for y in b[:2]]
    return Interval(min(corners), max(corners))


def _inverse(low: End, high: End) -> Interval | None:
    def inverse(end: End) -> End:
        return 0 if is_infinite(end) else 1 / Fraction(end)

    if low < 0 < high or low == high == 0:
        return EVERYTHING if low else None
    return Interval(inverse(high) if high else -math.inf, inverse(low) if low else math.inf, bool(low and high))


def _monotone(op: RealOp, low: End, high: End) -> Interval | None:
    first, last = _DOMAINS.get(op, (-math.inf, math.inf))
    if high < first or low > last or (op is RealOp.LOG and high == 0):
        return None
    ends = [_at(op, max(low, first)), _at(op, min(high, last))]
    whole = first <= low and high <= last and not (op is RealOp.LOG and low == 0)
    return Interval(min(end.low for end in ends), max(end.high for end in ends), whole)


def _at(op: RealOp, end: End) -> Interval:
    """The value, or its limit."""
    if op is RealOp.LOG and end == 0:
        return Interval(-math.inf, -math.inf)
    if op is RealOp.EXP and not -_LONGEST <= end <= _LONGEST:
        return Interval(1 << _LONGEST, math.inf) if end > 0 else Interval(0, Fraction(1, 1 << _LONGEST))
    if is_infinite(end):
        return _around(arb.pi() / (2 if end > 0 else -2)) if op is RealOp.ATAN else Interval(end, end)
    return _around(getattr(ball_of(Fraction(end)), op.value)())


def _wave(op: RealOp, low: End, high: End) -> Interval:
    """Between its peaks it is monotone. Peak k is at k·π for the cosine, and half a π later for the sine."""
    if is_infinite(low) or is_infinite(high) or high - low > 7:
        return Interval(-1, 1)
    turns = [_around(ball_of(Fraction(end)) / arb.pi() - (op is RealOp.SIN) / 2) for end in (low, high)]
    peaks = [1 - 2 * (k % 2) for k in range(math.ceil(turns[0].low), math.floor(turns[1].high) + 1)[:2]]
    values = [*peaks, *_at(op, low)[:2], *_at(op, high)[:2]]
    return Interval(max(-1, min(values)), min(1, max(values)))


def _around(ball: arb) -> Interval:
    if not ball.is_finite():
        return Interval(-math.inf, math.inf)
    ends = [end.man_exp() for end in (ball.lower(), ball.upper())]
    low, high = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in ends)
    return Interval(low, high)


def _shortened(low: End) -> End:
    if isinstance(low, float) or max(low.numerator.bit_length(), low.denominator.bit_length()) <= 2 * _LONGEST + 1:
        return low
    if max(low, -low) > 1 << _LONGEST:
        return 1 << _LONGEST if low > 0 else -math.inf
    return Fraction(math.floor(low * (1 << _LONGEST)), 1 << _LONGEST)
