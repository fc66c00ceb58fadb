"""A sum as a list of terms, each a constant times up to two factors, under a condition.

The expression must be in plain form, so that no product has more.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

from revcomp.ir.expression import Apply, Const, Expr, applied, combined, conjuncts, provided
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import ON, Digit, digits, is_wiring, negated, spelt, wires_of
from revcomp.support import limits
from revcomp.support.arrays import ones


class Term(NamedTuple):
    weight: int
    factors: tuple[Expr, ...] = ()
    tests: tuple[Expr, ...] = ()

    @property
    def condition(self) -> Expr:
        return combined(Op.AND, self.tests)

    @property
    def literal(self) -> int | None:
        """The wire, or its complement, if the term is just its weight times that."""
        word = digits(self.condition, 1) if self.tests and not self.factors else None
        return word[0] if word and wires_of(word) else None

    @property
    def value(self) -> Expr:
        scaled = combined(Op.MUL, self.factors)
        if self.weight != 1:
            scaled = applied(Op.MUL, Const(self.weight), scaled) if self.factors else Const(self.weight)
        return provided(self.condition, scaled)


@lru_cache(maxsize=1 << 10)
def terms_of(expr: Expr, modulus: int) -> tuple[Term, ...]:
    """Terms that add up to the expression, modulo the modulus. Like terms are merged."""
    weights: dict[tuple[tuple[Expr, ...], tuple[Expr, ...]], int] = {}
    for weight, factors, tests in _terms(expr, modulus):
        if (open_ := _open_tests(tests)) is not None:
            weights[factors, open_] = weights.get((factors, open_), 0) + weight
    return tuple(Term(weight, *rest) for rest, weight in weights.items() if weight % modulus)


def _open_tests(tests: Sequence[Expr]) -> tuple[Expr, ...] | None:
    """The tests without those that always hold or that repeat. None if their wiring shows that not all can hold."""
    kept, literals = [], {ON}
    for test in dict.fromkeys(tests):
        if (word := digits(test, 1)) is None:
            kept.append(test)
        elif word[0] is None or negated(word[0]) in literals:
            return None
        elif word[0] not in literals:
            kept.append(test)
            literals.add(word[0])
    return tuple(kept)


def _terms(expr: Expr, modulus: int) -> Iterator[Term]:
    match expr:
        case Const(value):
            yield Term(value)
        case Apply(Op.ADD, args):
            yield from (term for arg in args for term in terms_of(arg, modulus))
        case Apply(Op.NEG, (inner,)):
            yield from _terms(applied(Op.MUL, Const(-1), inner), modulus)
        case Apply(Op.SHIFT_LEFT, (inner, Const(by))) if by <= limits.INTEGER_SIZE.most:
            yield from _terms(applied(Op.MUL, Const(1 << by), inner), modulus)
        case Apply(Op.MOD, (inner, Const(other))) if other > 0 and other % modulus == 0:
            yield from terms_of(inner, modulus)
        case Apply(Op.BIT_AND, (inner, Const(mask))) if modulus.bit_count() == 1 and ~mask % modulus == 0:
            yield from terms_of(inner, modulus)
        case Apply(Op.JOIN, (inner, Const(width))) if (1 << width) % modulus == 0 or _fits(inner, width):
            yield from terms_of(inner, modulus)
        case Apply(Op.IF, (test, yes, no)):
            for condition, branch in ((test, yes), (applied(Op.NOT, test), no)):
                tests = tuple(conjuncts(condition)) if all(map(is_wiring, conjuncts(condition))) else (condition,)
                yield from (term._replace(tests=tests + term.tests) for term in terms_of(branch, modulus))
        case Apply(Op.MUL, args):
            weight = prod(arg.value for arg in args if isinstance(arg, Const))
            others = [arg for arg in args if not isinstance(arg, Const)]
            flags = tuple(arg for arg in others if bounds(arg).least >= 0 and bounds(arg).most <= 1)
            if len(wide := [arg for arg in others if arg not in flags]) > 1:
                yield Term(weight, tuple(wide), flags)
            else:
                inner_ = terms_of(combined(Op.MUL, wide), modulus)
                yield from (Term(weight * term.weight, term.factors, flags + term.tests) for term in inner_)
        case Apply(Op.POPCOUNT, (inner,)) if (word := digits(inner)) and word[-1] is None:
            yield from (term for digit in word for term in _terms(spelt([digit]), modulus))
        case Apply() if (word := digits(expr)) and not wires_of(word):  # Its bits cancel, as in a ^ a.
            yield Term(sum(1 << i for i, digit in enumerate(word) if digit == ON) - ((word[-1] == ON) << len(word)))
        case _ if bounds(expr).least >= 0 and bounds(expr).most <= 1:
            yield Term(1, (), tuple(conjuncts(expr)) if all(map(is_wiring, conjuncts(expr))) else (expr,))
        case _:
            yield Term(1, (expr,))


def _fits(value: Expr, width: int) -> bool:
    return bounds(value).least >= 0 and bounds(value).width <= width


def unready(term: Term, width: int) -> list[Expr]:
    """The factors and tests that must be put on wires before the term can be added to `width` bits."""
    tests = [test.args[0] if isinstance(test, Apply) and test.op == Op.NOT else test for test in term.tests]
    return [f for f in term.factors if not is_wiring(f, width)] + [test for test in tests if not is_wiring(test)]


def controls_of(term: Term) -> list[int] | None:
    """The literals that the tests are, if all are wiring, and neither constant nor opposed."""
    found = list(dict.fromkeys((digits(test, 1) or [None])[0] for test in term.tests))
    literals = [digit for digit in found if digit is not None and abs(digit) < limits.WIRES.most * 2]
    return literals if len({max(c, ~c) for c in literals}) == len(found) else None


def unsigned_form(factor: Expr) -> tuple[list[Digit], int]:
    """Wiring as an unsigned number plus a constant. Inverting a sign bit adds its weight."""
    word = digits(factor)
    assert word is not None
    if word[-1] is None:
        return word[:-1], 0
    return [*word[:-1], negated(word[-1])], -1 << len(word) - 1


def signed_digits(value: int, width: int) -> list[tuple[int, int]]:
    """The fewest `(position, ±1)` whose powers of two add up to the value, modulo 2^width."""
    value %= 1 << width
    changes = (3 * value ^ value) >> 1
    return [(i, 1 if 3 * value >> i + 1 & 1 else -1) for i in ones(changes) if i < width]
