"""Addition modulo N, and the products that are built from it.

With one clean wire, y += a is: add a, subtract N, add N back if that overshot, and clear the sign by comparing the
sum with a. That is 8n-8 Toffolis, or 4n-2 with measurement (Vedral, Barenco and Ekert, 1996; second hand). With
only a borrowed wire, it is three reversals of a range (Gidney, arXiv:1706.07884; second hand).

A multiple k·x is added a window of x at a time: look up the window's multiple modulo N, add it, and clear the look-up
(Gidney, arXiv:1905.07682; second hand). Without room for that, each bit of x adds a constant.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from revcomp.ir.expression import (
    Apply,
    Bits,
    Const,
    Expr,
    Lookup,
    applied,
    combined,
    conjuncts,
    low,
    provided,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import WHOLE, bounds
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.modular import ModAdd, adding, scaling
from revcomp.logic.wiring import Digit, as_register, is_wiring, spelt, trimmed, unsigned_digits, wires_of
from revcomp.support.arrays import integers
from revcomp.synthesis.arithmetic import schedule
from revcomp.synthesis.arithmetic.costs import modular_adder_cost, modular_constant_cost
from revcomp.synthesis.arithmetic.modulo import multiples
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.arithmetic.terms import Term, controls_of, signed_digits, terms_of, unready, unsigned_form
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request, TooFewClean
from revcomp.synthesis.thresholds import STRUCTURED_PRODUCT

Way = Callable[[PlanBuilder], object]
_WIDEST_WINDOW, _FEW_TERMS = 10, 8
_SHORT_PRODUCT, _LONG_PRODUCT = 32, 64
"""Factors of fewer bits than the first gain nothing by halves. From the second they always do."""


def route(step: ModAdd, request: Request) -> Offers:
    y, modulus = list(step.writes), step.modulus
    if plain_form(step.value, WHOLE) != step.value:
        return
    if not (terms := terms_of(step.value, modulus)):
        yield candidate([])
        return
    term = terms[0]._replace(weight=terms[0].weight % modulus)
    ways: list[Way]
    if modulus == 1 << len(y):
        ways = [lambda builder: builder.add(y, step.value)]
    elif len(terms) > 1 or (term.factors and term.weight == modulus - 1 > 1):
        ways = [partial(_term_by_term, step, terms)]
    elif _is_reduced(step, term):
        simple = controls_of(term) is not None and len(term.tests) < 2
        flagged = partial(_by_a_flag if simple else _on_held_tests, step, term)
        if request.clean and not step.total:
            ways = [flagged]
        else:
            ways = [partial(_by_reversals, step, term)]
            if not simple:
                ways.append(flagged)
    elif unready(term, WHOLE) or controls_of(term) is None or len(term.tests) > 1:
        ways = schedule.ways(step, request.measure) or [partial(_on_held_tests, step, term)]
    elif _splits_in_halves(step, term, len(request.clean)):
        ways = [partial(_by_halves, step, term)]
        if bounds(term.factors[0]).width < _LONG_PRODUCT:
            ways.append(partial(_of_a_held_product, step, term))
    elif len(term.factors) == 2:
        ways = [partial(_of_a_held_product, step, term), partial(_by_doubling, step, term)]
    else:
        ways = [partial(_multiple, term, y, modulus, step.total, False, most) for most in _widest_windows(y, request)]
        ways.append(partial(_by_folding, step, term))
    yield from each_plan(request, ways)


def _widest_windows(y: Sequence[int], request: Request) -> list[int]:
    """Windows are sized by their Toffolis. Under another metric, a narrow sum may do better bit by bit."""
    if request.metric in ("toffoli", "t") or len(y) > STRUCTURED_PRODUCT:
        return [_WIDEST_WINDOW]
    return [_WIDEST_WINDOW, 1]


def ways_to_load(value: Expr, y: Sequence[int], request: Request) -> Iterator[Way]:
    """For y = value on zeros, if that is a remainder or a power by a constant modulus."""
    match value:
        case Apply(Op.IF, (test, Apply(Op.MOD, (inner, Const(modulus))), Const(0))) if (
            len(y) == (modulus - 1).bit_length()
        ):
            yield from _remainders(provided(test, inner), modulus, y, request)
        case Apply(Op.MOD, (inner, Const(modulus))) if len(y) == (modulus - 1).bit_length():
            yield from _remainders(inner, modulus, y, request)
        case Apply(Op.POW_MOD, (Const(base), exponent, Const(modulus))) if len(y) == (modulus - 1).bit_length():
            if (word := unsigned_digits(exponent)) is not None:
                yield partial(_power, base, word, modulus, y)


def _remainders(value: Expr, modulus: int, y: Sequence[int], request: Request) -> list[Way]:
    terms = terms_of(value, modulus)
    if len(terms) == 1 and len(terms[0].factors) == 1 and len(terms[0].tests) < 2 and not unready(terms[0], WHOLE):
        return [partial(_multiple, terms[0], y, modulus, False, True, most) for most in _widest_windows(y, request)]
    return [lambda builder: builder.do(adding(y, value, modulus))]


def _power(base: int, exponent: Sequence[Digit], modulus: int, y: Sequence[int], builder: PlanBuilder) -> None:
    builder.load(y, Const(1))
    for i, digit in enumerate(exponent):
        if digit is not None and (factor := pow(base, 1 << i, modulus)) != 1:
            builder.do(scaling(y, factor, modulus, spelt([digit])))


def _is_reduced(step: ModAdd, term: Term) -> bool:
    """Whether the term is a constant, or wiring that is below the modulus wherever it is added."""
    if len(term.factors) != 1 or term.weight != 1 or not is_wiring(addend := term.factors[0]):
        return not term.factors
    guarded = applied(Op.LT, addend, Const(step.modulus)) in conjuncts(term.condition)
    return bounds(addend).least >= 0 and (bounds(addend).most < step.modulus or addend in step.reduced or guarded)


def _again(step: ModAdd, value: Expr, also: Sequence[Expr] = ()) -> PlacedStep:
    reduced = [*step.reduced, *(each for each in also if isinstance(each, Bits))]
    return adding(step.writes, value, step.modulus, step.total, reduced)


def _term_by_term(step: ModAdd, terms: Sequence[Term], builder: PlanBuilder) -> None:
    for term in terms:
        minus = bool(term.factors) and term.weight % step.modulus == step.modulus - 1
        part = _again(step, term._replace(weight=1 if minus else term.weight % step.modulus).value)
        builder.do(part.inverted() if minus else part)


def _on_held_tests(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    with builder.frame() as act:
        flag = builder.held(term.condition, 1)
        act()
        builder.do(_again(step, term._replace(tests=(flag,)).value, term.factors * _is_reduced(step, term)))


def _by_a_flag(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    y, modulus, addend = list(step.writes), step.modulus, term._replace(tests=()).value
    (sign,) = flag = builder.take(1, "add modulo N")
    wrapped = combined(Op.AND, [*term.tests, applied(Op.LT, step.y, addend)])
    if term.factors:
        builder.add([*y, sign], term.value)
        builder.add([*y, sign], Const(-modulus))
    elif len(builder.spare) < len(y):  # A comparison is cheaper than an adder that lacks clean wires.
        builder.load(flag, combined(Op.AND, [*term.tests, applied(Op.GE, step.y, Const(modulus - term.weight))]))
        builder.add(y, term.value)
        builder.add(y, provided(Bits((sign,)), Const(-modulus)))
        return builder.load(flag, wrapped, inverse=True)
    else:
        builder.add([*y, sign], _offset(term, modulus))
    builder.add(y, provided(Bits((sign,)), Const(modulus)))
    builder.xor(flag, Const(1))
    return builder.load(flag, wrapped, inverse=True)


def _offset(term: Term, modulus: int) -> Expr:
    """The constant term less the modulus, as wiring."""
    if not term.tests:
        return Const(term.weight - modulus)
    return applied(Op.XOR, Const(-modulus), provided(term.condition, Const(-modulus ^ term.weight - modulus)))


def _by_reversals(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    """Reversing the values below N - a, then those below N, then those below a, rotates them by a."""
    y, addend = list(step.writes), term._replace(tests=()).value
    rest = (
        low(applied(Op.ADD, Const(step.modulus), applied(Op.NEG, addend)), len(y))
        if term.factors
        else Const(step.modulus - term.weight)
    )
    for pivot in (rest, Const(step.modulus), addend):
        reverse_below(y, pivot, term.tests, builder)


def reverse_below(y: Sequence[int], pivot: Expr, tests: Sequence[Expr], builder: PlanBuilder) -> None:
    """y = pivot - 1 - y where y < pivot. Doing that to every y keeps those below the pivot there, and undoes itself."""
    inside = combined(Op.AND, [*tests, applied(Op.LT, Bits(tuple(y)), pivot)])
    clean = bool(builder.spare)
    if not (flag := builder.take(1) if clean else builder.idle(range(builder.request.width), 1)):
        raise TooFewClean("revcomp needs an ancilla for arithmetic modulo N", 1)

    def reverse() -> None:
        builder.xor(y, provided(Bits(tuple(flag)), Const(-1)))
        builder.add(y, provided(Bits(tuple(flag)), pivot))

    if clean:
        builder.load(flag, inside)
        reverse()
        builder.load(flag, inside, inverse=True)
        builder.give_back(flag)
    for _ in range(0 if clean else 2):
        reverse()
        builder.xor(flag, inside)


def _of_a_held_product(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    product = applied(Op.MUL, *term.factors)
    with builder.frame() as act:
        held = builder.held(product, width := bounds(product).width)
        act()
        whole = applied(Op.SIGNED, held, Const(width)) if bounds(product).least < 0 else held
        builder.do(_again(step, term._replace(factors=(whole,)).value))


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
        builder.do(_again(step, term._replace(factors=(Bits(tuple(total)),)).value))


def _short_gap(step: ModAdd) -> int:
    """How far the modulus lies below a power of two, if that is short and has few terms. Otherwise 0."""
    n, gap = step.outputs, (1 << step.outputs) - step.modulus
    return gap if gap.bit_length() <= n // 2 and len(signed_digits(gap, n)) <= _FEW_TERMS else 0


def _by_folding(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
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
    b, a = sorted(term.factors, key=lambda factor: not _is_reduced(step, Term(1, (factor,))))
    word = trimmed(unsigned_digits(a) or [])
    tight = len(builder.spare) < bounds(applied(Op.MUL, a, b)).width + 2 * len(y)
    if not word or not tight or a.reads & b.reads:
        return
    if term.weight != 1 or modulus % 2 == 0 or step.total or not _is_reduced(step, Term(1, (b,))):
        for i, digit in enumerate(word):
            builder.do(_again(step, Term((term.weight << i) % modulus, (b,), (*term.tests, spelt([digit]))).value))
        return
    for _ in word[1:]:
        builder.do(scaling(y, 2, modulus).inverted())
    for i, digit in enumerate(reversed(word)):
        if i:
            builder.do(scaling(y, 2, modulus))
        builder.do(_again(step, Term(1, (b,), (*term.tests, spelt([digit]))).value))


def _multiple(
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
