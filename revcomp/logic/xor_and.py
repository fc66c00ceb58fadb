"""XOR-AND graphs: Boolean logic in which XOR is free and only ANDs are nodes."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple, TypeAlias

Signal: TypeAlias = frozenset[int]
"""The XOR of some terms: input wires, nodes (numbered after the inputs), and `UNIT` for the constant 1."""

UNIT = -1
ZERO: Signal = frozenset()
ONE: Signal = frozenset([UNIT])
MOST_NODES = 500_000


class NoLogicForm(Exception):
    """An expression has no XOR-AND graph of a workable size. The message says which part of it."""


class Node(NamedTuple):
    """The XOR of some products of signals, and of `plus`. Adding that in the node keeps a carry chain's signals short.

    It is a value that takes one wire. An AND is a node with one product.
    """

    plus: Signal
    products: tuple[tuple[Signal, ...], ...] = ()

    @property
    def factors(self) -> tuple[Signal, ...]:
        """Those of an AND."""
        (only,) = self.products
        return only

    @property
    def signals(self) -> list[Signal]:
        return [*chain.from_iterable(self.products), self.plus]


class XorAndGraph:
    """Builds nodes, sharing equal ones. With `binary`, no node has more than two factors.

    A `shallow` graph is to have few layers of ANDs, even at the price of more ANDs.
    """

    def __init__(self, inputs: int, binary: bool = False, most_nodes: int = MOST_NODES, shallow: bool = False) -> None:
        self.shallow = shallow
        self._depths: dict[int, int] = {}
        self.inputs = inputs
        self.binary = binary
        self.most_nodes = most_nodes
        self.nodes: dict[int, Node] = {}
        self._majorities: dict[frozenset[Signal], Signal] = {}
        self._known: dict[tuple[frozenset[Signal], Signal], Signal] = {}

    def add(self, node: Node) -> Signal:
        self.nodes[term := self.inputs + len(self.nodes)] = node
        return frozenset([term])

    def all(self, factors: Iterable[Signal], plus: Signal = ZERO) -> Signal:
        """The AND of the factors, XORed with `plus`."""
        distinct = dict.fromkeys(part for factor in factors for part in self._factors(factor) if part != ONE)
        if ZERO in distinct or any(factor ^ ONE in distinct for factor in distinct):
            return plus
        live = list(distinct)
        if len(live) < 2:
            return (live[0] if live else ONE) ^ plus
        while self.binary and len(live) > 2:
            live = [self.all(live[i : i + 2]) for i in range(0, len(live), 2)]
        key = frozenset(live), plus
        if key not in self._known:
            if len(self.nodes) >= self.most_nodes:
                raise NoLogicForm(f"it needs more than {self.most_nodes:,} AND gates")
            self._known[key] = self.add(Node(plus, (tuple(live),)))
        return self._known[key]

    def any(self, terms: Iterable[Signal]) -> Signal:
        return self.all(term ^ ONE for term in terms) ^ ONE

    def choose(self, condition: Signal, yes: Signal, no: Signal) -> Signal:
        if no in (ZERO, ONE):
            return self.all([condition, yes ^ no]) ^ no
        if yes in (ZERO, ONE):
            return self.all([condition ^ ONE, yes ^ no]) ^ yes
        return self.all([condition, yes ^ no], no)

    def majority(self, a: Signal, b: Signal, c: Signal) -> Signal:
        """Inverting all three inverts it, so a comparison and a subtraction share their carries."""
        if len(key := frozenset([a, b, c])) < 3:
            return self._new_majority(a, b, c)
        if key not in self._majorities:
            found = self._majorities[key] = self._new_majority(a, b, c)
            self._majorities[frozenset(each ^ ONE for each in key)] = found ^ ONE
        return self._majorities[key]

    def _new_majority(self, a: Signal, b: Signal, c: Signal) -> Signal:
        for fixed, others in ((a, [b, c]), (b, [a, c]), (c, [a, b])):
            if fixed in (ZERO, ONE):
                return self.any(others) if fixed else self.all(others)
        return self.all([a ^ c, a ^ b], a)

    def cone(self, signals: Iterable[Signal]) -> list[int]:
        """The nodes that the signals depend on, each after those that it reads."""
        found: set[int] = set()
        stack = [term for signal in signals for term in signal]
        while stack:
            if (term := stack.pop()) in self.nodes and term not in found:
                found.add(term)
                stack += [t for signal in self.reads(term) for t in signal]
        return sorted(found)

    def depth(self, signal: Iterable[int]) -> int:
        """The most ANDs on any path to it."""
        depths = self._depths
        for term in range(self.inputs + len(depths), self.inputs + len(self.nodes)):
            *factors, plus = (max((depths.get(t, 0) for t in each), default=0) for each in self.reads(term))
            depths[term] = max(1 + max(factors), plus)
        return max((depths.get(term, 0) for term in signal), default=0)

    def reads(self, term: int) -> list[Signal]:
        return self.nodes[term].signals

    def _factors(self, signal: Signal) -> tuple[Signal, ...]:
        """Opens a plain AND so that its factors join the caller's. Long ones stay shut, to keep chains linear."""
        node = self.nodes.get(next(iter(signal))) if len(signal) == 1 and not self.binary else None
        return node.factors if node and not node.plus and len(node.factors) <= 256 else (signal,)
