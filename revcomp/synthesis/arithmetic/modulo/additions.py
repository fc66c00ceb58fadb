"""Adds a constant, or a register that is below N, modulo N.

With one clean wire, y += a is: add a, subtract N, add N back if that overshot, and clear the sign by comparing the
sum with a. That is 8n-8 Toffolis, or 4n-2 with measurement (Vedral, Barenco and Ekert, 1996; second hand). With
only a borrowed wire, it is three reversals of a range (Gidney, arXiv:1706.07884; second hand).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from revcomp.ir.expression import (
    Bits,
    Const,
    Expr,
    applied,
    combined,
    conjuncts,
    low,
    provided,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.modular import ModAdd, adding
from revcomp.logic.wiring import is_wiring
from revcomp.synthesis.arithmetic.terms import Term, controls_of
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import TooFewClean

Way = Callable[[PlanBuilder], object]


def is_reduced(step: ModAdd, term: Term) -> bool:
    """Whether the term is a constant, or wiring that is below the modulus wherever it is added."""
    if len(term.factors) != 1 or term.weight != 1 or not is_wiring(addend := term.factors[0]):
        return not term.factors
    guarded = applied(Op.LT, addend, Const(step.modulus)) in conjuncts(term.condition)
    return bounds(addend).least >= 0 and (bounds(addend).most < step.modulus or addend in step.reduced or guarded)


def adding_instead(step: ModAdd, value: Expr, also: Sequence[Expr] = ()) -> PlacedStep:
    """The step with another addend, which may rely on the registers `also` being reduced."""
    reduced = [*step.reduced, *(each for each in also if isinstance(each, Bits))]
    return adding(step.writes, value, step.modulus, step.total, reduced)


def ways_for_a_reduced_term(step: ModAdd, term: Term, clean: int) -> list[Way]:
    """Tests other than one plain control are held on a wire of their own, if the adder's flag leaves one."""
    plain_tests = controls_of(term) is not None
    holding: list[Way] = [] if plain_tests and len(term.tests) < 2 else [partial(on_held_tests, step, term)]
    if not clean or step.total:
        return [partial(_by_reversals, step, term), *holding]
    if not holding or (plain_tests and clean == 1):
        return [*holding, partial(_by_a_flag, step, term)]
    return holding


def on_held_tests(step: ModAdd, term: Term, builder: PlanBuilder) -> None:
    with builder.frame() as act:
        flag = builder.held(term.condition, 1)
        act()
        builder.do(adding_instead(step, term._replace(tests=(flag,)).value, term.factors * is_reduced(step, term)))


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
