"""y ^= f(x) from a graph of low AND depth, whose layers each act at once.

Sums and comparisons look ahead. A network's chains of ANDs become trees. A table is split into its high and low bits:
the products of each half take lg n layers, and one more multiplies each high product by a parity of the low ones.
"""

from __future__ import annotations

import contextlib
import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, reduce
from operator import xor

import numpy as np

from revcomp.gadgets.layers import Ending, by_layers
from revcomp.ir.expression import Apply, Cover, Lookup, Network, Tabulated, walk
from revcomp.ir.network import AND, LogicNetwork
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Load, Xor
from revcomp.logic.blast import blast
from revcomp.logic.facts import normal_form
from revcomp.logic.xor_and import ONE, ZERO, NoLogicForm, Signal, XorAndGraph
from revcomp.support.arrays import Array, ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE

Graph = tuple[XorAndGraph, list[Signal]]
_MOST_ANDS, _MOST_TERMS = 1 << 15, 1 << 21
_WIDEST_TABLE = 10


def route(step: Xor, request: Request) -> Offers:
    if not request.for_depth:
        return
    erasing, times = isinstance(step, Load) and request.resources.backward, 1 if request.measure else 2
    options = []
    for graph, signals in _graphs(step, request.resources.statement):
        if not graph.cone(signals):
            return
        outputs = dict(zip(step.writes, signals, strict=True))
        crowded = any(sum(term in graph.nodes for term in signal) > 1 for signal in signals)
        if direct := by_layers(graph, outputs, request.clean, Ending.ON_EACH if erasing else Ending.ONCE):
            options.append((times * direct.inner + (0 if erasing else direct.last), direct.gates))
        if (
            direct
            and crowded
            and not erasing
            and (held := by_layers(graph, outputs, request.clean, Ending.THROUGH_CLEAN))
        ):
            options.append((times * (held.inner + held.last), held.gates))
    if options:
        depth, gates = min(options, key=lambda option: (option[0], len(option[1])))
        is_best = depth <= 1 and step.inputs > QUICK_TABLE
        yield replace(candidate(gates, settled=is_best), in_layers=True)


@lru_cache(maxsize=1 << 8)
def _graphs(step: Xor, is_statement: bool) -> list[Graph]:
    if isinstance(step.value, Network):
        return list(_of_a_network(step.value.logic, step.value.source.wires, step))
    found: list[Graph] = []
    parts = list(walk(step.value))
    is_table = any(isinstance(part, Lookup | Cover) for part in parts)
    if any(isinstance(part, Tabulated) for part in parts):
        return found
    if step.inputs <= _WIDEST_TABLE and (is_table or is_statement):
        coefficients = normal_form(step.columns()[0])
        found += [_of_a_table(coefficients, step.inputs, high) for high in range(step.inputs // 2 + 1)]
    if step.inputs <= QUICK_TABLE or not any(map(_has_many_rows, parts)):
        with contextlib.suppress(NoLogicForm):
            graph = XorAndGraph(step.inputs, binary=True, most_nodes=_MOST_ANDS, shallow=True)
            found.append((graph, blast(graph, step.value, step.outputs)))
    return found


def _has_many_rows(part: object) -> bool:
    """Such a sum is left to the carry-save route, whose layers can be proved one by one."""
    if not isinstance(part, Apply):
        return False
    return part.op in (Op.MUL, Op.POWER, Op.POPCOUNT, Op.DIVMOD) or (part.op is Op.ADD and len(part.args) > 2)


def _of_a_table(coefficients: Array, inputs: int, high: int) -> Graph:
    graph, low = XorAndGraph(inputs, binary=True), inputs - high

    @cache
    def product(mask: int) -> Signal:
        wires = ones(mask)
        if len(wires) < 2:
            return frozenset(wires) or ONE
        first = sum(1 << wire for wire in wires[: len(wires) // 2])
        return graph.all([product(first), product(mask ^ first)])

    def parity(signals: Iterator[Signal]) -> Signal:
        return reduce(xor, signals, ZERO)

    def output(rows: Array) -> Signal:
        sums = (parity(map(product, np.flatnonzero(row).tolist())) for row in rows)
        return parity(graph.all([product(i << low), each]) for i, each in enumerate(sums))

    return graph, [output(rows) for rows in coefficients.reshape(-1, 1 << high, 1 << low)]


def _of_a_network(logic: LogicNetwork, wires: Sequence[int], step: Xor) -> Iterator[Graph]:
    """An AND that only one other reads is merged into it, and the earliest factors are multiplied first."""
    graph, terms = XorAndGraph(step.inputs, binary=True), 0
    reads = Counter(literal >> 1 for literal in (*logic.outputs, *(x for gate in logic.gates for x in gate[1:])))
    factors: list[list[Signal]] = [[ZERO], *([frozenset([wire])] for wire in wires)]

    def signal(literal: int) -> Signal:
        factors[literal >> 1] = [_earliest_first(graph, factors[literal >> 1])]
        return factors[literal >> 1][0] ^ (ONE if literal & 1 else ZERO)

    def opened(literal: int) -> list[Signal]:
        return factors[literal >> 1] if reads[literal >> 1] == 1 and not literal & 1 else [signal(literal)]

    for kind, a, b in logic.gates:
        factors.append(opened(a) + opened(b) if kind == AND else [signal(a) ^ signal(b)])
        terms += len(factors[-1]) + len(factors[-1][0])
        if terms > _MOST_TERMS or len(graph.nodes) > _MOST_ANDS:
            return
    yield graph, [*map(signal, logic.outputs), *[ZERO] * step.outputs][: step.outputs]


def _earliest_first(graph: XorAndGraph, factors: Sequence[Signal]) -> Signal:
    if len(factors) == 1:
        return factors[0]
    queue = sorted((graph.depth(each), i, each) for i, each in enumerate(factors))
    while len(queue) > 1:
        (_, _, a), (_, i, b) = heapq.heappop(queue), heapq.heappop(queue)
        both = graph.all([a, b])
        heapq.heappush(queue, (graph.depth(both), i, both))
    return queue[0][2]
