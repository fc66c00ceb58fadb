"""Shows that a polynomial in a graph's nodes is zero, by replacing each node with its definition, last first.

This is backward rewriting (Ciesielski, Yu, Brown, Liu and Rossi, "Verification of gate-level arithmetic circuits by
function extraction", DAC 2015; second hand). Modulo 2 it settles small local identities. Modulo 2^n or N, with a
relation for each whole sum, it proves multipliers, which defeat a SAT solver.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from revcomp.verify.solvers.graph import AND, INPUT, Graph

Monomial: TypeAlias = frozenset[int]
Polynomial: TypeAlias = dict[Monomial, int]

_UNIT: Monomial = frozenset()
_WIDEST_LOCAL = 256
"""Terms. Past that a carry chain is doubling them, and nothing will cancel."""


class Relation(NamedTuple):
    """An input node equals `value`, modulo `modulus`, or exactly if that is 0. The value reads earlier nodes only."""

    value: Polynomial
    modulus: int


def number(value: int) -> Polynomial:
    return {_UNIT: value} if value else {}


def of_literal(literal: int) -> Polynomial:
    if literal < 2:
        return number(literal)
    return {_UNIT: 1, frozenset([literal >> 1]): -1} if literal & 1 else {frozenset([literal >> 1]): 1}


def of_word(literals: Sequence[int]) -> Polynomial:
    return total(*((1 << i, of_literal(literal)) for i, literal in enumerate(literals)))


def total(*terms: tuple[int, Polynomial]) -> Polynomial:
    result: Polynomial = {}
    for factor, polynomial in terms:
        for monomial, weight in polynomial.items():
            result[monomial] = result.get(monomial, 0) + factor * weight
    return {monomial: weight for monomial, weight in result.items() if weight}


def product(a: Polynomial, b: Polynomial) -> Polynomial:
    result: Polynomial = {}
    for left, weight in a.items():
        for right, other in b.items():
            result[left | right] = result.get(left | right, 0) + weight * other
    return result


def vanishes(
    graph: Graph,
    polynomial: Polynomial,
    modulus: int,
    work: int,
    relations: Mapping[int, Relation] | None = None,
    widest: float = math.inf,
) -> bool:
    """True only if the polynomial is 0 modulo `modulus` on every input.

    It gives up after `work` terms, or when one node is in more than `widest` at once.
    """
    buckets: dict[int, Polynomial] = {}  # By the last node of each monomial.
    waiting: list[int] = []

    def add(terms: Polynomial) -> None:
        for monomial, weight in terms.items():
            if (last := max(monomial, default=0)) not in buckets:
                buckets[last] = {}
                heapq.heappush(waiting, -last)
            bucket = buckets[last]
            if weight := (bucket.pop(monomial, 0) + weight) % modulus:
                bucket[monomial] = weight

    add(polynomial)
    while waiting:
        node = -heapq.heappop(waiting)
        if not (bucket := buckets.pop(node)):
            continue
        if graph.kinds[node] == INPUT:
            relation = (relations or {}).get(node)
            if not relation or any(weight * relation.modulus % modulus for weight in bucket.values()):
                return False
            value = relation.value
        else:
            left, right = of_literal(graph.lefts[node]), of_literal(graph.rights[node])
            value = product(left, right)
            if graph.kinds[node] != AND:
                value = total((1, left), (1, right), (-2 % modulus and -2, value))
        if (work := work - len(bucket) * len(value)) < 0 or len(bucket) > widest:
            return False
        add(product({monomial - {node}: weight for monomial, weight in bucket.items()}, value))
    return True


def extremes(polynomial: Polynomial, relations: Mapping[int, Relation]) -> tuple[int, int]:
    """Bounds on its value, from its weights. First each term that is a node with an exact relation is replaced."""
    for node in sorted(relations, reverse=True):
        if not relations[node].modulus and (weight := polynomial.get(alone := frozenset([node]))):
            polynomial = total((1, polynomial), (-weight, {alone: 1}), (weight, relations[node].value))
    weights, constant = [weight for monomial, weight in polynomial.items() if monomial], polynomial.get(_UNIT, 0)
    return constant + sum(min(weight, 0) for weight in weights), constant + sum(max(weight, 0) for weight in weights)


def plainly_false(graph: Graph, literal: int, work: int = 300) -> bool:
    """Whether a little rewriting shows that the literal is never true."""
    return not graph.glance(literal) and vanishes(graph, of_literal(literal), 2, work, widest=_WIDEST_LOCAL)
