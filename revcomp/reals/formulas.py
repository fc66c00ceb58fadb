"""Formulas over the real numbers, in variables that hold integers. The functions that build them fold constants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from revcomp.support import limits
from revcomp.support.fingerprint import Valued

T = TypeVar("T")


class RealOp(Enum):
    NUMBER = "number"
    PI = "pi"
    VARIABLE = "variable"
    ADD = "+"
    MUL = "*"
    POWER = "**"
    INVERSE = "1 /"
    MAX = "max"
    CHOICE = "if"
    SQRT = "sqrt"
    EXP = "exp"
    LOG = "log"
    SIN = "sin"
    COS = "cos"
    ASIN = "asin"
    ACOS = "acos"
    ATAN = "atan"


FUNCTIONS = {
    op.value: op
    for op in (RealOp.SQRT, RealOp.EXP, RealOp.LOG, RealOp.SIN, RealOp.COS, RealOp.ASIN, RealOp.ACOS, RealOp.ATAN)
}


@dataclass(frozen=True, eq=False)
class Formula(Valued):
    """`datum` is a NUMBER's fraction, a POWER's exponent from 2 up, a CHOICE's condition, or what names a VARIABLE."""

    op: RealOp
    args: tuple[Formula, ...] = ()
    datum: Any = None

    def __post_init__(self) -> None:
        limits.check_depth(self.height, None)
        vars(self).update(key=self.key)

    @cached_property
    def height(self) -> int:
        return 1 + max((arg.height for arg in self.args), default=0)

    @cached_property
    def nodes(self) -> tuple[Formula, ...]:
        """Each distinct part once, after its own parts."""
        return (*dict.fromkeys(node for arg in self.args for node in arg.nodes), self)

    @cached_property
    def variables(self) -> tuple[Any, ...]:
        return tuple(node.datum for node in self.nodes if node.op is RealOp.VARIABLE)


def fold(formula: Formula, meaning: Callable[[Formula, list[T]], T]) -> T:
    """`meaning` is given each part, with what it gave for that part's operands."""
    found: dict[bytes, T] = {}
    for node in formula.nodes:
        found[node.key] = meaning(node, [found[arg.key] for arg in node.args])
    return found[formula.key]


def rewritten(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """The formula with `change` applied to each part, innermost first."""
    return fold(formula, lambda node, args: change(with_operands(node, args)))


def substituted(formula: Formula, value_of: Callable[[Any], Formula]) -> Formula:
    return rewritten(formula, lambda node: value_of(node.datum) if node.op is RealOp.VARIABLE else node)


def with_operands(node: Formula, args: Sequence[Formula]) -> Formula:
    if tuple(args) == node.args:
        return node
    if node.op in (RealOp.ADD, RealOp.MUL):
        return total(*args) if node.op is RealOp.ADD else product(*args)
    if node.op in (RealOp.POWER, RealOp.INVERSE):
        return power(args[0], node.datum or -1)
    return Formula(node.op, tuple(args), node.datum)


def number(value: Fraction | int) -> Formula:
    limits.INTEGER_SIZE.check(max(value.numerator.bit_length(), value.denominator.bit_length()), "this number has")
    return Formula(RealOp.NUMBER, (), Fraction(value))


def variable(name: Any) -> Formula:
    return Formula(RealOp.VARIABLE, (), name)


def call(op: RealOp, *args: Formula) -> Formula:
    return Formula(op, args)


def total(*terms: Formula) -> Formula:
    flat = [each for term in terms for each in (term.args if term.op is RealOp.ADD else [term])]
    constant = sum(term.datum for term in flat if term.op is RealOp.NUMBER)
    rest = [term for term in flat if term.op is not RealOp.NUMBER]
    if constant or not rest:
        rest.append(number(constant))
    return call(RealOp.ADD, *rest) if len(rest) > 1 else rest[0]


def product(*factors: Formula) -> Formula:
    """Equal factors become a power, whose bounds are tighter: a square is never negative."""
    coefficient, exponents = Fraction(1), dict[Formula, int]()
    for own, others in map(factored, factors):
        coefficient *= own
        for factor in others:
            base, exponent = (factor.args[0], factor.datum) if factor.op is RealOp.POWER else (factor, 1)
            exponents[base] = exponents.get(base, 0) + exponent
    limits.REAL_POWER.check(max(exponents.values(), default=0), "this power has")
    rest = [base if count == 1 else Formula(RealOp.POWER, (base,), count) for base, count in exponents.items()]
    if coefficient != 1 or not rest:
        rest.insert(0, number(coefficient))
    return call(RealOp.MUL, *rest) if len(rest) > 1 else rest[0]


def factored(formula: Formula) -> tuple[Fraction, tuple[Formula, ...]]:
    """A rational coefficient, and the other factors."""
    first, *others = formula.args if formula.op is RealOp.MUL else (formula,)
    return (first.datum, tuple(others)) if first.op is RealOp.NUMBER else (Fraction(1), (first, *others))


def scaled(formula: Formula, factor: Fraction | int) -> Formula:
    return product(number(factor), formula)


def power(base: Formula, exponent: int) -> Formula:
    limits.REAL_POWER.check(abs(exponent), "this power has")
    if exponent >= 0:
        return product(*[base] * exponent)
    coefficient, factors = factored(power(base, -exponent))
    if not coefficient:
        return call(RealOp.INVERSE, number(0))
    return product(number(1 / coefficient), *([call(RealOp.INVERSE, product(*factors))] if factors else []))
