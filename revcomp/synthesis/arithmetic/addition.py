"""y += value at any width, with no table.

A sum is added term by term. A register, a constant or a product needs no clean wire, and takes the cheapest adder
that the spare wires allow. Any other term is first held on wires, by the scheduler.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from revcomp.circuit.gate import COMPUTE, FRAME, Gate, around, flip, inverse, wire_of, with_role
from revcomp.circuit.gates import Gates
from revcomp.gadgets import adders, lookahead
from revcomp.ir.expression import Bits, Const, negation, provided
from revcomp.ir.steps.updates import Add
from revcomp.logic.wiring import ON, Digit, as_register, digits, spelt, trimmed, wires_of
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.arithmetic import bit_by_bit, constants, products, schedule, words
from revcomp.synthesis.arithmetic.counters import cheapest, idle, increment_if
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.arithmetic.sums import counting, narrow, triples, weighted
from revcomp.synthesis.arithmetic.terms import Term, controls_of, signed_digits, terms_of, unready
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE

_WIDEST_CASCADE = 16


def route(step: Add, request: Request) -> Offers:
    if plain_form(step.value, step.outputs) != step.value:
        if request.chosen:
            yield from words.rewrite(step, request)
        return
    y, terms = list(step.writes), terms_of(step.value, 1 << step.outputs)
    gates = [] if not terms else list(_in_one_adder(terms, y, request)) or None
    if gates is not None:
        yield from (candidate(option) for option in gates or [Gates.of([])])
        if not terms or terms[0].factors or len(terms) > 1:
            return
    ways: list[Callable[[PlanBuilder], object]]
    if len(terms) > 1:
        ways = [partial(counting.add_terms, terms, y, None), *triples.ways(terms, y, False, len(request.clean))]
        ways += [*weighted.ways(terms, y, False), *narrow.ways(terms, y, False, len(request.clean))]
        if len(terms) == 2 and _are_opposite(*terms):
            ways.append(partial(_add_or_subtract, terms[0], y))
    elif unready(term := terms[0], len(y)) or controls_of(term) is None:
        ways = [*schedule.ways(step, request.measure), partial(_on_a_borrowed_flag, term, y)]
    elif not term.factors:
        ways = [partial(constants.by_halves, term, y)] if constants.worth_halving(term, y, request, bool(gates)) else []
    elif len(term.factors) == 2:
        ways = products.ways_to_add(term, y)
    else:
        ways = [partial(_by_shifts, term, y)]
    try:
        yield from each_plan(request, ways)
    except ImpossibleError:
        if not gates and step.inputs > QUICK_TABLE:
            raise
        if not gates and request.chosen:
            yield from bit_by_bit.route(step, request)


def _in_one_adder(terms: Sequence[Term], y: list[int], request: Request) -> Iterator[Gates]:
    """Circuits for wiring that is added or subtracted, perhaps with one more bit, or under controls."""
    *rest, term = sorted(terms, key=lambda each: (bool(each.factors), abs(each.weight)))
    controls, weight = controls_of(term), term.weight
    carry = [digits(each._replace(weight=1).value, 1) if not each.factors else None for each in rest]
    if controls is None or len(term.factors) > 1 or len(rest) > 1 or unready(term, len(y)):
        return
    minus = weight < 0 if term.factors or rest else False
    if rest and (rest[0].weight != (-1 if minus else 1) or not carry[0]):
        return
    whole = term._replace(weight=abs(weight) if minus else weight)
    options: list[Gates] = []
    for form in [whole, whole._replace(tests=())] if whole.tests and not rest else [whole]:
        a, extra = digits(form.value, len(y)), [] if form.tests else controls
        if a is not None and {*wires_of(a)}.isdisjoint(map(wire_of, extra)):
            found = _adders(trimmed(a), y, carry[0][0] if carry and carry[0] else None, extra, request)
            options += [Gates.of(option).controlled(extra) for option in found]
    if not term.factors and not rest:
        options += constants.by_increments(weight, controls, y, request)
    yield from (gates.inverse() if minus else gates for gates in options)


def _adders(
    a: list[Digit], y: list[int], carry: Digit, controls: Sequence[int], request: Request
) -> Iterator[list[Gate]]:
    if carry is None:
        low_zeros = next((i for i, digit in enumerate(a) if digit is not None), len(a))
        a, y = a[low_zeros:], y[low_zeros:]
    if not a and carry is None:
        yield []
        return
    controlled, register = bool(controls) or request.resources.controls > 0, as_register(a)
    looks_ahead = request.for_depth and len(y) > 3 and not controlled
    if looks_ahead and (layered := lookahead.add_in_layers(a, y, carry, request.clean)):
        yield layered
    if register and carry is None:
        if request.flat and len(y) <= _WIDEST_CASCADE:
            yield adders.cascade(register, y)
        wires = [wire_of(literal) for literal in register]
        nots = with_role(FRAME, [flip(~literal) for literal in register if literal < 0])
        if len(y) - len(a) <= 1 or not request.clean or len(request.clean) < len(y) - len(a):
            yield around(nots, _without_clean_wires(wires, y, controls, request, controlled))
        if looks_ahead and len(a) == len(y) and len(request.clean) >= lookahead.clean_needed(len(y) - 1):
            yield around(nots, lookahead.add(wires, y, request.clean))
        if len(y) - len(a) <= 1 and not (request.measure and request.clean):
            return
    ways = (True, False) if controlled else (True,)
    rippled = [
        gates for direct in ways if (gates := adders.ripple(a, y, carry, request.clean, request.measure, direct))
    ]
    yield from rippled
    is_short_of_wires = not rippled or len(request.clean) < len(y) - len(a) - 1
    if is_short_of_wires and 0 < len(a) < len(y) and not controls:
        high = y[len(a) :]
        if gates := adders.ripple_then(a, y[: len(a)], carry, request.clean, partial(_add_digit, high, request)):
            yield gates


def _add_digit(x: Sequence[int], request: Request, digit: Digit, clean: Sequence[int]) -> list[Gate]:
    if not (wires := wires_of([digit])):
        return [] if digit is None else increment_if([], x, clean, request)
    return around(
        with_role(FRAME, ([flip(wires[0])] if digit != wires[0] else [])), increment_if(wires, x, clean, request)
    )


def _without_clean_wires(
    a: Sequence[int], y: Sequence[int], controls: Sequence[int], request: Request, controlled: bool
) -> list[Gate]:
    n = len(a)
    if len(y) - n <= 1:
        return adders.add(a, y, role=COMPUTE) if controlled and n == len(y) else adders.add_without_ancilla(a, y)
    request = replace(request, reserved=tuple(map(wire_of, controls)))
    if n == 1:
        return increment_if(a, y, request.clean, request)
    low, high = y[:n], y[n:]
    # The carry out is the top bit of a, moved the other way if the chain's top two wires are both 1.
    complement = with_role(FRAME, [flip(wire, a[-1]) for wire in high])
    carry = around(complement, adders.add(a, low, increment_if([a[-1], low[-1]], high, request.clean, request)))
    options = [increment_if(a[-1:], high, request.clean, request) + carry]
    if len(padding := idle(request, a, y)[: len(high)]) == len(high):
        options.append(
            adders.add_without_ancilla([*a, *padding], y) + inverse(adders.add_without_ancilla(padding, high))
        )
    return cheapest(options, request)


def _are_opposite(a: Term, b: Term) -> bool:
    """Whether one value is added under a test, and subtracted otherwise."""
    if a.weight != -b.weight or a.factors != b.factors or len(a.tests) != 1 or len(b.tests) != 1:
        return False
    return negation(a.tests[0]) == b.tests[0] or negation(b.tests[0]) == a.tests[0]


def _add_or_subtract(term: Term, y: list[int], builder: PlanBuilder) -> None:
    """Complementing y before and after an addition makes it a subtraction."""
    with builder.frame() as act:
        builder.xor(y, provided(negation(term.condition), Const(-1)))
        act()
        builder.add(y, term._replace(tests=()).value)


def _by_shifts(term: Term, y: list[int], builder: PlanBuilder) -> None:
    """A multiple as shifted copies. One copy goes in runs of digits that are registers, or constants."""
    (factor,) = term.factors
    if len(shifts := signed_digits(term.weight, len(y))) > 1 or shifts[0] != (0, 1):
        for shift, sign in shifts:
            builder.add(y[shift:], provided(term.condition, factor), minus=sign < 0)
        return
    word, read = digits(factor, len(y)) or [], {wire_of(control) for control in controls_of(term) or []}
    for first, run, minus in _runs(word, read):
        builder.add(y[first:], provided(term.condition, spelt(run)), minus)


def _runs(word: Sequence[Digit], controls: set[int]) -> Iterator[tuple[int, list[Digit], bool]]:
    """Numbers that add up to the word, with their positions. The copies of a sign bit come to one, subtracted."""
    end = len(word)
    while end > 1 and word[end - 2] == word[-1]:
        end -= 1
    if end < len(word) and wires_of(word[-1:]):
        yield end - 1, [word[-1]], True
        word = word[: end - 1]
    yield 0, [digit if digit == ON else None for digit in word], False
    first, seen = 0, set[int]()
    for i, digit in enumerate([*word, None]):
        own = wires_of([digit])
        if not own or own[0] in seen or own[0] in controls:
            yield first, list(word[first:i]), False
            first, seen = i + (not own or own[0] in controls), set[int]()
        if own and own[0] in controls:
            yield i, [digit], False
        else:
            seen.update(own)


def _on_a_borrowed_flag(term: Term, y: list[int], builder: PlanBuilder) -> None:
    """Subtracts under a borrowed wire, toggles it by the tests, and adds. Complementing y by it fixes the sign."""
    flag = builder.idle(range(builder.request.width), 1)
    if builder.spare or not flag or controls_of(term) is not None or unready(term._replace(tests=()), len(y)):
        return
    under = term._replace(tests=(Bits((flag[0],)),))
    with builder.frame() as act:
        builder.xor(y, provided(under.condition, Const(-1)))
        act()
        builder.add(y, under.value, minus=True)
        with builder.frame() as toggled:
            builder.xor(flag, term.condition)
            toggled()
            builder.add(y, under.value)
