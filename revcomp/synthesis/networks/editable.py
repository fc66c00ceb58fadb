"""A network that can be edited, as one array that kernels share. A row is a node, and a literal is twice its number.

Each node has a linked list of the *edges* that read it. Edge 2n is the left operand of node n, and 2n + 1 its right.
"""

from __future__ import annotations

import numpy as np

from revcomp.ir.network import LogicNetwork, copied
from revcomp.support.arrays import Array
from revcomp.support.jit import bare_kernel, helper

KIND, LEFT, RIGHT, READERS, FIRST_EDGE, NEXT_EDGE, _, MARK, SLOT, ABOVE = range(_COLUMNS := 10)
"""READERS counts the outputs too. NEXT_EDGE has a column for each side. The last three are scratch for `windows`."""

NO_EDGE = 0
"""Node 0 is the constant, and has no operands."""


class Editable:
    def __init__(self, logic: LogicNetwork) -> None:
        self.inputs, self.outputs, self.size = logic.inputs, list(logic.outputs), logic.inputs + 1 + len(logic.table)
        self.nodes = np.zeros((2 * self.size, _COLUMNS), np.int64)
        self.nodes[self.inputs + 1 : self.size, : RIGHT + 1] = logic.table
        _link(self.nodes, self.inputs + 1, self.size)
        np.add.at(self.nodes[:, READERS], np.array(self.outputs, np.int64) >> 1, 1)

    def add(self, kind: int, a: int, b: int) -> int:
        if self.size == len(self.nodes):
            self.nodes = np.vstack([self.nodes, np.zeros_like(self.nodes)])
        self.nodes[self.size, : RIGHT + 1] = kind, a, b
        self.size += 1
        _link(self.nodes, self.size - 1, self.size)
        return 2 * self.size - 2

    def replace(self, node: int, literal: int) -> None:
        """Gives the node's readers the literal instead, and drops the gates that only the node needed."""
        if _move_readers(self.nodes, node, literal):
            self.outputs = [literal ^ old & 1 if old >> 1 == node else old for old in self.outputs]
        self.drop(node)

    def drop(self, node: int) -> None:
        """Removes the gate if nothing reads it, and likewise those under it."""
        _drop(self.nodes, self.inputs, node)

    @property
    def gates(self) -> Array:
        return self.nodes[: self.size, : RIGHT + 1]

    def logic(self) -> LogicNetwork:
        return copied(self.inputs, self.gates.tolist().__getitem__, self.outputs)


@helper
def next_edge(nodes: Array, edge: int) -> int:
    return int(nodes[edge >> 1, NEXT_EDGE + (edge & 1)])


@helper
def _push(nodes: Array, edge: int, node: int) -> None:
    nodes[edge >> 1, NEXT_EDGE + (edge & 1)] = nodes[node, FIRST_EDGE]
    nodes[node, FIRST_EDGE] = edge


@bare_kernel
def _link(nodes: Array, first: int, end: int) -> None:
    for edge in range(2 * first, 2 * end):
        operand = nodes[edge >> 1, LEFT + (edge & 1)] >> 1
        _push(nodes, edge, operand)
        nodes[operand, READERS] += 1


@bare_kernel
def _move_readers(nodes: Array, node: int, literal: int) -> int:
    """Returns how many of them are outputs."""
    edge, outputs = nodes[node, FIRST_EDGE], nodes[node, READERS]
    nodes[literal >> 1, READERS] += outputs
    nodes[node, FIRST_EDGE], nodes[node, READERS] = NO_EDGE, 0
    while edge != NO_EDGE:
        following, side = next_edge(nodes, edge), LEFT + (edge & 1)
        nodes[edge >> 1, side] = literal ^ nodes[edge >> 1, side] & 1
        _push(nodes, edge, literal >> 1)
        edge, outputs = following, outputs - 1
    return int(outputs)


@bare_kernel
def _drop(nodes: Array, inputs: int, node: int) -> None:
    """The gates that wait to go have no edges left, so that column links them in a stack."""
    gone = node if node > inputs and not nodes[node, READERS] else 0
    while gone:
        waiting = nodes[gone, FIRST_EDGE]
        for edge in range(2 * gone, 2 * gone + 2):
            operand = nodes[gone, LEFT + (edge & 1)] >> 1
            row, column = operand, FIRST_EDGE
            while nodes[row, column] != edge:
                row, column = nodes[row, column] >> 1, NEXT_EDGE + (nodes[row, column] & 1)
            nodes[row, column] = next_edge(nodes, edge)
            nodes[operand, READERS] -= 1
            if operand > inputs and not nodes[operand, READERS]:
                nodes[operand, FIRST_EDGE], waiting = waiting, operand
        nodes[gone, FIRST_EDGE], gone = NO_EDGE, waiting
