"""What holds of a formula of one variable over a whole range, found by halving the range until intervals can tell."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpq_poly

from revcomp.reals.balls import Polynomial, taylor
from revcomp.reals.formulas import Formula
from revcomp.reals.intervals import End, Ends, Interval, enclosure, is_infinite
from revcomp.reals.roundings import Rounding

_MOST_PARTS, _MOST_STRETCHES, _FINE = 1 << 12, 64, 64
_TERMS = 6


def values_on(formula: Formula, first: int, last: int) -> Interval | None:
    """Plain intervals are loose where a variable occurs twice, and a series is near a singular point. We take both."""
    plain = enclosure(formula, [(first, last)])
    if not plain or first == last or not (series := taylor(formula, first, last, _TERMS)):
        return plain
    flat, radius = series.of_degree(0)
    low, high = (Fraction(int(end.p), int(end.q)) for end in (flat[0] - radius, flat[0] + radius))
    return Interval(max(low, plain.low), min(high, plain.high))


def polynomial_on(formula: Formula, first: int, last: int, terms: int) -> Polynomial | None:
    """As `taylor`. Where the formula is too rough for that but hardly changes, a constant serves."""
    series = taylor(formula, first, last, terms) if first < last else None
    if series and 64 * series.error < 1:
        return series
    plain = enclosure(formula, [(first, last)])
    if not plain or not plain.whole or is_infinite(plain.magnitude):
        return series
    low, high = (fmpq(*end.as_integer_ratio()) for end in plain[:2])
    constant = Polynomial(fmpq_poly([(low + high) / 2]), (high - low) / 2)
    return series if series and series.error < constant.error else constant


def _sifted(formula: Formula, stretches: Iterable[Ends], verdict: Callable[[Interval], bool | None]) -> list[Ends]:
    """The parts whose values get the verdict True. Those that get None are halved, while the work lasts."""
    waiting, kept = deque(stretches), []
    for _ in range(_MOST_PARTS):
        if not waiting:
            break
        first, last = waiting.popleft()
        values = values_on(formula, first, last)
        if (passes := verdict(values) if values else False) is None and first < last:
            waiting += [(first, middle := (first + last) // 2), (middle + 1, last)]
        elif passes:
            kept.append((first, last))
    merged: list[Ends] = []
    for first, last in sorted(kept):
        merged.append((merged.pop()[0] if merged and merged[-1][1] + 1 == first else first, last))
    return merged


@lru_cache(maxsize=1 << 8)
def where_between(formula: Formula, ends: Ends, below: End, above: End) -> tuple[Ends, ...]:
    """Stretches on which it surely has a value, and that lies strictly between the two."""

    def verdict(values: Interval) -> bool | None:
        if values.high <= below or values.low >= above:
            return False
        return (values.whole and below < values.low and values.high < above) or None

    longest = sorted(_sifted(formula, [ends], verdict), key=lambda each: each[0] - each[1])[:_MOST_STRETCHES]
    return tuple(sorted(longest))


@lru_cache(maxsize=1 << 8)
def stays_within(rounding: Rounding, low: End, high: End) -> bool:
    """Whether the value surely does so, all over the domain. Then so do both of its neighbours."""
    if len(rounding.widths) > 1:
        values = enclosure(rounding.formula, rounding.box)
        return not values or (low <= values.low and values.high <= high)

    def verdict(values: Interval) -> bool | None:
        if values.high < low or values.low > high:
            return False
        return (low <= values.low and values.high <= high) or None

    return tuple(_sifted(rounding.formula, rounding.domain[0], verdict)) == rounding.domain[0]


def span(formula: Formula, stretches: Sequence[Ends]) -> Interval:
    """A fairly tight interval for the values on stretches where it is defined."""
    waiting, found = deque(stretches), list[Interval]()
    longest = sum(last - first + 1 for first, last in stretches) // _FINE
    while waiting:
        first, last = waiting.popleft()
        values = values_on(formula, first, last)
        is_loose = values and (is_infinite(values.magnitude) or last - first > longest)
        if is_loose and first < last and len(found) + len(waiting) < _MOST_PARTS:
            waiting += [(first, middle := (first + last) // 2), (middle + 1, last)]
        elif values:
            found.append(values)
    return Interval(min((each.low for each in found), default=0), max((each.high for each in found), default=0))
