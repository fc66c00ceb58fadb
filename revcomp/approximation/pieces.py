"""Cuts a variable's range into aligned pieces, on each of which a polynomial of low degree is close to the formula.

A piece is halved until it fits (Gu et al., 2026). A look-up wants pieces of one size, so they are grouped: a *region*
is a block that is cut into 2^k equal pieces. A smooth formula has one region, and near a singular point there is one
for each octave:

    |       |       |       |       |   |   |   |   | | | | |||||      k = 2
    └─────────── region 0 ──────────┴─── region 1 ──┴── 2 ──┴─3─┘
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from revcomp.reals.balls import MOST_TERMS, Polynomial
from revcomp.reals.domains import polynomial_on
from revcomp.reals.roundings import Rounding
from revcomp.support.progress import report

_SPARE_TERMS = 7


class Block(NamedTuple):
    """The 2^size values from `first` on."""

    first: int
    size: int

    @property
    def last(self) -> int:
        return self.first + (1 << self.size) - 1

    def parts(self, cuts: int = 1) -> list[Block]:
        """What halving it so many times gives, or its single values."""
        size = max(0, self.size - cuts)
        return [Block(first, size) for first in range(self.first, self.last + 1, 1 << size)]


class Fits:
    """Remembers the polynomials for the blocks of one rounding."""

    def __init__(self, rounding: Rounding) -> None:
        self.rounding, self.whole = rounding, Block(0, rounding.inputs)
        self.highest_degree = min(max(3, (rounding.outputs + 3) // 7), MOST_TERMS - _SPARE_TERMS)
        self._known: dict[tuple[Block, int | None], Polynomial | None] = {}

    def matters(self, block: Block) -> bool:
        return any(first <= block.last and block.first <= last for first, last in self.rounding.domain[0])

    def on(self, block: Block, degree: int) -> Polynomial | None:
        """None if the formula is too rough there."""
        if not self.matters(block):
            return Polynomial(fmpq_poly([]), fmpq(0))
        if (block, None) not in self._known:
            report("fitting pieces", len(self._known))
            terms = self.highest_degree + _SPARE_TERMS
            self._known[block, None] = polynomial_on(self.rounding.formula, block.first, block.last, terms)
        if (block, degree) not in self._known:
            series = self._known[block, None]
            self._known[block, degree] = series and series.of_degree(degree)
        return self._known[block, degree]

    def pieces(self, degree: int, tolerance: fmpq, most: float) -> list[Block] | None:
        """The largest blocks that fit. None if there are more than `most`."""
        found, level = list[Block](), [self.whole]
        while level:
            if len(found) + len(level) > most:
                return None
            rough: list[Block] = []
            for block in level:
                fit = self.on(block, degree)
                (found if fit and fit.error <= tolerance else rough).append(block)
            if any(not block.size for block in rough):
                return None
            level = [half for block in rough for half in block.parts() if self.matters(half)]
        return found


def regions(pieces: list[Block], within: Block, cuts: int) -> Iterator[Block]:
    """The largest blocks that hold no piece smaller than so many halvings give."""
    inside = [piece for piece in pieces if within.first <= piece.first <= within.last]
    if inside and min(piece.size for piece in inside) >= within.size - cuts:
        yield within
    elif inside:
        for half in within.parts():
            yield from regions(inside, half, cuts)
