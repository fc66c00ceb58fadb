"""Integer code for a formula of one variable: find the piece, look up its coefficients, and follow Horner's rule.

    x ──[ which region ]──[ rotate its piece's number to the top ]──[ look up c₀ … c_d ]── c₀ + u·(c₁ + u·c₂)

u is the place within the piece, from -1 to 1, so the coefficients shrink quickly and so do the products. All work is
in units of 2^-guard of the last place. The result is cut at the last place, so c₀ is set to keep the sum between the
true value and one place above it. With few inputs, it is fitted to what the rows really give on each.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_poly

from revcomp.approximation import rows
from revcomp.approximation.pieces import Block, Fits, regions
from revcomp.approximation.rows import Row, centre, stored
from revcomp.approximation.ways import Way
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Expr, Lookup, Tabulated, applied, bits, combined, negation, provided
from revcomp.ir.operations import Op
from revcomp.ir.steps import blocks
from revcomp.logic.facts import normal_form
from revcomp.reals.balls import Polynomial
from revcomp.reals.every_input import FEW_INPUTS, every_input
from revcomp.reals.roundings import Rounding
from revcomp.routines.routine import Routine
from revcomp.support.arrays import from_bits, integers, to_bits

_TOLERANCES = (fmpq(2, 5), fmpq(1, 5))
_MOST_PIECES, _WIDEST_ADDRESS, _HEADROOM = 1 << 12, 13, 3
_FITTING_SAVES = 3
"""Guard bits, at the most."""


@dataclass(frozen=True)
class Layout:
    """Each region is halved `cuts` times. `widths` are those of the partial sums, from c₁'s up."""

    regions: tuple[Block, ...]
    cuts: int
    degree: int
    guard: int = 0
    widths: tuple[int, ...] = ()
    apart: bool = True

    @property
    def size(self) -> int:
        """The bits of x that tell values of the largest region apart."""
        return max(region.size for region in self.regions)

    @property
    def digits(self) -> int:
        return max(0, self.size - self.cuts)

    @property
    def region_bits(self) -> int:
        return (len(self.regions) - 1).bit_length()

    @property
    def turn_bits(self) -> int:
        return (self.size - min(region.size for region in self.regions)).bit_length()

    def shifts(self, width: int) -> range:
        """Of the rows that multiply a number of that width by u."""
        return range(1, min(self.digits, width - 1) + 1)

    def rounding_error(self, width: int) -> Fraction:
        """Of such a product, with the digits that it leaves out and the coefficient that it is added to."""
        return Fraction(len(self.shifts(width)) + 1, 2) + (self.digits >= width)

    def locate(self, region: int, x: int) -> tuple[int, int]:
        """The address and the digits of u. The rotation brings in the region's own bits below those."""
        own, turn = x % (1 << self.size), self.size - self.regions[region].size
        piece, digits = divmod((own << turn | own >> self.size - turn) % (1 << self.size), 1 << self.digits)
        return region << self.size - self.digits | piece, digits


def ways(rounding: Rounding, to_beat: float) -> Iterator[Way]:
    """From the highest degree down, until the pieces alone would cost more than the best so far."""
    fits = Fits(rounding)
    for degree in reversed(range(fits.highest_degree + 1)):
        for tolerance in _TOLERANCES:
            if not (pieces := fits.pieces(degree, tolerance, min(_MOST_PIECES, to_beat))):
                break
            polynomials = [*filter(None, (fits.on(piece, degree) for piece in pieces))]
            for cuts in range(_WIDEST_ADDRESS + 1):
                layout = Layout(tuple(regions(pieces, fits.whole, cuts)), cuts, degree)
                if len(layout.regions) << cuts <= 1 << _WIDEST_ADDRESS:
                    for apart in (True, False):
                        way = _way(fits, replace(_sized(layout, polynomials), apart=apart))
                        to_beat = min(to_beat, way.toffolis)
                        yield way
                if len(layout.regions) == 1:
                    break


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _sized(layout: Layout, polynomials: Sequence[Polynomial], fewer: int = 0) -> Layout:
    """With the fewest guard bits for which the worst of all errors stays within one place, less `fewer`."""
    error = _fraction(max(each.error for each in polynomials))
    degree = max(0, *(each.terms.degree() for each in polynomials)) if layout.digits else 0
    largest = [
        _fraction(max(sum(abs(each.terms[j]) for j in range(k, degree + 1)) for each in polynomials))
        for k in range(degree, 0, -1)
    ]

    def with_guard(guard: int) -> tuple[Layout, Fraction]:
        widths, spent = list[int](), Fraction(1, 2)
        for size in largest:
            widths.insert(0, math.ceil(size * (1 << guard) + spent + 1).bit_length() + 1)
            spent += layout.rounding_error(widths[0])
        return replace(layout, degree=degree, guard=guard, widths=tuple(widths)), spent

    guard = 0
    while 2 * (error * (1 << guard) + with_guard(guard)[1]) >= (1 << guard) + Fraction(7, 8):
        guard += 1
    return with_guard(max(0, guard - fewer))[0]


def _way(fits: Fits, layout: Layout) -> Way:
    """All but the look-up is undone at the same cost."""
    widths = [fits.rounding.outputs + layout.guard, *layout.widths]
    ands = sum(rows.ands_of(w, f, layout.shifts(f), layout.apart) for w, f in pairwise(widths))
    entries, choosing = len(layout.regions) << layout.size - layout.digits, len(layout.regions) - 1
    toffolis = entries + 2 * math.sqrt(entries) + 2 * (ands + choosing + layout.turn_bits * layout.size)
    wires = sum(widths) + layout.apart * sum(layout.widths) + layout.region_bits + layout.turn_bits
    name = f"{entries:,} piece{'s' * (entries > 1)} of degree {layout.degree}"
    return Way(name, toffolis, wires + max(entries.bit_length(), *widths), partial(_code, fits, layout))


def _code(fits: Fits, layout: Layout) -> Expr:
    polynomials = dict(_polynomials(fits, layout))
    for fewer in range(_FITTING_SAVES if fits.rounding.inputs <= FEW_INPUTS else 0, 0, -1):
        sized = _sized(layout, [*polynomials.values()], fewer)
        if table := _fitted(fits.rounding, sized, _coefficients(fits.rounding, sized, polynomials)):
            return _horner(fits.rounding, sized, table)
    sized = _sized(layout, [*polynomials.values()])
    return _horner(fits.rounding, sized, _coefficients(fits.rounding, sized, polynomials))


def _polynomials(fits: Fits, layout: Layout) -> Iterator[tuple[int, Polynomial]]:
    """Each piece's address and its polynomial in u."""
    for i, region in enumerate(layout.regions):
        for piece in filter(fits.matters, region.parts(layout.cuts)):
            address, digits = layout.locate(i, piece.first)
            middle = fmpq(2 * digits + 1, 1 << layout.digits) - fmpq(1, 1 << piece.size)
            terms, error = _fit_for(fits, piece, layout.degree)
            yield address, Polynomial(terms(fmpq_poly([-middle, 1])), error)


def _fit_for(fits: Fits, piece: Block, degree: int) -> Polynomial:
    """A part of a block that fits nearly always fits better. If it does not, that block's polynomial serves."""
    for size in range(piece.size, fits.whole.size + 1):
        outer = Block(piece.first >> size << size, size)
        if (fit := fits.on(outer, degree)) and fit.error <= max(_TOLERANCES):
            middle = fmpq(piece.first + piece.last - outer.first - outer.last, 1 << size)
            return Polynomial(fit.terms(fmpq_poly([middle, fmpq(1 << piece.size, 1 << size)])), fit.error)
    raise AssertionError("a region holds only pieces that fit")


def _widths(rounding: Rounding, layout: Layout) -> list[int]:
    """c₀ has room to spare, so that no sum wraps. Nothing reads those bits, and so they cost nothing."""
    return [rounding.outputs + layout.guard + _HEADROOM, *layout.widths]


def _coefficients(rounding: Rounding, layout: Layout, polynomials: dict[int, Polynomial]) -> dict[int, list[int]]:
    widths, unit = _widths(rounding, layout), 1 << layout.guard
    offsets = [(1 << widths[0] - 1) + centre(layout.guard), *map(centre, widths[1:])]
    for j, width in enumerate(widths[1:]):
        offsets[j] -= rows.bias(width, layout.shifts(width))
    return {
        address: [round(_fraction(each.terms[j]) * unit + offset) for j, offset in enumerate(offsets)]
        for address, each in polynomials.items()
    }


def _fitted(rounding: Rounding, layout: Layout, table: dict[int, list[int]]) -> dict[int, list[int]] | None:
    """Moves each c₀ to where every input of its piece gives a neighbour. None if some piece has no such place."""
    states, lower, upper = every_input(rounding)
    routine, inputs = Routine(rounding.inputs), to_bits(states, rounding.inputs)
    address, total = _statements(routine, rounding, layout, table)
    both = evaluate(routine.results([Bits((*address, *total.wires))])[0], inputs)
    addresses, sums = both % (1 << len(address)), (both >> len(address)) - (1 << len(total.wires) - 1)
    least, most = (lower << layout.guard) - sums, (upper + 1 << layout.guard) - 1 - sums
    fitted = dict(table)
    for each in np.unique(addresses).tolist():
        own = addresses == each
        low, high = int(least[own].max()), int(most[own].min())
        if low > high:
            return None
        fitted[each] = [table[each][0] + (low + high) // 2, *table[each][1:]]
    return fitted


def _horner(rounding: Rounding, layout: Layout, table: dict[int, list[int]]) -> Expr:
    _, total = _statements(routine := Routine(rounding.inputs), rounding, layout, table)
    places = Bits(total.wires[layout.guard :])
    return rows.result_of(routine, applied(Op.ADD, places, Const(-1 << len(places.wires) - 1)))


def _statements(
    routine: Routine, rounding: Rounding, layout: Layout, table: dict[int, list[int]]
) -> tuple[tuple[int, ...], Bits]:
    """The wires of the address, and the last sum."""
    x, region = bits(layout.size), tuple[int, ...]()
    if len(layout.regions) > 1:
        found = stored(routine, _region_and_turn(routine, layout), layout.region_bits + layout.turn_bits)
        region, turn = found.wires[: layout.region_bits], found.wires[layout.region_bits :]
        if turn:
            x = stored(routine, applied(Op.ROTL, x, Bits(turn), Const(layout.size)), layout.size)
    address, widths = (*x.wires[layout.digits :], *region), _widths(rounding, layout)[::-1]
    entries = stored(routine, _looked_up(table, widths, address), sum(widths)).wires
    total, *others = (Bits(entries[sum(widths[:j]) :][:width]) for j, width in enumerate(widths))
    for coefficient in others:
        own = [Row(Bits((x.wires[layout.digits - shift],)), shift) for shift in layout.shifts(len(total.wires))]
        total = rows.plus_rows(routine, coefficient, len(coefficient.wires), total, own, layout.apart)
    return address, total


def _region_and_turn(routine: Routine, layout: Layout) -> Expr:
    """Goes down the tree of leading bits, with one flag for each fork. Each flag that is set corrects the answer."""
    terms: list[Expr] = []

    def visit(block: Block, inside: list[Expr]) -> int:
        """The answer if no flag under the block is set. `inside` are bits whose AND says that x is in the block."""
        if block in layout.regions:
            return layout.regions.index(block) | layout.size - block.size << layout.region_bits
        bit = Bits((block.size - 1,))
        sides = [
            (half, literal)
            for half, literal in zip(block.parts(), (negation(bit), bit), strict=True)
            if any(half.first <= region.first <= half.last for region in layout.regions)
        ]
        if len(sides) == 1:
            return visit(sides[0][0], inside)
        (usual, other), (half, literal) = sorted(sides, key=lambda side: side[0] not in layout.regions)
        flag = stored(routine, combined(Op.AND, [*inside, literal]), 1)
        own = visit(half, [flag])
        rest = [] if usual in layout.regions else [stored(routine, combined(Op.AND, [*inside, other]), 1)]
        answer = visit(usual, [*rest])
        terms.append(provided(flag, Const(own ^ answer)))
        return answer

    first = visit(Block(0, routine.inputs), [])
    return combined(Op.XOR, [*terms, Const(first)])


def _looked_up(table: dict[int, list[int]], widths: Sequence[int], address: tuple[int, ...]) -> Expr:
    """Entries past the last are chosen so that they add no product of address bits, which a look-up pays for."""
    words = [0] * (1 << len(address))
    for at, coefficients in table.items():
        for coefficient, width in zip(coefficients, widths[::-1], strict=True):
            words[at] = words[at] << width | coefficient % (1 << width)
    if not address:
        return Const(words[0])
    products = normal_form(to_bits(integers(words, sum(widths)), sum(widths)))
    products[:, max(table) + 1 :] = 0
    formula = Lookup(from_bits(normal_form(products)), bits(len(address)))
    return Tabulated(Bits(address), blocks.Block(len(address), ()), formula, (1 << sum(widths)) - 1, max(table) + 1)
