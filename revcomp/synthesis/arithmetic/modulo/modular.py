"""The route for y += value modulo N, which takes the value term by term and offers the ways that suit each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from revcomp.ir.expression import Apply, Const, Expr, provided
from revcomp.ir.operations import Op
from revcomp.ir.ranges import WHOLE
from revcomp.ir.steps.modular import ModAdd, adding, scaling
from revcomp.logic.wiring import Digit, spelt, unsigned_digits
from revcomp.synthesis.arithmetic import schedule
from revcomp.synthesis.arithmetic.modulo.additions import (
    Way,
    adding_instead,
    is_reduced,
    on_held_tests,
    ways_for_a_reduced_term,
)
from revcomp.synthesis.arithmetic.modulo.products import by_folding, ways_for_a_product
from revcomp.synthesis.arithmetic.modulo.windows import by_windows, ways_for_a_small_weight, widest_windows
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.arithmetic.terms import Term, controls_of, terms_of, unready
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request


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
    elif is_reduced(step, term):
        ways = ways_for_a_reduced_term(step, term, len(request.clean))
    elif unready(term, WHOLE) or controls_of(term) is None or len(term.tests) > 1:
        ways = schedule.ways(step, request.measure) or [partial(on_held_tests, step, term)]
    elif len(term.factors) == 2:
        ways = ways_for_a_product(step, term, len(request.clean))
    else:
        ways = [partial(by_windows, term, y, modulus, step.total, False, most) for most in widest_windows(y, request)]
        ways += [partial(by_folding, step, term), *ways_for_a_small_weight(step, term)]
    yield from each_plan(request, ways)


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
        return [partial(by_windows, terms[0], y, modulus, False, True, most) for most in widest_windows(y, request)]
    return [lambda builder: builder.do(adding(y, value, modulus))]


def _power(base: int, exponent: Sequence[Digit], modulus: int, y: Sequence[int], builder: PlanBuilder) -> None:
    builder.load(y, Const(1))
    for i, digit in enumerate(exponent):
        if digit is not None and (factor := pow(base, 1 << i, modulus)) != 1:
            builder.do(scaling(y, factor, modulus, spelt([digit])))


def _term_by_term(step: ModAdd, terms: Sequence[Term], builder: PlanBuilder) -> None:
    for term in terms:
        minus = bool(term.factors) and term.weight % step.modulus == step.modulus - 1
        part = adding_instead(step, term._replace(weight=1 if minus else term.weight % step.modulus).value)
        builder.do(part.inverted() if minus else part)
