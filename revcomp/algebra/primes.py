"""Whether a modulus is prime."""

from __future__ import annotations

from functools import lru_cache


@lru_cache(maxsize=64)
def is_prime(number: int) -> bool:
    """Exact below 2^64. Beyond, it is the test of Baillie, Pomerance, Selfridge and Wagstaff, with no known error."""
    from sympy import isprime  # Loading sympy takes a while, and few programs need it.

    return bool(isprime(number))


def is_inverse(exponent: int, modulus: int) -> bool:
    """Whether that power of a number is its inverse, by Fermat's little theorem."""
    return modulus > 3 and (exponent + 1) % (modulus - 1) == 0 and is_prime(modulus)
