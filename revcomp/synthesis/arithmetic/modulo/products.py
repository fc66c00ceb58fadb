"""Adds a product of two registers modulo N.

With room, the whole product is held, and is added as any long number is. Without, each bit of one factor adds the
other, between doublings of the sum.
"""

from __future__ import annotations

from functools import partial

from revcomp.ir.expression import (
    Bits,
    Const,
    applied,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.modular import ModAdd, adding, scaling
from revcomp.logic.wiring import spelt, trimmed, unsigned_digits
from revcomp.synthesis.arithmetic.modulo.additions import (
    Way,
    adding_instead,
    is_reduced,
)
from revcomp.synthesis.arithmetic.terms import Term, signed_digits
from revcomp.synthesis.plans import PlanBuilder

_FEW_TERMS = 8
_SHORT_PRODUCT, _LONG_PRODUCT = 32, 64
"""Factors of fewer bits than the first gain nothing by halves. From the second they always do."""


def ways_for_a_product(step: ModAdd, term: Term, clean: int) -> list[Way]:
    whole = partial(_of_a_held_product, step, term)
    if not _splits_in_halves(step, term, clean):
        return [whole, partial(_by_doubling, step, term)]
    halves = partial(_by_halves, step, term)
    return [halves, whole] if bounds(term.factors[0]).width < _LONG_PRODUCT else [halves]


def _of_a_held_product(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    product = applied(Op.MUL, *term.factors)
    with builder.frame() as act:
        held = builder.held(product, width := bounds(product).width)
        act()
        whole = applied(Op.SIGNED, held, Const(width)) if bounds(product).least < 0 else held
        builder.do(adding_instead(step, term._replace(factors=(whole,)).value))


def _splits_in_halves(step: ModAdd, term: Term, clean: int) -> bool:
    """Whether it is a long product, with room for its middle part and then for reducing it at full speed."""
    sizes = {len(factor.wires) if isinstance(factor, Bits) else 0 for factor in term.factors}
    if len(term.factors) != 2 or len(sizes) != 1 or (n := sizes.pop()) < _SHORT_PRODUCT:
        return False
    a, b = term.factors
    if (a != b and a.reads & b.reads) or term.condition.reads & (a.reads | b.reads):
        return False
    to_reduce = step.outputs + step.outputs // 4 if _short_gap(step) and term.weight == 1 else 2 * step.outputs + 16
    return clean >= 3 * n + 5 + to_reduce


def _by_halves(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    """Karatsuba's three products in place of four. The middle one stays until the whole is undone."""
    factors = [factor for factor in term.factors if isinstance(factor, Bits)]
    n = len(factors[0].wires)
    lower, upper = ([Bits(each.wires[part]) for each in factors] for part in (slice(n // 2), slice(n // 2, n)))
    with builder.frame() as act:
        total = builder.take(2 * n)
        ends = total[: n // 2 * 2], total[n // 2 * 2 :]
        builder.load(ends[0], applied(Op.MUL, *lower))
        builder.load(ends[1], applied(Op.MUL, *upper))
        middle = builder.take(len(ends[1]) + 2)
        builder.load(middle, applied(Op.MUL, *(applied(Op.ADD, *halves) for halves in zip(upper, lower, strict=True))))
        for end in ends:
            builder.add(middle, Bits(tuple(end)), minus=True)
        builder.add(total, applied(Op.SHIFT_LEFT, Bits(tuple(middle)), Const(n // 2)))
        act()
        builder.do(adding_instead(step, term._replace(factors=(Bits(tuple(total)),)).value))


def _short_gap(step: ModAdd) -> int:
    """How far the modulus lies below a power of two, if that is short and has few terms. Otherwise 0."""
    n, gap = step.outputs, (1 << step.outputs) - step.modulus
    return gap if gap.bit_length() <= n // 2 and len(signed_digits(gap, n)) <= _FEW_TERMS else 0


def by_folding(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    """Just below a power of two, the modulus lets a long number's upper part count as a small multiple of itself."""
    n, gap, (factor,) = step.outputs, _short_gap(step), term.factors
    if term.weight != 1 or not gap or not isinstance(factor, Bits) or len(factor.wires) < n + _FEW_TERMS:
        return
    lower, upper = Bits(factor.wires[:n]), applied(Op.MUL, Const(gap), Bits(factor.wires[n:]))
    if term.condition.reads & lower.reads:
        return
    with builder.frame() as act:
        folded = (*lower.wires, *builder.take(bounds(applied(Op.ADD, lower, upper)).width - n))
        builder.add(folded, upper)
        act()
        builder.do(adding(step.writes, term._replace(factors=(Bits(folded),)).value, step.modulus, step.total))


def _by_doubling(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    """Horner's rule, after halving y as often as it will be doubled. It needs no register of clean wires."""
    y, modulus = step.writes, step.modulus
    b, a = sorted(term.factors, key=lambda factor: not is_reduced(step, Term(1, (factor,))))
    word = trimmed(unsigned_digits(a) or [])
    tight = len(builder.spare) < bounds(applied(Op.MUL, a, b)).width + 2 * len(y)
    if not word or not tight or a.reads & b.reads:
        return
    if term.weight != 1 or modulus % 2 == 0 or step.total or not is_reduced(step, Term(1, (b,))):
        for i, digit in enumerate(word):
            row = Term((term.weight << i) % modulus, (b,), (*term.tests, spelt([digit])))
            builder.do(adding_instead(step, row.value))
        return
    for _ in word[1:]:
        builder.do(scaling(y, 2, modulus).inverted())
    for i, digit in enumerate(reversed(word)):
        if i:
            builder.do(scaling(y, 2, modulus))
        builder.do(adding_instead(step, Term(1, (b,), (*term.tests, spelt([digit]))).value))
