"""A step that acts only when a condition holds.

If the condition is a sum of cubes, the step is repeated under each cube's controls, backwards for a negative
weight. With a clean wire the condition can instead be computed once, as a flag.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from revcomp.circuit.gate import FRAME, flip, inverse, literals, with_role, within
from revcomp.circuit.gates import Gates
from revcomp.function.blast import truth
from revcomp.function.expression import Const, op
from revcomp.function.logic import ONE, Graph, NoLogicForm
from revcomp.function.polynomial import Polynomial, expand
from revcomp.function.steps import Add, Block, Part, Shuffle, Step, When, Xor
from revcomp.support.arrays import Array
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.comparator import Term, comparison_terms
from revcomp.synthesis.request import Draft, Offers, Request, draft
from revcomp.synthesis.xag import as_product

_MOST_REPEATS = 1 << 12


def route(step: When, request: Request) -> Offers:
    body, inputs = step.body, range(step.inputs)
    wires = range(step.inputs, step.width)
    if isinstance(body, Xor) and isinstance(body.value, Const) and not body.inputs:
        with contextlib.suppress(ImpossibleError, NoLogicForm):
            whole = Xor(step.inputs, body.outputs, op("if", step.condition, body.value, Const(0)))
            found = request.solve(whole, range(step.width))
            yield draft(found.gates, settled=len(found.gates) <= 2 * body.outputs, uses=[found])
    simple = offered = False
    for terms in _sums(step):
        if sum(abs(term.weight) for term in terms) <= _MOST_REPEATS:
            offered, simple = True, simple or (len(terms) == 1 and len(terms[0].controls) <= 1)
            yield _repeat(terms, body, wires, request)
            if len(terms) == 1 and isinstance(body, Add) and body.value == Const(1) and not body.inputs:
                yield _increment_through(terms[0], wires, request)
    if request.clean and not simple and not request.gate_set.conservative:
        flag = request.clean[0]
        compute = request.solve(Xor(step.inputs, 1, op("!=", step.condition, Const(0))), [*inputs, flag], mirrored=True)
        act = request.solve(body, wires, controls=[flag])
        yield draft(within(list(compute.gates), list(act.gates)), uses=[compute, act])
    elif not offered:
        _demand_flag(step, request)


def _demand_flag(step: When, request: Request) -> None:
    graph = Graph(step.inputs)
    needed = max(1, len(graph.cone([truth(graph, step.condition)])))
    raise ImpossibleError(f"revcomp knows no way to test this condition without clean ancillas; grant --clean {needed}")


def _sums(step: When) -> Iterator[list[Term]]:
    """Ways to write the condition as a weighted sum of products."""
    exclusive = isinstance(step.body, Xor) or (
        isinstance(step.body, Shuffle) and all(step.body.sources[s] == i for i, s in enumerate(step.body.sources))
    )
    with contextlib.suppress(NoLogicForm):
        graph = Graph(step.inputs)
        signal = truth(graph, step.condition)
        product = as_product(graph, signal)
        if product:
            yield [Term(*product, 1)]
            if not product[0]:
                return
        elif negated := as_product(graph, signal ^ ONE):
            yield [Term([], [], 1), Term(*negated, -1)]
        if terms := comparison_terms(step.condition):
            yield terms
        if step.inputs <= 16 or not (product or terms):
            yield _terms(expand(graph, [signal], exclusive)[0])
    if step.inputs <= 12:
        holds = Xor(step.inputs, 1, op("!=", step.condition, Const(0))).columns()[0][0]
        yield _terms(dict.fromkeys(_disjoint_cubes(holds, 0, 0), 1))


def _terms(cubes: Polynomial) -> list[Term]:
    return [Term([], literals(*cube), weight) for cube, weight in cubes.items()]


def _disjoint_cubes(holds: Array, care: int, value: int) -> Iterator[tuple[int, int]]:
    half = len(holds) // 2
    if holds.all():
        yield care, value
    elif np.array_equal(holds[:half], holds[half:]):
        yield from _disjoint_cubes(holds[:half], care, value)
    elif holds.any():
        yield from _disjoint_cubes(holds[:half], care | half, value)
        yield from _disjoint_cubes(holds[half:], care | half, value | half)


def _repeat(terms: list[Term], body: Step, wires: range, request: Request) -> Draft:
    parts, used = [], []
    for frame, controls, weight in terms:
        used.append(request.solve(body, wires, controls=controls))
        once = used[-1].gates if weight > 0 else used[-1].gates.inverse()
        parts += [Gates.of(frame), *[once] * abs(weight), Gates.of(inverse(frame))]
    return draft(Gates.join(parts), uses=used)


def _increment_through(term: Term, x: range, request: Request) -> Draft:
    """Adds 1 to the number whose low bits are the controls, and takes it from the controls again."""
    low = [max(c, ~c) for c in term.controls]
    frame = term.frame + with_role(FRAME, [flip(~c) for c in term.controls if c < 0])
    whole, count = len(low) + len(x), len(low)
    parts = [
        Part(Add(0, whole, Const(1)), tuple(range(whole))),
        Part(Add(0, count, Const(1)), tuple(range(count)), True),
    ]
    found = request.solve(Block(whole, tuple(parts[: 1 + bool(low)])), [*low, *x], skip=["tabulate"])
    return draft(Gates.join([Gates.of(frame), found.gates, Gates.of(inverse(frame))]), uses=[found])
