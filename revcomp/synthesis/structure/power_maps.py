"""Tells whether a table is A(B(x)^d) in GF(2^n), for affine maps A and B, and finds them.

Every difference of a power map has the same spectrum, which rules out most tables at once and leaves few exponents and
few inputs that B could send to 0. B may send any other input to 1. Guess one more of its values, and the rest follow:
each known input teaches A, and each known output teaches B (Biryukov, De Cannière, Braeken and Preneel, Eurocrypt 2003;
second hand).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from math import gcd

import numpy as np

from revcomp.algebra import fields
from revcomp.logic.facts import as_affine, normal_form
from revcomp.support.arrays import Array, inverse_of, width_of

_MOST_GUESSES = 40_000
_DIFFERENCES = 12


class Field:
    """GF(2^n) by tables of powers and logarithms. Its operations take arrays."""

    def __init__(self, degree: int) -> None:
        self.degree, self.order, polynomial = degree, (1 << degree) - 1, fields.standard(degree)
        divisors = [d for d in range(1, self.order) if self.order % d == 0]
        generator = next(g for g in count(2) if all(fields.power(g, d, polynomial) != 1 for d in divisors))
        powers = [1]
        while len(powers) < self.order:
            powers.append(fields.times(powers[-1], generator, polynomial))
        self.exp, self.log = np.array(powers), np.zeros(self.order + 1, np.int64)
        self.log[self.exp] = np.arange(self.order)

    def times(self, a: Array | int, b: Array | int) -> Array:
        return np.asarray(self.exp[(self.log[a] + self.log[b]) % self.order] * (a != 0) * (b != 0))

    def power(self, a: Array | int, exponent: int) -> Array:
        return np.asarray(self.exp[self.log[a] * exponent % self.order] * (a != 0))


field = cache(Field)


@dataclass(frozen=True, eq=False)
class PowerMap:
    """The table is `after[before[x] ** exponent]`. The exponent -1 stands for inversion, with 0 left alone."""

    field: Field
    exponent: int
    before: Array
    after: Array

    def __str__(self) -> str:
        name = "inversion" if self.exponent == -1 else f"x^{self.exponent}"
        return f"{name} in GF(2^{self.field.degree}), between affine maps"


def power_map(images: Array) -> PowerMap | None:
    states, width = np.arange(len(images)), width_of(images)
    spectrum, crowds = _spectrum(images, 1)[0], []
    for difference in (states[2:] * 0x9E3779B1 % len(images))[:_DIFFERENCES]:
        own, crowd = _spectrum(images, int(difference))
        if own != spectrum:
            return None
        crowds.append(crowd)
    degree, gf = int(np.bitwise_count(np.flatnonzero(normal_form(images))).max()), field(width)
    guesses = iter(range(_MOST_GUESSES << max(0, width - 12)))
    for exponent in (d for d in _leaders(width) if d.bit_count() == degree > 1 and gcd(d, gf.order) == 1):
        exponent = -1 if degree == width - 1 else exponent
        power = gf.power(states, exponent)
        own, crowd = _spectrum(power, 1)
        for centre in np.flatnonzero((np.array(crowds) == crowd[0]).all(axis=0)) if own == spectrum else ():
            moved = images[states ^ centre] ^ images[centre]
            tables = [table.tolist() for table in (moved, inverse_of(moved), power, inverse_of(power))]
            if (before := _extended([(1, 1)], tables, gf, guesses)) is not None:
                before = before[states ^ centre]
                return PowerMap(gf, exponent, before, images[inverse_of(power[before])])
            if next(guesses, None) is None:
                return None
    return None


def _spectrum(images: Array, difference: int) -> tuple[list[int], Array]:
    """How many output differences occur how often, and for each input how often its own does."""
    changes = images ^ images[np.arange(len(images)) ^ difference]
    counts = np.bincount(changes, minlength=len(images))
    return np.bincount(counts).tolist(), counts[changes]


@cache
def _leaders(width: int) -> list[int]:
    """The least of each set of numbers whose bits are rotations of each other. Squaring is linear, so one stands for
    all.
    """
    numbers, ones = np.arange(1, (1 << width) - 1), (1 << width) - 1
    return list(
        numbers[
            np.all([numbers <= (numbers << i | numbers >> width - i) & ones for i in range(width)], axis=0)
        ].tolist()
    )


class _Linear:
    """An invertible linear map, as far as it is known."""

    def __init__(self) -> None:
        self.pairs: list[tuple[int, int]] = []
        self._by_top: dict[int, tuple[int, int]] = {}
        self._images: dict[int, int] = {}
        self._visited, self._last = 0, (0, 0)

    def learn(self, x: int, y: int) -> bool:
        """False if that contradicts what is known."""
        pair = x, y
        while (known := self._by_top.get(x.bit_length())) is not None:
            x, y = x ^ known[0], y ^ known[1]
        if not x:
            return not y
        self._by_top[x.bit_length()] = x, y
        self.pairs.append(pair)
        while y.bit_length() in self._images:
            y ^= self._images[y.bit_length()]
        self._images[y.bit_length()] = y
        return bool(y)

    def unvisited(self) -> tuple[int, int] | None:
        """Another known input and its image, in Gray code order."""
        if self._visited + 1 >= 1 << len(self.pairs):
            return None
        self._visited += 1
        x, y = self.pairs[(self._visited & -self._visited).bit_length() - 1]
        self._last = self._last[0] ^ x, self._last[1] ^ y
        return self._last

    def unknown(self) -> int:
        return next(1 << i for i in count() if i + 1 not in self._by_top)


def _extended(
    guessed: list[tuple[int, int]], tables: list[list[int]], gf: Field, guesses: Iterator[int]
) -> Array | None:
    """B's table, if these of its values lead to one."""
    table, inverse, power, root = tables
    before, after = _Linear(), _Linear()
    if not all(before.learn(*pair) for pair in guessed):
        return None
    for _ in range(8 * gf.degree):
        forward, backward = before.unvisited(), after.unvisited()
        if forward and not after.learn(power[forward[1]], table[forward[0]]):
            return None
        if backward and not before.learn(inverse[backward[1]], root[backward[0]]):
            return None
    if len(before.pairs) == gf.degree:
        inputs, images = (span([pair[side] for pair in before.pairs]) for side in range(2))
        whole = images[inverse_of(inputs)]
        return whole if as_affine(np.array(table)[inverse_of(np.array(power)[whole])]) else None
    values = gf.exp[_leaders(gf.degree)].tolist() if len(guessed) == 1 else range(2, len(table))
    for value, _ in zip(values, guesses, strict=False):
        if (found := _extended([*guessed, (before.unknown(), value)], tables, gf, guesses)) is not None:
            return found
    return None


def span(basis: list[int]) -> Array:
    """Entry i is the XOR of the vectors that the bits of i pick."""
    values = np.zeros(1, np.int64)
    for vector in basis:
        values = np.concatenate([values, values ^ vector])
    return values
