"""The integers next to a formula's value at a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from revcomp.reals.balls import ball_at, precisely
from revcomp.reals.formulas import Formula
from revcomp.reals.intervals import enclosure, is_infinite
from revcomp.reals.roundings import Rounding
from revcomp.support.arrays import Array, integers
from revcomp.support.progress import followed

FEW_INPUTS = 16
"""Up to this many bits, every input is tried."""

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


@lru_cache(maxsize=8)
def every_input(rounding: Rounding) -> tuple[Array, Array, Array]:
    """The states that lie in the domain and have a result, with each one's lower and upper neighbour."""
    states = np.arange(1 << rounding.inputs)
    for i, (width, stretches) in enumerate(zip(rounding.widths, rounding.domain, strict=True)):
        values, inside = states >> sum(rounding.widths[:i]) & (1 << width) - 1, np.zeros(len(states), bool)
        for first, last in stretches:
            inside |= (first <= values) & (values <= last)
        states = states[inside]
    found = [rounding.neighbours(state) for state in followed("rounding inputs", states.tolist(), len(states))]
    lower, upper = (integers([pick(each) for each in found if each], rounding.outputs + 1) for pick in (min, max))
    return states[np.array([*map(bool, found)], bool)], lower, upper
