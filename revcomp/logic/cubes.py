"""A signal of an XOR-AND graph as a sum of cubes, over the integers or modulo 2."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from revcomp.logic.xor_and import ONE, UNIT, NoLogicForm, Signal, XorAndGraph
from revcomp.support.arrays import mask_of

Cube: TypeAlias = tuple[int, int]
"""`(care, value)`: the states that agree with `value` on the wires in `care`."""

Polynomial: TypeAlias = dict[Cube, int]
MOST_CUBES = 1 << 12
MOST_WORK = 1 << 20


def expand(graph: XorAndGraph, signals: Sequence[Signal], exclusive: bool, work: int = MOST_WORK) -> list[Polynomial]:
    """Each signal as a sum of cubes that is 0 or 1 on every input: modulo 2 if `exclusive`, else exactly.

    Raises NoLogicForm once a sum grows too long.
    """
    algebra = _Algebra(graph, exclusive, work)
    for term in graph.cone(signals):
        algebra.define(term)
    return [algebra.signal(signal) for signal in signals]


class _Algebra:
    def __init__(self, graph: XorAndGraph, exclusive: bool, work: int) -> None:
        self.graph = graph
        self.exclusive = exclusive
        self.known: dict[int, Polynomial] = {UNIT: {(0, 0): 1}}
        self.work_left = work

    def define(self, term: int) -> None:
        node = self.graph.nodes[term]
        literals = [f for f in node.factors if len(f - ONE) == 1 and max(f) < self.graph.inputs]
        product = {(mask_of(map(max, literals)), mask_of(max(f) for f in literals if UNIT not in f)): 1}
        simple = set(literals)
        for factor in node.factors:
            if factor not in simple:
                product = self.multiply(product, self.signal(factor))
        self.known[term] = self.xor(product, self.signal(node.plus))

    def signal(self, signal: Signal) -> Polynomial:
        total: Polynomial = {}
        negate = UNIT in signal
        for term in sorted(signal - ONE):
            if term in self.known:
                total = self.xor(total, self.known[term])
            else:
                total, negate = self.xor(total, {(1 << term, 0 if negate else 1 << term): 1}), False
        return self.xor(total, self.known[UNIT]) if negate else total

    def xor(self, a: Polynomial, b: Polynomial) -> Polynomial:
        both = {} if self.exclusive else self.multiply(a, b)
        return self.collect([*a.items(), *b.items(), *((cube, -2 * weight) for cube, weight in both.items())])

    def multiply(self, a: Polynomial, b: Polynomial) -> Polynomial:
        self.spend(len(a) * len(b))
        return self.collect(
            [
                ((care | other_care, value | other_value), weight * other_weight)
                for (care, value), weight in a.items()
                for (other_care, other_value), other_weight in b.items()
                if not care & other_care & (value ^ other_value)
            ]
        )

    def collect(self, terms: list[tuple[Cube, int]]) -> Polynomial:
        self.spend(len(terms))
        total: Polynomial = {}
        for cube, weight in terms:
            total[cube] = total.get(cube, 0) + weight
        total = {cube: w for cube, weight in total.items() if (w := weight % 2 if self.exclusive else weight)}
        if len(total) > MOST_CUBES:
            raise NoLogicForm("its sum of cubes is too long")
        return total

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise NoLogicForm("its sum of cubes is too long")
