"""An XOR-AND graph as gates, a layer of ANDs at a time, so that the Toffoli depth is the graph's AND depth.

Toffolis act at once only if they share no wire. So each factor gets a wire of its own: in place, while the factors are
independent parities, and otherwise as a copy on a clean wire (Jang et al., ePrint 2022/683).

    a ──●──●─────●──
    0 ──⊕──┼──●──⊕──  0        Where the clean wires run out, a layer is done in several rounds.
    b ─────●──┼─────           Undoing the inner layers doubles the depth, unless they are measured.
    c ─────┼──●─────
    y ─────⊕──┼─────  y ^ ab
    z ────────⊕─────  z ^ ac
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from revcomp.circuit.gate import FRAME, Gate, around, fan_out, flip, with_role, within
from revcomp.logic.xor_and import ONE, UNIT, Signal, XorAndGraph

_MOST_REFUSALS = 64
"""A round is taken to be full once so many ANDs in a row have not fitted."""


class Ending(Enum):
    """How an AND that only outputs read reaches them."""

    ONCE = "onto its first output, from which CNOTs take it to the others"
    ON_EACH = "onto each output, so that none is read, and measuring them can take the place of every such AND"
    THROUGH_CLEAN = "by way of a clean wire, so that many ANDs for one output act at once, but must be undone"


class Layered(NamedTuple):
    """The `inner` rounds of Toffolis are undone after the `last` ones, which reach the outputs."""

    gates: list[Gate]
    inner: int
    last: int


def by_layers(
    graph: XorAndGraph, outputs: Mapping[int, Signal], clean: Sequence[int], ending: Ending = Ending.ONCE
) -> Layered | None:
    """XORs each signal onto its wire, if the clean wires can hold the inner ANDs. The graph must be binary."""
    through_clean = ending is Ending.THROUGH_CLEAN
    nodes = graph.cone(outputs.values())
    inner = {term for node in nodes for signal in graph.reads(node) for term in signal if term in graph.nodes}
    if len(inner) + through_clean > len(clean):
        return None
    wire, compute, rounds = dict[int, int](), list[Gate](), 0
    for layer in _layers(graph, sorted(inner)):
        targets = dict(zip(layer, clean[len(wire) :], strict=False))
        wire |= targets
        for frame, ands in _rounds(graph, {node: [targets[node]] for node in layer}, wire, clean[len(wire) :]):
            compute += around(frame, ands.values())
            rounds += 1
        compute += [gate for node in layer for gate in xor_onto(wire[node], graph.nodes[node].plus, wire)]

    readers, act = defaultdict[int, list[int]](list), list[Gate]()
    for target, signal in outputs.items():
        rest = signal
        for node in sorted(signal):
            if node in graph.nodes and node not in inner:
                readers[node].append(target)
                rest ^= {node} ^ graph.nodes[node].plus
        act += xor_onto(target, rest, wire)
    wanted = {node: list[int]() for node in readers} if through_clean else readers
    last = list(_rounds(graph, wanted, wire, clean[len(wire) :]))
    for frame, ands in last:
        if through_clean:
            copies = [flip(target, *gate.targets) for node, gate in ands.items() for target in readers[node]]
            act += around(frame, within(list(ands.values()), copies))
        elif ending is Ending.ON_EACH:
            act += around(
                frame, [flip(target, *gate.controls) for node, gate in ands.items() for target in readers[node]]
            )
        else:
            act += around(frame, [each for node, gate in ands.items() for each in fan_out(readers[node], [gate])])
    return Layered(within(compute, act), rounds, len(last))


def _layers(graph: XorAndGraph, nodes: Sequence[int]) -> list[list[int]]:
    layers = defaultdict[int, list[int]](list)
    for node in nodes:
        layers[graph.depth([node])].append(node)
    return [layers[depth] for depth in sorted(layers)]


def xor_onto(target: int, signal: Signal, wire: Mapping[int, int]) -> list[Gate]:
    """`wire` says where the nodes among the signal's terms are held."""
    return [flip(target) if term == UNIT else flip(target, wire.get(term, term)) for term in sorted(signal)]


def _rounds(
    graph: XorAndGraph, targets: Mapping[int, Sequence[int]], wire: Mapping[int, int], spare: Sequence[int]
) -> Iterator[tuple[list[Gate], dict[int, Gate]]]:
    """CNOTs that lay out some nodes' factors, and then their Toffolis. A node with no target gets a spare wire."""
    waiting = list(targets)
    while waiting:
        factors, ands, busy, refusals = _Factors(spare), dict[int, Gate](), set[int](), 0
        for node in waiting:
            own, controls = targets[node], None
            if busy.isdisjoint(own):
                signals = [frozenset(wire.get(term, term) for term in each) for each in graph.nodes[node].factors]
                controls = factors.lay_out(signals, reserve=not own)
            if controls is not None:
                ands[node], refusals = flip(own[0] if own else factors.take(), *controls), 0
                busy.update(own)
            elif (refusals := refusals + 1) > _MOST_REFUSALS:
                break
        waiting = [node for node in waiting if node not in ands]
        yield with_role(FRAME, factors.gates), ands


class _Factors:
    """Puts parities of wires on wires of their own. Each of the `pivots` has had some other wires added to it."""

    def __init__(self, spare: Sequence[int]) -> None:
        self.spare, self.taken, self.gates = spare, 0, list[Gate]()
        self.pivots: dict[int, tuple[int, set[int]]] = {}
        self.holders: dict[Signal, list[int]] = defaultdict(list)

    def take(self) -> int:
        self.taken += 1
        return self.spare[self.taken - 1]

    def lay_out(self, signals: Sequence[Signal], reserve: bool) -> list[int] | None:
        """A literal for each of two signals, if that leaves a spare wire to `reserve`."""
        first, second = (self._now(signal - ONE) - self.pivots.keys() for signal in signals)
        copies = (not first) + (not second or first == second)
        if self.taken + copies + reserve > len(self.spare):
            return None
        wires = [self._place(signal - ONE) for signal in signals]
        return [~wire if UNIT in signal else wire for wire, signal in zip(wires, signals, strict=True)]

    def _now(self, parity: Signal) -> set[int]:
        """The wires that have that parity by now."""
        wires, queue = set(parity), sorted((self.pivots[w][0], w) for w in parity if w in self.pivots)
        done = -1
        while queue:
            order, pivot = heapq.heappop(queue)
            if order > done and pivot in wires:
                done, added = order, self.pivots[pivot][1]
                wires ^= added
                for w in added & self.pivots.keys():
                    heapq.heappush(queue, (self.pivots[w][0], w))
        return wires

    def _place(self, parity: Signal) -> int:
        if holders := self.holders[parity]:  # The copies double, so that they add little to the plain depth.
            target, wires = self.take(), {holders[len(holders) - (1 << len(holders).bit_length() - 1)]}
        elif free := (wires := self._now(parity)) - self.pivots.keys():
            wires.remove(target := max(free))
            self.pivots[target] = len(self.pivots), wires
        else:
            target = self.take()
        self.gates += [flip(target, wire) for wire in sorted(wires)]
        holders.append(target)
        return target
