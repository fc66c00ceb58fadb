"""Finds the small tables in a wide assignment whose bits fall into independent groups.

A bit-sliced S-box, such as Keccak's χ or Ascon's, is a formula on a few wide registers. Each bit of the result reads
only the same bit of each, so the whole is one narrow table for each position, and then a reordering.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_, xor
from typing import NamedTuple

import numpy as np

from revcomp.ir import tables
from revcomp.ir.expression import Expr
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.permutations import Table
from revcomp.logic.blast import blast
from revcomp.logic.xor_and import UNIT, NoLogicForm, Signal, XorAndGraph
from revcomp.passes.in_place import affine_parts
from revcomp.support.arrays import Array, all_inputs, from_bits, mask_of, ones

_WIDEST = 12
_ANDS_PER_BIT = 256


class Twins(NamedTuple):
    """Two states with one image, as the wires that are 1 in each."""

    first: list[int]
    second: list[int]


class _Group(NamedTuple):
    """The `results` are positions in the target. They read its wires `own`, and the wires `others` outside it."""

    own: list[int]
    others: list[int]
    results: list[int]


def sliced(target: Sequence[int], value: Expr) -> list[PlacedStep] | Twins | None:
    """The parts of `target = value`, or the states that show it irreversible, or None if some group is too wide."""
    graph = XorAndGraph(max(value.reads, mask_of(target)).bit_length(), most_nodes=_ANDS_PER_BIT * len(target))
    try:
        signals = blast(graph, value, len(target))
    except NoLogicForm:
        return None
    inside = set(target)
    added = [frozenset(t for t in signal if t != UNIT and t < graph.inputs and t not in inside) for signal in signals]
    signals = [signal ^ keys for signal, keys in zip(signals, added, strict=True)]
    if (groups := _groups(graph, target, signals)) is None:
        return None
    parts = []
    for own, others, results in sorted(groups, key=lambda group: len(group.results) - len(group.own)):
        wires = own + others
        states = all_inputs(len(wires))
        columns = _run(graph, [signals[i] for i in results], dict(zip(wires, states, strict=True)))
        images = from_bits(np.vstack([*columns, states[len(own) :]]))
        if pair := tables.collision(images):
            return Twins(*([wires[i] for i in ones(state)] for state in pair))
        if not np.array_equal(images, np.arange(len(images))):
            parts.append(PlacedStep(Table(images.astype(np.int64)), tuple(wires)))
        for i, wire in zip(results, own, strict=True):
            added[i] |= {wire}
    return parts + (affine_parts(target, added) or [])


def _groups(graph: XorAndGraph, target: Sequence[int], signals: Sequence[Signal]) -> list[_Group] | None:
    reads: dict[int, frozenset[int]] = {UNIT: frozenset()}

    def wires_under(*terms: Signal) -> frozenset[int]:
        return frozenset().union(*(reads.get(term, [term]) for signal in terms for term in signal))

    for node in graph.cone(signals):
        if len(reads.setdefault(node, wires_under(*graph.reads(node)))) > _WIDEST:
            return None
    linked = {wire: frozenset([wire]) for wire in target}
    for wires in (under := [wires_under(signal) for signal in signals]):
        together = frozenset[int]().union(*(linked.get(wire, ()) for wire in wires))
        if len(together) > _WIDEST:
            return None
        linked.update(dict.fromkeys(together, together))
    results = defaultdict[frozenset[int], list[int]](list)
    for i, wires in enumerate(under):
        results[next((linked[wire] for wire in wires if wire in linked), frozenset())].append(i)
    position, groups = {wire: i for i, wire in enumerate(target)}, []
    for own in dict.fromkeys(linked.values()):
        if len(own) + len(others := frozenset[int]().union(*(under[i] for i in results[own])) - own) > _WIDEST:
            return None
        groups.append(_Group(sorted(own, key=position.__getitem__), sorted(others), results[own]))
    return groups


def _run(graph: XorAndGraph, signals: Sequence[Signal], values: dict[int, Array]) -> list[Array]:
    zero = np.zeros_like(next(iter(values.values())))
    values[UNIT] = zero ^ 1

    def value_of(signal: Signal) -> Array:
        return reduce(xor, (values[term] for term in signal), zero)

    for term in graph.cone(signals):
        node = graph.nodes[term]
        values[term] = reduce(and_, map(value_of, node.factors)) ^ value_of(node.plus)
    return [value_of(signal) for signal in signals]
