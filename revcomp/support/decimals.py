"""Fixed-point types, and their values as decimals."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from revcomp.support import limits
from revcomp.support.errors import InputError, Place, show

_DECIMAL = re.compile(r"[-+]?(?:[0-9](?:_?[0-9])*(?:\.(?:[0-9](?:_?[0-9])*)?)?|\.[0-9]+)(?:[eE]([-+]?[0-9]{1,9}))?")


@dataclass(frozen=True)
class FixedType:
    """`whole` bits before the point, among them any sign, and `fraction` bits after it."""

    whole: int
    fraction: int
    signed: bool = False

    @property
    def width(self) -> int:
        return self.whole + self.fraction

    @property
    def ends(self) -> tuple[int, int]:
        """The least and the most, in units of the last place."""
        return -(self.signed << self.width - 1), (1 << self.width - self.signed) - 1

    def __str__(self) -> str:
        return f"{'signed ' if self.signed else ''}fixed({self.whole}, {self.fraction})"

    def misfit(self, value: tuple[Fraction, Fraction] | None) -> str:
        """Says what is wrong with a value that lies between two close ends, in units of the last place."""
        if value is None:
            return "is undefined, or too large to work out; guard it, as in `log(x) if x > 0 else 0`"
        more = "a sign" if value[0] < 0 and not self.signed else "more bits before the point"
        return f"{self.outside(value[0])}; give the target {more}, or guard it"

    def outside(self, units: Fraction) -> str:
        least, beyond = (decimal(end, self.fraction) for end in (self.ends[0], self.ends[1] + 1))
        value = Decimal(units.numerator) / (units.denominator << self.fraction)
        return f"is {value:.12g}, but {self} holds only {least} up to just under {beyond}"


def fixed_type(whole: int, fraction: int, signed: bool, place: Place | None = None) -> FixedType:
    if fraction < 0 or whole + fraction < 1:
        raise InputError(
            f"fixed({show(whole)}, {show(fraction)}) is no type: it needs a bit, and 0 or more after the point", place
        )
    limits.FRACTION.check(max(fraction, whole), "one side of the point has", place)
    return FixedType(whole, fraction, signed)


def decimal(count: int, fraction: int) -> str:
    """The exact decimal for so many units of 2^-fraction."""
    digits = f"{Decimal(abs(count) * 5**fraction):f}".rjust(fraction + 1, "0")
    point = len(digits) - fraction
    return "-" * (count < 0) + f"{digits[:point]}.{digits[point:]}".rstrip("0").rstrip(".")


def read_decimal(text: str, place: Place | None = None) -> Fraction:
    if not (match := _DECIMAL.fullmatch(text)):
        raise InputError(f"{show(text)} is not a number; write it like 12, 0.75 or 1e-3", place)
    limits.INTEGER_SIZE.check(4 * (len(text) + abs(int(match[1] or 0))), "this number has over", place)
    return Fraction(Decimal(text))
