"""The integers next to a formula's value at a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from revcomp.reals.balls import ball_at, precisely
from revcomp.reals.formulas import Formula
from revcomp.reals.intervals import enclosure, is_infinite

_CLOSE = Fraction(1, 1 << 64)


def integers_around(formula: Formula, point: Sequence[int]) -> tuple[int, ...]:
    """The nearer first. A value that cannot be told from an integer has only that one, which is right in any case."""
    with precisely():
        halves = ball_at(formula, point) * 2
        if abs(halves) < 1 << 256 and (below := halves.floor().unique_fmpz()) is not None and not halves.is_integer():
            floor, is_past_half = divmod(int(below), 2)
            return (floor + 1, floor) if is_past_half else (floor, floor + 1)
    if (ends := value_at(formula, point)) is None:
        return ()
    if (floor := math.floor(ends[1])) >= ends[0]:
        return (floor,)
    return (floor + 1, floor) if 2 * (ends[0] - floor) > 1 else (floor, floor + 1)


def value_at(formula: Formula, point: Sequence[int]) -> tuple[Fraction, Fraction] | None:
    """Two close ends, or None if the value is undefined or cannot be worked out."""
    found = enclosure(formula, [(each, each) for each in point])
    if not found or not found.whole or is_infinite(found.low) or is_infinite(found.high):
        return None
    return (Fraction(found.low), Fraction(found.high)) if found.high - found.low < _CLOSE else None
