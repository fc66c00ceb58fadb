"""Products and squares of registers.

A row of a plain multiplier is a controlled adder, at 3n Toffolis. Here a row instead adds b where a's bit is 1, and
subtracts it where it is 0, which takes one plain adder and CNOTs. Two more adders correct the total (after Litinski,
arXiv:2410.00899; second hand). For n bits onto 2n fresh wires, with no ancilla:

    2n² + 5n - 3 Toffolis,      or n² + 3n - 1 with measurement and 2n clean wires.

A square needs only half of each row's bits, so it takes half as many.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from revcomp.ir.expression import Const, Expr, applied, bits, combined, low, provided
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Add
from revcomp.logic.wiring import Digit, as_register, digits, is_wiring, negated, spelt, trimmed, wires_of
from revcomp.support import limits
from revcomp.synthesis.arithmetic.terms import Term, signed_digits, unsigned_form
from revcomp.synthesis.plans import PlanBuilder

Way = Callable[[PlanBuilder], object]
_FEWEST_FOR_SUBTRACTING = 4
_EXACT_ROWS, _ROW_WIDTHS = 32, 16
"""The rows of a longer square are padded to 16 widths, so that they share their circuits."""


def ways_to_add(term: Term, y: Sequence[int]) -> list[Way]:
    """For y += the term, whose two factors are wiring."""
    if (expanded := _expanded(term, len(y))) is not None:
        return [lambda builder: builder.add(y, expanded)]
    if term.weight != 1:
        return [partial(_on_clean_wires, term, y), partial(_by_shifts, term, y)]
    a, b = _operands(term, len(y))
    ways: list[Way] = [partial(_on_clean_wires, term, y)]
    if _can_subtract(a, b, term):
        return [*ways, partial(_add_or_subtract, a, b, y)]
    return [*ways, partial(_by_rows, term, a, b, y, False)]


def ways_to_load(term: Term, y: Sequence[int]) -> list[Way]:
    """For y = the term, on wires at zero."""
    if (expanded := _expanded(term, len(y))) is not None:
        return [lambda builder: builder.load(y, expanded)]
    if term.weight != 1:
        return [lambda builder: builder.add(y, term.value)]
    a, b = _operands(term, len(y))
    if (
        a == b
        and not term.tests
        and as_register(a) == wires_of(a)
        and len(a) >= 2 * _FEWEST_FOR_SUBTRACTING
        and len(y) == 2 * len(a)
    ):
        rivals: list[Way] = [partial(_by_rows, term, a, b, y, True)] if len(a) <= _EXACT_ROWS else []
        return [partial(_square, a, y), *rivals]
    by_rows, by_subtracting = partial(_by_rows, term, a, b, y, True), partial(_load_by_subtracting, a, b, y)
    if not _can_subtract(a, b, term):
        return [by_rows]
    return [by_subtracting] if len(a) >= 2 * _FEWEST_FOR_SUBTRACTING else [by_rows, by_subtracting]


def _expanded(term: Term, width: int) -> Expr | None:
    """A product of signed factors, as one of unsigned factors and corrections."""
    (a, p), (b, q) = (unsigned_form(factor if is_wiring(factor) else low(factor, width)) for factor in term.factors)
    if not p and not q:
        return None
    x, z = spelt(a), spelt(b)
    whole = applied(
        Op.ADD, applied(Op.MUL, x, z), applied(Op.MUL, Const(q), x), applied(Op.MUL, Const(p), z), Const(p * q)
    )
    return provided(term.condition, applied(Op.MUL, Const(term.weight), whole))


def _operands(term: Term, width: int) -> tuple[list[Digit], list[Digit]]:
    a, b = sorted((trimmed(digits(factor, width) or []) for factor in term.factors), key=len)
    limits.GATES.check(4 * len(a) * len(b), "this product would take over")
    return a, b


def _can_subtract(a: Sequence[Digit], b: Sequence[Digit], term: Term) -> bool:
    return len(a) >= _FEWEST_FOR_SUBTRACTING and not term.tests and as_register([*a, *b]) is not None


def _by_shifts(term: Term, y: Sequence[int], builder: PlanBuilder) -> None:
    for shift, sign in signed_digits(term.weight, len(y)):
        builder.add(y[shift:], term._replace(weight=1).value, minus=sign < 0)


def _on_clean_wires(term: Term, y: Sequence[int], builder: PlanBuilder) -> None:
    """On zeros, no row's carry runs on. That repays computing the product twice, if y is long."""
    product = applied(Op.MUL, *term.factors)
    width = min(len(y), bounds(product).width)
    if width <= len(builder.spare) and (len(y) > width or term.weight.bit_count() > 1):
        with builder.frame() as act:
            held = builder.held(product, width)
            act()
            builder.add(y, term._replace(factors=(held,)).value)


def _by_rows(term: Term, a: list[Digit], b: list[Digit], y: Sequence[int], fresh: bool, builder: PlanBuilder) -> None:
    """Controlled adders. In a square, bit k adds its own square, and twice its product with the bits below it."""
    for k, digit in enumerate(a):
        test = combined(Op.AND, [*term.tests, spelt([digit])])
        if digit is None:
            continue
        if a == b:
            if fresh:
                builder.load(y[2 * k : 2 * k + 1], test)
            else:
                builder.add(y[2 * k :], test)
            if k:
                builder.add(y[k + 1 : 2 * k + 2] if fresh else y[k + 1 :], provided(test, spelt(a[:k])))
        elif fresh and not builder.calls:
            builder.load(y[k : k + len(b)], provided(test, spelt(b)))
        else:
            builder.add(y[k : k + len(b) + 1 if fresh else None], provided(test, spelt(b)))


def _load_by_subtracting(a: list[Digit], b: list[Digit], y: Sequence[int], builder: PlanBuilder) -> None:
    """Row k adds b or 2^m - b, at position k-1. With a[0]·b those come to ab - 2^(n-1)·b + b + 2^m·(~a >> 1)."""
    m, whole = len(b), spelt(b)
    builder.load(y[:m], provided(spelt(a[:1]), whole))
    for k in range(1, len(a)):
        off, row = spelt([negated(a[k])]), b[: len(y) - k + 1]
        with builder.frame() as act:
            builder.xor(wires_of(row), provided(off, Const(-1)))
            act()
            builder.add(y[k - 1 : k + m], applied(Op.ADD, spelt(row), off))
    builder.add(y[len(a) - 1 : len(a) + m], whole)
    builder.add(y[: len(a) + m], spelt([*b, *map(negated, a[1:])]), minus=True)


def _square(a: list[Digit], y: Sequence[int], builder: PlanBuilder) -> None:
    """Row k adds the k bits below it, or 2^k less those, at position k. That is a² - 2^n·a + (4^n - 1)/3."""
    n = len(a)
    stride = 1 if n <= _EXACT_ROWS or len(builder.spare) < n // _ROW_WIDTHS else n // _ROW_WIDTHS
    zeros = builder.take(stride - 1)
    if zeros and len(builder.spare) > n:  # Lending what is left of y would give each row other wires, for no gain.
        builder.zeros.clear()
    builder.load(y[:1], spelt([negated(a[0])]))
    for k in range(1, n):
        off, padding = spelt([negated(a[k])]), zeros[: min(-k % stride, max(0, 2 * n - 2 * k - 2))]
        with builder.frame() as act:
            for first in range(0, k, max(stride, _EXACT_ROWS)):
                builder.xor(wires_of(a[first:k][: max(stride, _EXACT_ROWS)]), provided(off, Const(-1)))
            act()
            size, row = k + len(padding), y[k : 2 * k + 2 + len(padding)]
            adder = Add(size + 1, len(row), applied(Op.ADD, bits(size), spelt([~size])))
            builder.do(PlacedStep(adder, (*wires_of(a[:k]), *padding, *wires_of([a[k]]), *row)))
    builder.give_back(zeros)
    builder.add(y[n:], spelt(a))
    builder.add(y, Const(-((1 << 2 * n) // 3)))


def _add_or_subtract(a: list[Digit], b: list[Digit], y: Sequence[int], builder: PlanBuilder) -> None:
    """Complementing the total before and after an addition makes it a subtraction."""
    whole = spelt(b)
    builder.add(y, provided(spelt([negated(a[0])]), whole), minus=True)
    for k in range(1, len(a)):
        with builder.frame() as act:
            builder.xor(y[k - 1 :], provided(spelt([negated(a[k])]), Const(-1)))
            act()
            builder.add(y[k - 1 :], whole)
    builder.add(y[len(a) - 1 :], whole)
