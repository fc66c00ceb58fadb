"""y ^= f(x) from an XOR-AND graph: compute the inner ANDs on clean wires, use them, and uncompute.

After Meuli, Soeken, Campbell, Roetteler and De Micheli, "The role of multiplicative complexity in compiling low
T-count oracle circuits" (2019). XORs are made in place by CNOTs and cost no wire. An AND that only outputs read
goes straight onto them.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import prod

from revcomp.circuit.gate import FRAME, Gate, around, fan_out, flip, with_role, within
from revcomp.gadgets.layers import xor_onto
from revcomp.ir.expression import Apply, Bits, Lookup, walk
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.updates import Xor
from revcomp.logic.blast import blast
from revcomp.logic.xor_and import ONE, UNIT, Node, Signal, XorAndGraph
from revcomp.support.errors import plural
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request, TooFewClean
from revcomp.synthesis.thresholds import QUICK_TABLE

_FEW_PARTIAL_PRODUCTS = 144
"""A product with no more is quick to cut into single bits, even if they then do not fit."""

Product = tuple[list[Gate], list[int]]
"""CNOTs that put each factor on a wire of its own, and the literals that then fire when all factors are 1."""


def route(step: Xor, request: Request) -> Offers:
    if not request.chosen and not _worth_cutting(step, request):
        return
    for binary in (False, True):
        graph = XorAndGraph(step.inputs, binary)
        outputs = dict(enumerate(blast(graph, step.value, step.outputs), step.inputs))
        batches = _batches(graph, outputs, len(request.clean))
        needed = max(len(inner) for _, inner in batches)
        if needed <= len(request.clean):
            gates = [gate for batch, inner in batches for gate in _compute(graph, batch, inner, request.clean)]
            nodes = graph.cone(outputs.values())
            simple = len(nodes) <= 1 and all(len(s - ONE) <= 1 for node in nodes for s in graph.reads(node))
            plain = not nodes or (not needed and len(nodes) <= step.outputs and not request.resources.statement)
            yield candidate(
                gates, settled=simple or (plain and step.inputs > (QUICK_TABLE if request.resources.statement else 0))
            )
            if all(len(graph.nodes[node].factors) == 2 for node in nodes):
                return
        elif not binary:
            reason = f"revcomp's circuit for this expression keeps {plural(needed, 'intermediate value')}"
            raise TooFewClean(f"{reason} on clean ancillas", needed - len(request.clean))


def _worth_cutting(step: Xor, request: Request) -> bool:
    """Whether the expression may fit as single bits. Products and look-ups have better routes when they do not."""
    ands = 0
    for node in walk(step.value):
        if isinstance(node, Lookup) and not request.resources.statement:
            return False
        if isinstance(node, Apply) and node.op == Op.MUL:
            ands += prod(
                min(bounds(arg).width, step.outputs if node == step.value else 1 << 30)
                for arg in node.args
                if arg.reads
            )
    return (
        ands <= max(len(request.clean), _FEW_PARTIAL_PRODUCTS)
        or sum(isinstance(n, Bits) and len(n.wires) > 1 for n in walk(step.value)) == 0
    )


def as_product(graph: XorAndGraph, signal: Signal) -> Product | None:
    """The signal as an AND of XORs of inputs, if it is one and can be 1."""
    factors, stack = [], [signal]
    while stack:
        factor = stack.pop()
        node = graph.nodes.get(max(factor, default=UNIT))
        if node and (node.plus or len(factor) > 1):
            return None
        if node:
            stack += reversed(node.factors)
        else:
            factors.append(factor)
    return product_of(factors, {})


def product_of(factors: Sequence[Signal], wire: Mapping[int, int]) -> Product | None:
    """The AND of parities, if it can be 1. `wire` says where the nodes among their terms are held."""
    frame: list[Gate] = []
    controls = []
    pivots: dict[int, tuple[int, Signal]] = {}
    for factor in factors:
        # Earlier factors are 1 whenever this one matters, which gives the value that their pivots held.
        terms, queue = set(factor), sorted((pivots[t][0], t) for t in factor if t in pivots)
        while queue:
            if (pivot := heapq.heappop(queue)[1]) in terms:
                terms ^= pivots[pivot][1] ^ ONE
                for t in pivots[pivot][1] & terms & pivots.keys():
                    heapq.heappush(queue, (pivots[t][0], t))
        if not terms:
            return None
        if terms != ONE:
            *others, pivot = sorted(terms - ONE)
            pivots[pivot] = len(pivots), frozenset(terms)
            target = wire.get(pivot, pivot)
            frame += [flip(target, wire.get(t, t)) for t in others]
            controls.append(~target if UNIT in terms else target)
    return with_role(FRAME, frame), controls


def toggle(node: Node, target: int, wire: Mapping[int, int]) -> list[Gate]:
    """Products come first, so that the first lands on zero and the last is measured with nothing after it."""
    gates = []
    for factors in node.products:
        if product := product_of(factors, wire):
            gates += around(with_role(FRAME, product[0]), [flip(target, *product[1])])
    return gates + xor_onto(target, node.plus, wire)


def _inner(graph: XorAndGraph, signals: Sequence[Signal]) -> set[int]:
    """The nodes that other nodes read."""
    return {t for node in graph.cone(signals) for signal in graph.reads(node) for t in signal if t in graph.nodes}


def _batches(graph: XorAndGraph, outputs: dict[int, Signal], clean: int) -> list[tuple[dict[int, Signal], set[int]]]:
    """Groups of outputs that are computed together, as large as the clean wires allow, with their inner nodes."""
    if len(inner := _inner(graph, list(outputs.values()))) <= clean:
        return [(outputs, inner)]
    batches: list[tuple[dict[int, Signal], set[int]]] = []
    for wire, signal in reversed(outputs.items()):
        inner = _inner(graph, [signal])
        if len(inner) > clean:
            return [({}, max((inner, *(_inner(graph, [s]) for s in list(outputs.values())[:256])), key=len))]
        if not batches or len(batches[-1][1] | inner) > clean:
            batches.append(({}, set()))
        batches[-1][0][wire] = signal
        batches[-1][1].update(inner)
    return batches


def _compute(graph: XorAndGraph, outputs: dict[int, Signal], inner: set[int], clean: Sequence[int]) -> list[Gate]:
    wire = dict(zip(sorted(inner), clean, strict=False))
    act = []
    readers: dict[int, list[int]] = defaultdict(list)
    for target, signal in sorted(outputs.items()):
        for term in sorted(signal):
            if term in graph.nodes and term not in inner:
                readers[term].append(target)
            else:
                act += xor_onto(target, frozenset([term]), wire)
    for node, targets in readers.items():
        act += fan_out(targets, toggle(graph.nodes[node], targets[0], wire))
    return within([gate for node, target in wire.items() for gate in toggle(graph.nodes[node], target, wire)], act)
