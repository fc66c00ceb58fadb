"""Proves that the code which stands for a formula is within one unit of it.

With few inputs, all are tried. Otherwise the inputs are halved into blocks until, on each, the code follows a
polynomial, and that is close enough to the formula's Taylor series. The blocks are found here, from the code alone.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add, mul
from typing import NoReturn

from flint import fmpq, fmpq_mpoly, fmpq_poly

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Expr
from revcomp.ir.model import Approximation
from revcomp.reals.balls import MOST_TERMS, Polynomial
from revcomp.reals.domains import polynomial_on
from revcomp.reals.every_input import FEW_INPUTS, every_input
from revcomp.reals.formulas import Formula, RealOp, fold
from revcomp.reals.points import value_at
from revcomp.reals.roundings import Rounding
from revcomp.support.arrays import integers, to_bits
from revcomp.support.errors import VerificationError, show
from revcomp.support.progress import report
from revcomp.verify.reals.following import Follower, TooCoarse
from revcomp.verify.reals.forms import Form, magnitude

_MOST_BLOCKS, _SAMPLES, _SPARE_TERMS = 1 << 15, 256, 8

Box = tuple[tuple[int, int], ...]
"""For each variable, its first value and how many of its low bits are free."""


@lru_cache(maxsize=1 << 6)
def is_within_a_unit(approximation: Approximation, effort: int) -> bool:
    """Raises VerificationError if it is found not to be."""
    rounding, value, code, _ = approximation
    if not all(rounding.domain):
        return True
    if rounding.inputs <= FEW_INPUTS:
        states, lower, upper = every_input(rounding)
        results = evaluate(value, to_bits(states, rounding.inputs))
        _try(rounding, value, states[(results < lower) | (results > upper)].tolist())
        return True
    _try(rounding, value, _samples(rounding))
    return code is None or _holds_by_blocks(rounding, value, code, effort)


def _samples(rounding: Rounding) -> list[int]:
    """Near both ends of each stretch, at every scale."""
    chance = random.Random(0)

    def pick(stretches: Sequence[tuple[int, int]]) -> int:
        first, last = chance.choice(stretches)
        distance = chance.randint(0, last - first) >> chance.choice([0, chance.randint(0, (last - first).bit_length())])
        return chance.choice([first + distance, last - distance])

    return [_state(rounding, [*map(pick, rounding.domain)]) for _ in range(_SAMPLES)]


def _state(rounding: Rounding, point: Sequence[int]) -> int:
    return sum(value << sum(rounding.widths[:i]) for i, value in enumerate(point))


def _try(rounding: Rounding, value: Expr, states: list[int]) -> None:
    results = evaluate(value, to_bits(integers(states, rounding.inputs), rounding.inputs))
    for state, result in zip(states, results.tolist(), strict=True):
        right = rounding.neighbours(state)
        may_be_below = len(rounding.widths) > 1 and right == (rounding.least,)  # A guard must rule that out.
        if right and result not in right and not (may_be_below and _is_below(rounding, state)):
            _fail(state, result, right)


def _is_below(rounding: Rounding, state: int) -> bool:
    ends = value_at(rounding.formula, rounding.point(state))
    return bool(ends and ends[1] < rounding.least)


def _fail(state: int, result: int, right: Sequence[int]) -> NoReturn:
    raise VerificationError(
        f"a real formula was approximated wrongly: for the bits {show(state)} the code gives {show(result)} units, "
        f"not {' or '.join(map(show, right))}"
    )


def _holds_by_blocks(rounding: Rounding, value: Expr, code: Expr, effort: int) -> bool:
    waiting: list[Box] = [tuple((0, width) for width in rounding.widths)]
    for done in range(_MOST_BLOCKS * effort):
        if not waiting:
            return True
        report("bounding the error", done)
        box = waiting.pop()
        if not _meets_the_domain(rounding, box) or _holds_on(rounding, code, box):
            continue
        widest = max(range(len(box)), key=lambda i: box[i][1])
        first, free = box[widest]
        if free:
            halves = ((first, free - 1), (first + (1 << free - 1), free - 1))
            waiting += [(*box[:widest], half, *box[widest + 1 :]) for half in halves]
        else:
            _try(rounding, value, [_state(rounding, [first for first, _ in box])])
    return False


def _meets_the_domain(rounding: Rounding, box: Box) -> bool:
    return all(
        any(low < first + (1 << free) and first <= high for low, high in stretches)
        for (first, free), stretches in zip(box, rounding.domain, strict=True)
    )


def _holds_on(rounding: Rounding, code: Expr, box: Box) -> bool:
    starts = [sum(rounding.widths[:i]) for i in range(len(box))]
    wires = [range(start + free - 1, start - 1, -1) for start, (_, free) in zip(starts, box, strict=True)]
    try:
        form = Follower(_state(rounding, [first for first, _ in box]), rounding.inputs, wires).result(code)
        distance = (
            _from_a_series(rounding.formula, form, *box[0])
            if len(box) == 1
            else _from_a_polynomial(rounding.formula, form, box)
        )
    except TooCoarse:
        return False
    return bool(distance + form.radius < 1)


def _from_a_series(formula: Formula, form: Form, first: int, free: int) -> fmpq:
    own = {exponent: coefficient for (exponent,), coefficient in form.base.terms()}
    terms = fmpq_poly([own.get(i, 0) for i in range(max(own, default=0) + 1)])
    series = polynomial_on(
        formula, first, first + (1 << free) - 1, min(MOST_TERMS, max(3, terms.degree()) + _SPARE_TERMS)
    )
    if not series:
        raise TooCoarse
    rest, reach = Polynomial(terms - series.terms, series.error).of_degree(0)
    return abs(rest[0]) + reach


def _from_a_polynomial(formula: Formula, form: Form, box: Box) -> fmpq:
    ring = form.base.context()

    def meaning(node: Formula, args: list[fmpq_mpoly]) -> fmpq_mpoly:
        match node.op:
            case RealOp.NUMBER:
                return ring.constant(fmpq(*node.datum.as_integer_ratio()))
            case RealOp.VARIABLE:
                first, free = box[node.datum]
                return ((ring.gens()[node.datum] + 1) * (1 << free) - 1) / 2 + first
            case RealOp.ADD | RealOp.MUL:
                return reduce(add if node.op is RealOp.ADD else mul, args)
        raise TooCoarse

    return magnitude(form.base - fold(formula, meaning))
