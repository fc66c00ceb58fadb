"""Reads angles back as the exact fractions of π that they were written from."""

from __future__ import annotations

import math
from fractions import Fraction

PI = Fraction(math.pi)


def from_radians(radians: float | Fraction) -> Fraction:
    """The angle as a multiple of π. What is within rounding of a short binary fraction is taken to be one."""
    mantissa, exponent = math.frexp(exact := float(Fraction(radians) / PI))
    short = Fraction(round(mantissa * (1 << 40)), 1 << 40) * Fraction(2) ** exponent
    if (Fraction(radians) / PI).numerator.bit_length() <= 40:
        return Fraction(radians) / PI
    return short if math.isclose(short, exact, rel_tol=1e-15) else Fraction(exact)
