"""Binary polynomials and the fields GF(2^n). A polynomial is an integer whose bit i is the coefficient of x^i."""

from __future__ import annotations

from functools import cache
from itertools import count


def times(a: int, b: int, polynomial: int) -> int:
    if a == b:  # A square only spreads the bits out.
        return remainder(int(f"{a:b}", 4), polynomial)
    product = 0
    while b:
        product ^= a * (b & -b)
        b &= b - 1
    return remainder(product, polynomial)


def remainder(a: int, polynomial: int) -> int:
    while (excess := a.bit_length() - polynomial.bit_length()) >= 0:
        a ^= polynomial << excess
    return a


def power(a: int, exponent: int, polynomial: int) -> int:
    result = 1
    for digit in bin(exponent)[2:]:
        result = times(result, result, polynomial)
        result = times(result, a, polynomial) if digit == "1" else result
    return result


def is_irreducible(polynomial: int) -> bool:
    """Ben-Or's test: it shares no factor with x^(2^i) - x, for any i up to half its degree."""
    square = 2
    for _ in range((polynomial.bit_length() - 1) // 2):
        square = times(square, square, polynomial)
        a, b = polynomial, square ^ 2
        while b:
            a, b = b, remainder(a, b)
        if a != 1:
            return False
    return True


@cache
def standard(degree: int) -> int:
    """The first irreducible polynomial of that degree with a constant term."""
    return next(filter(is_irreducible, count((1 << degree) + 1, 2)))


@cache
def subfield_root(degree: int, polynomial: int) -> int:
    """A root of `standard(degree)` in the field of the polynomial, whose degree is a multiple."""
    cofactor, small = ((1 << polynomial.bit_length() - 1) - 1) // ((1 << degree) - 1), standard(degree)
    for candidate in (power(a, cofactor, polynomial) for a in count(1)):
        value = 0
        for digit in bin(small)[2:]:
            value = times(value, candidate, polynomial) ^ int(digit)
        if not value:
            return candidate
    raise AssertionError
