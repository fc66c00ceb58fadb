"""Loads k·x modulo N onto zeros, a window of x at a time. The factor k is a constant, or is picked by a few wires.

Each window looks up its share of the product (Gidney, arXiv:1905.07682; second hand). The shares are summed either by
modular adders, at 4n Toffolis each with measurement, or by plain ones at n (after Rines and Chuang, arXiv:1801.01081;
second hand). For W windows the plain sum is m = log2(W) bits too long:

1. Every share is 2^m times too large, modulo N.
2. Halve the sum m times, adding N first where it is odd. The bits that fall out stay, as a number u.
3. Subtract N if that fits. With one more bit for that, u is the shares' sum over -N, modulo 2^(m+1).
4. A second, narrow look-up for each window clears u.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from math import inf
from typing import NamedTuple

from revcomp.ir.expression import (
    Apply,
    Bits,
    Const,
    Expr,
    Lookup,
    Tabulated,
    applied,
    bits,
    low,
    provided,
    renumber,
    support,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.modular import ModAdd, Reduce, adding
from revcomp.ir.steps.promises import ALWAYS
from revcomp.ir.steps.updates import Add, Load
from revcomp.synthesis.arithmetic.costs import adder_cost, modular_adder_cost, modular_constant_cost
from revcomp.synthesis.oracles.tabulated import control_and_table, shapes_for
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import STRUCTURED_PRODUCT

WIDEST_ADDRESS = 11
_WIDEST_TRIMMED = 128
"""Beyond this all the adders get one width. That costs under 1% more, and they share one circuit."""


class Multiple(NamedTuple):
    """`factor` times the number on the wires `x`, modulo `modulus`, if the one wire of `condition` is 1."""

    factor: Const | Lookup
    x: tuple[int, ...]
    modulus: int
    condition: Expr


class Windows(NamedTuple):
    toffolis: float
    sizes: tuple[int, ...]
    plain_adders: bool


def multiple_in(value: Expr) -> Multiple | None:
    condition: Expr = ALWAYS
    match value:
        case Apply(Op.IF, (Bits((_,)) as test, inner, Const(0))):
            condition, value = test, inner
    match value:
        case Apply(Op.MOD, (Apply(Op.MUL, (Const() | Lookup() as factor, Bits(x))), Const(modulus))) if modulus > 2:
            own = [*x, *support(factor), *support(condition)]
            fits = factor.reads.bit_count() < WIDEST_ADDRESS and len({*own}) == len(own)
            return Multiple(factor, x, modulus, condition) if fits else None
    return None


@lru_cache(maxsize=1 << 10)
def best_windows(
    length: int,
    modulus: int,
    choosers: int,
    controlled: bool,
    clean: int,
    measure: bool,
    erasing: bool,
    onto_zeros: bool = True,
) -> Windows | None:
    """For `length` bits of x, and a factor that `choosers` wires pick.

    None if the clean wires hold no share, or leave its adders so few that going a bit at a time is cheaper.
    """
    n, options = (modulus - 1).bit_length(), []

    @cache
    def look_up(size: int, room: int) -> float:
        """A share is looked up, and later cleared."""
        address = size + choosers
        forth, *others = shapes_for(address, controlled, measure, measure)
        back = min(shape.ands for shape in (forth, *others) if shape.clean <= max(room, forth.clean))
        return forth.ands + back if measure else 3 * forth.ands

    adder = partial(adder_cost, measure=measure)
    for widest in range(1, min(length, WIDEST_ADDRESS - choosers) + 1):
        count = -(-length // widest)
        sizes = tuple(length // count + (i < length % count) for i in range(count))
        flags, extra = max(0, widest + choosers + controlled - 1), (count - 1).bit_length()
        if (room := clean - n) > flags:
            shares = sum(look_up(size, room) for size in sizes) - look_up(sizes[0], room) / (1.3 if erasing else 4)
            options.append(Windows(shares + (count - 1) * modular_adder_cost(n, room, measure), sizes, False))
        if (room := clean - n - extra - 1) > flags and modulus % 2 and count > 1 and onto_zeros:
            shares = 2 * sum(look_up(size, room) for size in sizes) - look_up(sizes[0], room) / (1.3 if erasing else 4)
            sums = (count - 1) * (adder(n + extra, room) + adder(extra + 1, room)) + (extra + 2) * adder(n, room + n)
            options.append(Windows(shares + sums, sizes, True))
    by_bits = length * max(1, choosers) * modular_constant_cost(n, clean, measure) if modulus % 2 else inf
    return min((each for each in options if each.toffolis <= by_bits or n <= STRUCTURED_PRODUCT), default=None)


def windows_for(multiple: Multiple, request: Request) -> Windows | None:
    factor, x, modulus, condition = multiple
    clean, backward = len(request.clean), request.resources.backward
    return best_windows(
        len(x), modulus, factor.reads.bit_count(), condition != ALWAYS, clean, request.measure, backward
    )


def route(step: Load, request: Request) -> Offers:
    """A narrow product's tables have structure that other routes may use, so those get their turn too."""
    multiple = multiple_in(step.value) if request.gate_set.can_measure else None
    if multiple and step.outputs == (multiple.modulus - 1).bit_length() and (windows := windows_for(multiple, request)):
        way = partial(_load, multiple, windows, step.writes)
        yield from each_plan(
            request, [way], settled=step.outputs > STRUCTURED_PRODUCT or isinstance(multiple.factor, Lookup)
        )


def _load(multiple: Multiple, windows: Windows, y: Sequence[int], builder: PlanBuilder) -> None:
    if windows.plain_adders:
        return _by_plain_adders(multiple, windows.sizes, y, builder)
    first, *others = (_looked_up(multiple, *share) for share in _shares(multiple, windows.sizes, 1))
    builder.load(y, first)
    for share in others:
        builder.do(adding(y, share, multiple.modulus))
    return None


def added(multiple: Multiple, y: Sequence[int], builder: PlanBuilder) -> bool:
    """Adds the multiple to y, if look-ups fit on the clean wires."""
    request, (_, x, modulus, condition) = builder.request, multiple
    windows = best_windows(len(x), modulus, 0, condition != ALWAYS, len(builder.spare), request.measure, True, False)
    is_plain = condition == ALWAYS or (isinstance(condition, Bits) and condition.wires[0] not in x)
    if not windows or not is_plain or not request.gate_set.can_measure:
        return False
    for share in _shares(multiple, windows.sizes, 1):
        builder.do(adding(y, _looked_up(multiple, *share), modulus))
    return True


def _shares(multiple: Multiple, sizes: Sequence[int], scale: int) -> Iterator[tuple[tuple[int, ...], Expr]]:
    """Each window's address, and its share of `scale` times the product as a formula in those bits."""
    choosers, first = support(multiple.factor), 0
    factor = renumber(multiple.factor, {wire: i for i, wire in enumerate(choosers)})
    for size in sizes:
        share = applied(Op.MUL, factor, Const((scale << first) % multiple.modulus), bits(size, len(choosers)))
        yield (*choosers, *multiple.x[first : first + size]), applied(Op.MOD, share, Const(multiple.modulus))
        first += size


def _looked_up(multiple: Multiple, address: tuple[int, ...], formula: Expr, most: int = 0) -> Expr:
    table = Tabulated(Bits(address), Block(len(address), ()), formula, most or multiple.modulus - 1)
    return provided(multiple.condition, table)


def _by_plain_adders(multiple: Multiple, sizes: Sequence[int], y: Sequence[int], builder: PlanBuilder) -> None:
    modulus, extra = multiple.modulus, (len(sizes) - 1).bit_length()
    *fallen, over = builder.take(extra + 1, "sum the shares of a product")
    total, shares = [*fallen, *y, over], list(_shares(multiple, sizes, 1 << extra))
    one_width = len(y) > _WIDEST_TRIMMED
    for count, share in enumerate(shares, 1):
        wires = total[: ((len(shares) if one_width and count > 1 else count) * (modulus - 1)).bit_length()]
        (builder.add if count > 1 else builder.load)(wires, _looked_up(multiple, *share))
    most, padding = len(sizes) * (modulus - 1), builder.take(extra if one_width else 0)
    for i, odd in enumerate(fallen, 1):
        most = most // 2 + (modulus + 1) // 2
        wires = [*total, *padding][i : i + (len(total) if one_width else most.bit_length())]
        builder.add(wires, provided(Bits((odd,)), Const((modulus + 1) // 2)))
    builder.give_back(padding)
    builder.do(PlacedStep(Reduce(modulus), (*y, over)))
    builder.add([over], Bits((y[0],)))
    inverse = pow(modulus, -1, 2 << extra)
    for count, (address, formula) in enumerate(shares, 1):
        is_last = count == len(shares)
        part = low(applied(Op.MUL, Const(-inverse if is_last else inverse), formula), extra + 1)
        if is_last:
            builder.load([*fallen, over], _looked_up(multiple, address, part, (2 << extra) - 1), inverse=True)
        else:
            builder.add([*fallen, over], _looked_up(multiple, address, part, (2 << extra) - 1))


def reduce(step: Reduce, request: Request) -> Offers:
    """Subtracts the modulus, and adds it back if that overshot."""
    *y, top = wires = range(step.width)
    builder = PlanBuilder(request)
    builder.add(wires, Const(-step.modulus))
    builder.add(y, provided(Bits((top,)), Const(step.modulus)))
    builder.xor([top], Const(1))
    yield builder.candidate()


def add_looked_up(step: Add | ModAdd, request: Request) -> Offers:
    """Holds a tabulated value on clean wires while it is added."""
    if not (found := control_and_table(step.value)) or bounds(found[1]).least < 0:
        return
    if isinstance(step, ModAdd) and (step.total or bounds(found[1]).most >= step.modulus):
        return

    def way(builder: PlanBuilder) -> None:
        wires = builder.take(min(step.outputs, max(1, bounds(step.value).width)), "hold a table's entry")
        held = Bits(tuple(wires))
        builder.load(wires, step.value)
        if isinstance(step, ModAdd):
            builder.do(adding(step.writes, held, step.modulus, reduced=[held]))
        else:
            builder.add(step.writes, held)
        builder.load(wires, step.value, inverse=True)

    yield from each_plan(request, [way], for_any_data=True)
