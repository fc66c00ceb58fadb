"""Reads angles back as the exact fractions of π that they were written from."""

from __future__ import annotations

import math
from fractions import Fraction

PI = Fraction(math.pi)
ROUNDING, _FINEST = 1e-12, 1 << 20


def from_radians(radians: float | Fraction) -> Fraction:
    """The angle as a multiple of π. What is within rounding of a short binary fraction is taken to be one."""
    mantissa, exponent = math.frexp(exact := float(Fraction(radians) / PI))
    short = Fraction(round(mantissa * (1 << 40)), 1 << 40) * Fraction(2) ** exponent
    if (Fraction(radians) / PI).numerator.bit_length() <= 40:
        return Fraction(radians) / PI
    return short if math.isclose(short, exact, rel_tol=1e-15) else Fraction(exact)


def snapped(turn: Fraction) -> Fraction:
    """The short binary fraction that a multiple of π is within a transpiler's rounding of, or else the multiple."""
    short = Fraction(round(turn * _FINEST), _FINEST)
    return short if abs(short - turn) < ROUNDING else turn


def from_text(radians: Fraction) -> Fraction:
    """An angle that was spelt with π is exact, however fine. One in decimals may have been rounded on its way."""
    turn = from_radians(radians)
    is_exact = (radians / PI).denominator.bit_count() == 1 or turn.numerator.bit_length() <= 40
    return turn if is_exact else snapped(turn)
