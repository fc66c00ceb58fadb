"""Adds a constant multiple k·x modulo N.

It goes a window of x at a time: look up the window's multiple modulo N, add it, and clear the look-up (Gidney,
arXiv:1905.07682; second hand). Without room for that, each bit of x adds a constant. For a small k, a few additions of
x itself cost less.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from revcomp.ir.expression import (
    Bits,
    Const,
    Expr,
    Lookup,
    combined,
    provided,
)
from revcomp.ir.operations import Op
from revcomp.ir.steps.modular import ModAdd, adding, scaling
from revcomp.logic.wiring import as_register, spelt, wires_of
from revcomp.support.arrays import integers
from revcomp.synthesis.arithmetic.costs import modular_adder_cost, modular_constant_cost
from revcomp.synthesis.arithmetic.modulo import multiples
from revcomp.synthesis.arithmetic.modulo.additions import (
    Way,
    adding_instead,
    is_reduced,
)
from revcomp.synthesis.arithmetic.terms import Term, controls_of, signed_digits, unsigned_form
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Request
from revcomp.synthesis.thresholds import STRUCTURED_PRODUCT

_WIDEST_WINDOW, _USUAL_WINDOW, _MOST_REPEATS = 10, 4, 4


def widest_windows(y: Sequence[int], request: Request) -> list[int]:
    """Windows are sized by their Toffolis. Under another metric, a narrow sum may do better bit by bit."""
    if request.metric in ("toffoli", "t") or len(y) > STRUCTURED_PRODUCT:
        return [_WIDEST_WINDOW]
    return [_WIDEST_WINDOW, 1]


def by_windows(
    term: Term, y: Sequence[int], modulus: int, total: bool, fresh: bool, widest: int, builder: PlanBuilder
) -> None:
    """y += k·x modulo N, for wiring x, under at most one control."""
    (word, offset), control = unsigned_form(term.factors[0]), controls_of(term) or []
    first = 0
    if term.weight % modulus == 1 and (not control or len(y) > STRUCTURED_PRODUCT) and len(word) >= len(y) > 1:
        first, value = len(y) - 1, provided(term.condition, spelt(word[: len(y) - 1]))
        builder.load(y, value) if fresh else builder.do(adding(y, value, modulus, total))
        fresh = False
    if len(y) > STRUCTURED_PRODUCT and not (total or fresh or offset) and as_register(rest := word[first:]):
        multiple = multiples.Multiple(Const(term.weight << first), tuple(wires_of(rest)), modulus, term.condition)
        if wires_of(rest) == rest and multiples.added(multiple, y, builder):
            return
    for size in _windows(len(word) - first, len(y), len(control), fresh, widest, builder):
        weight, window = (term.weight << first) % modulus, word[first : first + size]
        table = [0] * (len(control) << size) + [weight * value % modulus for value in range(1 << size)]
        entry: Expr = Lookup(integers(table, len(y)), spelt([*window, *control]))
        if size == 1:
            entry = provided(combined(Op.AND, [*term.tests, spelt(window)]), Const(weight))
        if fresh:
            builder.load(y, entry)
        elif size == 1:
            builder.do(adding(y, entry, modulus, total))
        else:
            with builder.frame() as act:
                held = builder.held(entry, len(y))
                act()
                builder.do(adding(y, held, modulus, total, [held] if isinstance(held, Bits) else []))
        first, fresh = first + size, False
    if offset * term.weight % modulus:
        builder.do(adding(y, provided(term.condition, Const(offset * term.weight % modulus)), modulus, total))


def _windows(bits: int, width: int, controls: int, fresh: bool, widest: int, builder: PlanBuilder) -> list[int]:
    """The sizes of the windows that cost least, by the formulas for an adder and a look-up."""
    room, measure = len(builder.spare) - width, builder.request.measure

    def cost(sizes: Sequence[int]) -> float:
        if max(sizes) == 1 and room < width:  # Constants are added, so the wires of an entry serve the adder.
            return modular_constant_cost(width, len(builder.spare), measure) * (len(sizes) - fresh)
        adder = modular_adder_cost(width, room, measure)
        rows = [(1 << size + controls) / (1 + controls) for size in sizes]
        clearing = [2 * (2 * count) ** 0.5 if measure else 1.3 * count for count in rows[fresh:]]
        return adder * (len(sizes) - fresh) + sum(rows) * (1 if measure else 1.3) + sum(clearing)

    counts = range(-(-bits // max(1, min(widest, room + 1))), bits + 1) if room > 0 else [bits]
    return min(([bits // n + (i < bits % n) for i in range(n)] for n in counts), key=cost) if bits else []


def ways_for_a_small_weight(step: ModAdd, term: Term) -> list[Way]:
    """A few additions of a reduced value, where windows would take more. Halving and doubling cost as much as one."""
    modulus = step.modulus
    weight = term.weight if 2 * term.weight < modulus else term.weight - modulus
    if not is_reduced(step, once := term._replace(weight=1)):
        return []
    most_additions = 2 + step.outputs // _USUAL_WINDOW
    ways: list[Way] = []
    if abs(weight) <= min(most_additions, _MOST_REPEATS):
        ways.append(partial(_by_digits, step, once, [(0, 1 if weight > 0 else -1)] * abs(weight)))
    if modulus % 2 and not step.total and abs(weight) > 1:
        digits = signed_digits(abs(weight), weight.bit_length() + 1)
        if len(digits) + weight.bit_length() - 1 <= most_additions:
            ways.append(partial(_by_digits, step, once, [(at, sign if weight > 0 else -sign) for at, sign in digits]))
    return ways


def _by_digits(step: ModAdd, term: Term, digits: Sequence[tuple[int, int]], builder: PlanBuilder) -> None:
    """Adds the term at each position, with each sign, lowest first. While y is halved, an addition counts double."""
    addition, doubling, halvings = adding_instead(step, term.value), scaling(step.writes, 2, step.modulus), 0
    for position, sign in digits:
        for _ in range(position - halvings):
            builder.do(doubling.inverted())
        builder.do(addition if sign > 0 else addition.inverted())
        halvings = position
    for _ in range(halvings):
        builder.do(doubling)
