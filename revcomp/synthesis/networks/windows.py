"""A network that can be edited, and the windows through which the optimiser looks at one node.

A window is a cut of a few leaves under the node, with the gates that those leaves determine. Each has a truth table
over the leaves. The node's value matters only on the rows where flipping it shows outside the window.
"""

from __future__ import annotations

import random
from functools import cache
from typing import NamedTuple

from revcomp.ir.network import AND, XOR, LogicNetwork, copied

_OVERSHOOT = 4
OUTSIDE = -1
"""As a reader: an output of the network."""
MOST_READERS = 24
"""A signal with more, such as a select line, is not searched for neighbours."""


class Editable:
    def __init__(self, logic: LogicNetwork) -> None:
        self.inputs, self.outputs = logic.inputs, list(logic.outputs)
        self.gates = [[XOR, 0, 0] for _ in range(logic.inputs + 1)]
        self.readers: list[list[int]] = [[] for _ in self.gates]
        for gate in logic.gates:
            self.add(*gate)
        for literal in self.outputs:
            self.readers[literal >> 1].append(OUTSIDE)

    def add(self, kind: int, a: int, b: int) -> int:
        node = len(self.gates)
        self.gates.append([kind, a, b])
        self.readers.append([])
        self.readers[a >> 1].append(node)
        self.readers[b >> 1].append(node)
        return 2 * node

    def replace(self, node: int, literal: int) -> None:
        """Gives the node's readers the literal instead, and drops the gates that only the node needed."""
        readers, self.readers[node] = self.readers[node], []
        self.readers[literal >> 1] += readers
        for reader in set(readers):
            operands, first = (self.outputs, 0) if reader == OUTSIDE else (self.gates[reader], 1)
            operands[first:] = [literal ^ old & 1 if old >> 1 == node else old for old in operands[first:]]
        self.drop(node)

    def drop(self, node: int) -> None:
        """Removes the gate if nothing reads it, and likewise those under it."""
        unread = [node] if node > self.inputs and not self.readers[node] else []
        while unread:
            for operand in self.gates[gone := unread.pop()][1:]:
                self.readers[operand >> 1].remove(gone)
                if operand >> 1 > self.inputs and not self.readers[operand >> 1]:
                    unread.append(operand >> 1)

    def in_order(self) -> list[int]:
        """The gates that have readers, each after those that it reads."""
        order, missing = list(range(self.inputs + 1)), [2] * len(self.gates) + [0]
        for node in order:
            for reader in self.readers[node]:
                missing[reader] -= 1
                if not missing[reader]:
                    order.append(reader)
        return order[self.inputs + 1 :]

    def logic(self) -> LogicNetwork:
        return copied(self.inputs, self.gates.__getitem__, self.outputs)

    def cut(self, root: int, most: int, tight: bool, chance: random.Random) -> list[int]:
        """Leaves under the root. Each step opens the leaf that adds the fewest, which follows paths that meet again.

        A `tight` cut opens first what only the root needs, then decoded select lines. It may pass the limit on its way,
        and ends at the last step that added no leaf.
        """
        gates, readers, seen, leaves, last = self.gates, self.readers, {0, root}, [root], [root]
        opened: set[int] = set()
        while len(seen) < 10 * most:
            best, least = 0, 9
            for leaf in leaves:
                if leaf > self.inputs:
                    price = 4 * ((gates[leaf][1] >> 1 not in seen) + (gates[leaf][2] >> 1 not in seen))
                    if tight:
                        price -= 2 if opened.issuperset(readers[leaf]) else len(readers[leaf]) > MOST_READERS
                    if price < least:
                        best, least = leaf, price
            new = sorted({literal >> 1 for literal in gates[best][1:]} - seen)
            if not best or len(leaves) + len(new) - 1 > most + _OVERSHOOT * tight:
                break
            leaves.remove(best)
            opened.add(best)
            for leaf in new:
                leaves.insert(chance.randrange(len(leaves) + 1), leaf)
            seen.update(new)
            if len(leaves) <= most and (len(new) < 2 or not tight or best == root):
                last = list(leaves)
        return last

    def owned(
        self, root: int, window: dict[int, int], leaves: list[int], most: int, chance: random.Random
    ) -> list[int]:
        """Gates that nothing else needs if the root goes, with at most `most` ANDs."""
        owned, waiting, left = [], [root], dict[int, int]()
        while waiting:
            node = waiting.pop(chance.randrange(len(waiting)))
            if self.gates[node][0] == AND and (most := most - 1) < 0:
                continue
            owned.append(node)
            for literal in self.gates[node][1:]:
                below = literal >> 1
                left[below] = left.get(below, len(self.readers[below])) - 1
                if not left[below] and below in window and below and below not in leaves:
                    waiting.append(below)
        return owned


class Window(NamedTuple):
    """`above` are the gates that depend on the root, and the root itself."""

    tables: dict[int, int]
    above: set[int]
    care: int


@cache
def _variables(count: int) -> list[int]:
    ones = (1 << (1 << count)) - 1
    return [ones // ((1 << (1 << i)) + 1) << (1 << i) for i in range(count)]


def gate_value(gate: list[int], tables: dict[int, int], ones: int) -> int:
    kind, a, b = gate
    left, right = tables[a >> 1] ^ ones if a & 1 else tables[a >> 1], tables[b >> 1] ^ ones if b & 1 else tables[b >> 1]
    return left ^ right if kind == XOR else left & right


def window(network: Editable, root: int, leaves: list[int], most: int) -> Window:
    gates, readers, ones = network.gates, network.readers, (1 << (1 << len(leaves))) - 1
    tables = {0: 0} | dict(zip(leaves, _variables(len(leaves)), strict=True))

    def fill(node: int) -> None:
        if node not in tables:
            fill(gates[node][1] >> 1)
            fill(gates[node][2] >> 1)
            tables[node] = gate_value(gates[node], tables, ones)

    fill(root)
    queue, above = list(tables)[1:], [root]
    dependent = {root}
    for node in queue:
        if len(tables) > most:
            break
        for reader in readers[node] if len(readers[node]) <= MOST_READERS or most > len(gates) // 4 else ():
            _, a, b = gates[reader]
            if reader not in tables and reader != OUTSIDE and a >> 1 in tables and b >> 1 in tables:
                tables[reader] = gate_value(gates[reader], tables, ones)
                queue.append(reader)
                if a >> 1 in dependent or b >> 1 in dependent:
                    above.append(reader)
                    dependent.add(reader)
    flipped, care = tables | {root: tables[root] ^ ones}, 0
    for node in above:
        if node != root:
            flipped[node] = gate_value(gates[node], flipped, ones)
        if not dependent.issuperset(readers[node]):
            care |= flipped[node] ^ tables[node]
            if care == ones:
                break
    return Window(tables, dependent, care)
