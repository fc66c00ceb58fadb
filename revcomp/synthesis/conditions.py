"""A step that acts only when a condition holds.

If the condition is a sum of cubes, the step is repeated under each cube's controls, backwards for a negative
weight. With a spare wire the condition can instead be computed once, as a flag.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from revcomp.circuit.gate import FRAME, around, flip, inverse, literals, with_role, within
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Bits, Const, applied, as_cube, renumber, truth_of
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.control import Assume, Repeat
from revcomp.ir.steps.permutations import Shuffle
from revcomp.ir.steps.updates import Add, When, Xor
from revcomp.logic.blast import truth
from revcomp.logic.cubes import Polynomial, expand
from revcomp.logic.xor_and import ONE, NoLogicForm, XorAndGraph
from revcomp.support.arrays import Array
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis import repeats
from revcomp.synthesis.arithmetic.comparison_terms import FramedProduct, comparison_terms
from revcomp.synthesis.block import statements
from revcomp.synthesis.candidates import Candidate, candidate
from revcomp.synthesis.networks.xag import as_product
from revcomp.synthesis.plans import PlanBuilder, each_plan, nearest
from revcomp.synthesis.request import Offers, Request, Search, TooFewClean
from revcomp.synthesis.thresholds import QUICK_TABLE

_MOST_REPEATS = 1 << 12
_WIDEST_COUNTER = 256


def route(step: When, request: Request) -> Offers:
    body, cube = step.body, as_cube(step.condition)
    if isinstance(body, Repeat):
        yield from repeats.route(Repeat(replace(step, body=body.body), body.times), request)
        return
    if isinstance(body, Assume):
        yield candidate([], settled=True)
        return
    ways = [partial(_on_a_flag, step)] if not request.gate_set.conservative and len(cube or "..") > 1 else []
    if isinstance(body, Xor | Add) and not request.gate_set.conservative and "inside" not in request.resources.skip:
        ways = [partial(_inside_the_value, step, body)]
    elif isinstance(body, Block) and (cube or step.width > QUICK_TABLE):
        ways.append(partial(_statement_by_statement, step, body))
        if request.for_depth and step.inputs == 1 and len(request.clean) > 1 and not request.gate_set.conservative:
            ways.append(partial(_on_copies, step, body))
    offers, failures = list[Candidate | Search](), list[Exception]()
    try:
        offers += each_plan(request, ways, settled=isinstance(body, Xor) and cube is not None)
    except (ImpossibleError, NoLogicForm) as error:
        failures.append(error)
    constant = isinstance(body, Xor | Add) and not body.inputs and not (cube and isinstance(body, Xor))
    if not offers or (constant and step.width <= _WIDEST_COUNTER) or not isinstance(body, Xor | Add | Block):
        try:
            offers += _by_controls(step, request)
        except (ImpossibleError, NoLogicForm) as error:
            failures.append(error)
    yield from offers
    if failures:
        raise nearest(failures)


def _inside_the_value(step: When, body: Xor | Add, builder: PlanBuilder) -> None:
    value = applied(Op.IF, step.condition, renumber(body.value, range(step.inputs, step.width)), Const(0))
    builder.do(
        PlacedStep(type(body)(step.inputs + body.inputs, body.outputs, value), tuple(range(step.width))), statement=True
    )


def _on_a_flag(step: When, builder: PlanBuilder) -> None:
    with builder.frame() as act:
        builder.load(flag := builder.take(1, "test a condition"), truth_of(step.condition))
        act()
        builder.do(PlacedStep(When(1, Bits((0,)), step.body), (*flag, *range(step.inputs, step.width))), statement=True)


def _statement_by_statement(step: When, body: Block, builder: PlanBuilder) -> None:
    for part in statements(body):
        wires = (*range(step.inputs), *(step.inputs + wire for wire in part.wires))
        builder.do(replace(part, step=When(step.inputs, step.condition, part.step), wires=wires), statement=True)


def _on_copies(step: When, body: Block, builder: PlanBuilder) -> None:
    """Statements that share a wire wait for each other anyway, so they also share their copy of the condition."""
    parts, copy_of, numbers = statements(body), dict[int, int](), list[int]()
    for part in parts:
        numbers.append(next((copy_of[w] for w in part.wires if w in copy_of), max(numbers, default=-1) + 1))
        copy_of.update(dict.fromkeys(part.wires, numbers[-1]))
    if (count := min(len({*numbers}), len(builder.spare) // 2 + 1)) < 2:
        return
    with builder.frame() as act:
        builder.load(copies := builder.take(count - 1), Bits((0,) * (count - 1)))
        act()
        for part, number in zip(parts, numbers, strict=True):
            wires = ([0, *copies][number % count], *(1 + wire for wire in part.wires))
            builder.do(replace(part, step=When(1, step.condition, part.step), wires=wires), statement=True)


def _by_controls(step: When, request: Request) -> Offers:
    """Adds controls to the body's own gates."""
    body, wires = step.body, range(step.inputs, step.width)
    sums = [terms for terms in _sums(step) if sum(abs(term.weight) for term in terms) <= _MOST_REPEATS]
    flagged = []
    if not request.gate_set.conservative and not any(len(t) == 1 and len(t[0].controls) <= 1 for t in sums):
        try:
            flagged = list(_by_flag(step, request))
        except (ImpossibleError, NoLogicForm):
            if not sums:
                raise
    yield from flagged
    for terms in sums:
        if not (flagged or request.clean) or len(terms) == 1 or len(terms) * body.width <= _MOST_REPEATS // 16:
            yield _repeat(terms, body, wires, request)
        if len(terms) == 1 and isinstance(body, Add) and body.value == Const(1) and not body.inputs:
            yield _increment_through(terms[0], wires, request)
    if not sums and not flagged:
        raise TooFewClean("revcomp knows no way to test this condition without clean ancillas", 1)


def _by_flag(step: When, request: Request) -> Iterator[Candidate]:
    """Toggles a borrowed wire by the condition, and lets that control the body.

    That serves if the body is its own inverse: run it before and after the flag is toggled. It also serves
    for an addition: subtract before, add after, and complement the sum by the flag to fix the sign.
    """
    body, wires, spare = step.body, range(step.inputs, step.width), [*request.clean[:1], *request.dirty[:1]]
    if not spare:
        if isinstance(body, Add) and isinstance(body.value, Const) and not body.inputs and body.width > 6:
            yield request.solve(_with_idle_wires(step, body.value.value), range(step.width))
        return
    if request.clean or not (isinstance(body, Add) or _is_involution(body)):
        return
    oracle = Xor(step.inputs, 1, applied(Op.IF, step.condition, Const(1), Const(0)))
    compute = request.solve(oracle, [*range(step.inputs), spare[0]], mirrored=True)
    act = request.solve(body, wires, controls=spare[:1])
    gates = within(list(compute.gates), list(act.gates))
    complement = [flip(wire, spare[0]) for wire in wires[body.inputs :]] if isinstance(body, Add) else []
    yield candidate(around(with_role(FRAME, complement), [*act.gates.inverse(), *gates]), uses=[compute, act])


def _with_idle_wires(step: When, constant: int) -> Block:
    """The conditional addition of a constant, in parts that each leave a wire to borrow."""
    inputs, x = tuple(range(step.inputs)), tuple(range(step.inputs, step.width))
    parts = []
    if constant >> 1:
        upper = Add(0, len(x) - 1, Const(constant >> 1))
        parts.append(PlacedStep(When(step.inputs, step.condition, upper), inputs + x[1:]))
    if constant & 1:
        carry = applied(Op.AND, step.condition, *(Bits((wire,)) for wire in x[:-1]))
        parts.append(PlacedStep(When(step.width - 1, carry, Xor(0, 1, Const(1))), inputs + x))
        parts.append(PlacedStep(When(step.inputs, step.condition, Add(0, len(x) - 1, Const(1))), inputs + x[:-1]))
    return Block(step.width, tuple(parts))


def _is_involution(step: Step) -> bool:
    return isinstance(step, Xor) or (
        isinstance(step, Shuffle) and all(step.sources[s] == i for i, s in enumerate(step.sources))
    )


def _sums(step: When) -> Iterator[list[FramedProduct]]:
    """Ways to write the condition as a weighted sum of products."""
    if cube := as_cube(step.condition):
        yield [FramedProduct([], [wire if cube[wire] else ~wire for wire in sorted(cube)], 1)]
        return
    with contextlib.suppress(NoLogicForm):
        graph = XorAndGraph(step.inputs)
        signal = truth(graph, step.condition)
        product = as_product(graph, signal)
        if product:
            yield [FramedProduct(*product, 1)]
            if not product[0]:
                return
        elif negated := as_product(graph, signal ^ ONE):
            yield [FramedProduct([], [], 1), FramedProduct(*negated, -1)]
        if terms := comparison_terms(step.condition):
            yield terms
        if step.inputs <= 16 or not (product or terms):
            yield _terms(expand(graph, [signal], exclusive=_is_involution(step.body))[0])
    if step.inputs <= QUICK_TABLE:
        holds = Xor(step.inputs, 1, applied(Op.NE, step.condition, Const(0))).columns()[0][0]
        yield _terms(dict.fromkeys(_disjoint_cubes(holds, 0, 0), 1))


def _terms(cubes: Polynomial) -> list[FramedProduct]:
    return [FramedProduct([], literals(*cube), weight) for cube, weight in cubes.items()]


def _disjoint_cubes(holds: Array, care: int, value: int) -> Iterator[tuple[int, int]]:
    half = len(holds) // 2
    if holds.all():
        yield care, value
    elif np.array_equal(holds[:half], holds[half:]):
        yield from _disjoint_cubes(holds[:half], care, value)
    elif holds.any():
        yield from _disjoint_cubes(holds[:half], care | half, value)
        yield from _disjoint_cubes(holds[half:], care | half, value | half)


def _repeat(terms: list[FramedProduct], body: Step, wires: range, request: Request) -> Candidate:
    parts, used = [], []
    for frame, controls, weight in terms:
        used.append(request.solve(body, wires, controls=controls))
        once = used[-1].gates if weight > 0 else used[-1].gates.inverse()
        parts += [Gates.of(frame), *[once] * abs(weight), Gates.of(inverse(frame))]
    return candidate(Gates.join(parts), uses=used)


def _increment_through(term: FramedProduct, x: range, request: Request) -> Candidate:
    """Adds 1 to the number whose low bits are the controls, and takes it from the controls again."""
    low = [max(c, ~c) for c in term.controls]
    frame = term.frame + with_role(FRAME, [flip(~c) for c in term.controls if c < 0])
    whole, count = len(low) + len(x), len(low)
    parts = [PlacedStep(Add(0, whole, Const(1)), tuple(range(whole)))]
    if low:
        parts.append(PlacedStep(Add(0, count, Const(1)), tuple(range(count)), inverse=True))
    found = request.solve(Block(whole, tuple(parts)), [*low, *x], skip=["tabulate"])
    return candidate(Gates.join([Gates.of(frame), found.gates, Gates.of(inverse(frame))]), uses=[found])
