"""y ^= f(x) as an exclusive sum of products: one gate per cube, shared by all the outputs that have it.

The cubes come from each output's truth table, or from the expression itself when that is too wide to tabulate.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from revcomp.circuit.gate import Gate, fan_out, flip, literals
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Cover, Lookup, renumber, support, walk
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Xor
from revcomp.logic.blast import blast
from revcomp.logic.cubes import MOST_WORK, Cube, expand
from revcomp.logic.xor_and import MOST_NODES, NoLogicForm, XorAndGraph
from revcomp.support import limits
from revcomp.support.arrays import Array, all_inputs, ones, to_bits
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.dont_cares import fillings
from revcomp.synthesis.oracles import exorlink, kronecker
from revcomp.synthesis.plans import each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE

Sum = dict[Cube, int]
"""Each cube's mask of outputs."""

_WORD = 61
_MOST_PRACTICAL = 1 << 12
_MOST_ENTRIES = 1 << 26
_ENTRIES_PER_TOFFOLI, _WORK_PER_TOFFOLI, _CUBES_PER_TOFFOLI = 1 << 12, 32, 2
"""For each Toffoli of a rival: how much work to spend on finding cubes, and how many of those to minimise."""

_SHORT = 256
"""Cubes for one output."""

_LEAST_WORK = 1 << 14
"""A statement gets these milliseconds however cheap its rival is, since more wires make that cheaper."""


def route(step: Xor, request: Request) -> Offers:
    used = support(step.value, *([step.free] if step.free else []))
    if len(used) < step.inputs:
        index = {wire: i for i, wire in enumerate(used)}
        narrower = Xor(len(used), step.outputs, renumber(step.value, index), step.free and renumber(step.free, index))
        # A wide step keeps those routes, since only their result bounds the work on its cubes.
        tried = ["rewrite", "words"] if len(used) <= QUICK_TABLE and rival_toffolis(step, request) < math.inf else []
        part = PlacedStep(narrower, (*used, *step.writes))
        if len(used) > limits.TABLE_WIDTH.most and not step.free:  # Only a plan can be proved at this width.
            yield from each_plan(request, [lambda builder: builder.do(part, statement=True)])
        else:
            yield request.solve(narrower, part.wires, skip=tried)
        return
    listed = isinstance(step.value, Lookup)
    if listed and not request.resources.statement and len(request.clean) >= step.inputs - 2 > 0 and not request.flat:
        return
    rival = rival_toffolis(step, request)
    by_table = (listed or request.resources.statement or step.inputs <= QUICK_TABLE) and is_worth_a_table(step, request)
    most = rival * _CUBES_PER_TOFFOLI
    if request.practical and not listed and not request.chosen:
        most = min(most, _MOST_PRACTICAL)
    sums = _from_the_table(step, most) if by_table else ()
    if not any(isinstance(node, Lookup) for node in walk(step.value)) or not tabulable(step):
        least = _LEAST_WORK if request.resources.statement else 0
        sums += _from_the_expression(step, int(min(MOST_WORK, max(least, rival * _WORK_PER_TOFFOLI))))
    for cubes in sums:
        if len(cubes) > most:
            continue
        limits.CONSTRUCTION.check(len(cubes), "this oracle's sum of cubes has")
        yield candidate(_gates(_minimized(cubes, step, request), step.inputs, request))


def if_short(step: Xor, request: Request) -> Offers:
    """For a wide step whose route would otherwise settle it. Long code may yet come to a few cubes."""
    if step.inputs > QUICK_TABLE and tabulable(step) and _may_be_short(step):
        for cubes in _from_the_table(step, _SHORT):
            yield candidate(_gates(_minimized(cubes, step, request), step.inputs, request))


@functools.lru_cache(maxsize=64)
def _may_be_short(step: Xor) -> bool:
    """Fixing some inputs never takes more cubes, so a small part of the table rules most functions out."""
    rng = np.random.default_rng(0)
    states = np.repeat(rng.integers(0, 2, (step.inputs, 1), np.uint8), 1 << QUICK_TABLE, axis=1)
    states[np.sort(rng.choice(step.inputs, QUICK_TABLE, replace=False))] = all_inputs(QUICK_TABLE)
    columns = to_bits(evaluate(step.value, states), step.outputs)
    return all(len(kronecker.expand(column)[0]) <= _SHORT // 2 for column in columns)


def tabulable(step: Xor) -> bool:
    return step.inputs <= limits.TABLE_WIDTH.most and step.outputs << step.inputs <= _MOST_ENTRIES


def rival_toffolis(step: Xor, request: Request) -> float:
    """What a wide formula's best circuit so far costs, which bounds the work that its cubes are worth."""
    if step.inputs <= QUICK_TABLE or isinstance(step.value, Lookup | Cover):
        return math.inf
    return request.toffolis_to_beat


def is_worth_a_table(step: Xor, request: Request) -> bool:
    return tabulable(step) and step.outputs << step.inputs <= rival_toffolis(step, request) * _ENTRIES_PER_TOFFOLI


@functools.lru_cache(maxsize=8)  # The same oracle comes back with each budget.
def _from_the_table(step: Xor, most: float) -> tuple[Sum, ...]:
    """A sum for each way to fill the free bits, unless one output alone has more than `most` cubes."""
    sums = []
    for columns in fillings(*step.columns()):
        outputs: list[Iterator[Cube]] = []
        for cares, values in map(kronecker.expand, columns):
            if len(cares) > most:
                break
            outputs.append(zip(cares.tolist(), values.tolist(), strict=True))
        else:
            sums.append(_shared(outputs))
    return tuple(sums)


@functools.lru_cache(maxsize=64)
def _from_the_expression(step: Xor, work: int) -> tuple[Sum, ...]:
    """One sum, or none if it is too long."""
    graph = XorAndGraph(step.inputs, most_nodes=min(work, MOST_NODES))
    try:
        outputs = expand(graph, blast(graph, step.value, step.outputs), True, work)
    except NoLogicForm:
        return ()
    return (_shared([iter(cubes) for cubes in outputs]),)


def _shared(outputs: list[Iterator[Cube]]) -> Sum:
    cubes: Sum = defaultdict(int)
    for j, found in enumerate(outputs):
        for cube in found:
            cubes[cube] ^= 1 << j
    return cubes


def _minimized(cubes: Sum, step: Xor, request: Request) -> list[tuple[Cube, int]]:
    if step.inputs > _WORD or len(cubes) < 2:
        return list(cubes.items())
    prices = tuple(request.price(k) for k in range(step.inputs + 1))
    work = request.by_effort(1 << 20, 1 << 26, 1 << 30) >> (0 if request.resources.statement else 6)
    merged: Sum = defaultdict(int)
    for first in range(0, step.outputs, _WORD):
        rows = [(*cube, part) for cube, outputs in cubes.items() if (part := outputs >> first & (1 << _WORD) - 1)]
        found = _shrunk(tuple(rows), prices, work, request.seed)
        for care, value, outputs in zip(*(column.tolist() for column in found), strict=True):
            merged[care, value] ^= outputs << first
    return list(merged.items())


@functools.lru_cache(maxsize=8)
def _shrunk(rows: tuple[tuple[int, ...], ...], prices: tuple[int, ...], work: int, seed: int) -> tuple[Array, ...]:
    cares, values, outputs = np.array(rows, np.int64).reshape(-1, 3).T
    return exorlink.minimize(cares, values, outputs, prices, work, seed)


def _gates(cubes: list[tuple[Cube, int]], inputs: int, request: Request) -> list[Gate]:
    """Where CNOTs cost something, cubes with the same outputs share a fan-out. Otherwise like cubes are neighbours."""
    terms = [(literals(*cube)[::-1], outputs) for cube, outputs in cubes]
    terms.sort(key=lambda term: (term[1] if request.flat else 0, [(-max(c, ~c), c) for c in term[0]]))
    repeats: dict[int, int] = defaultdict(int)
    for _, outputs in terms:
        repeats[outputs] += 1
    gates = []
    for controls, outputs in terms:
        targets = [inputs + j for j in ones(outputs)]
        if (
            len(controls) < 2
            or request.price(len(controls)) * (repeats[outputs] if request.flat else 1) <= 2 * request.cnot_price
        ):
            gates += [flip(target, *controls) for target in targets]
        else:
            gates += fan_out(targets, [flip(targets[0], *controls)])
    return gates
