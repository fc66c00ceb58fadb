"""The windows through which the optimiser looks at one node of a network.

A window is a cut of a few leaves under the node, with the gates that those leaves determine. Each has a truth table
over the leaves. The node's value matters only on the rows where flipping it shows outside the window.

While a window is open, each of its nodes has its row of the tables in the column SLOT, counted from 1. ABOVE marks the
root and the gates that depend on it.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from revcomp.ir.network import AND, XOR
from revcomp.support.arrays import Array, all_inputs
from revcomp.support.jit import bare_kernel, helper, kernel, scramble
from revcomp.synthesis.networks.editable import (
    ABOVE,
    FIRST_EDGE,
    KIND,
    LEFT,
    MARK,
    NO_EDGE,
    READERS,
    RIGHT,
    SLOT,
    next_edge,
)

_OVERSHOOT = 4
_MOST_READERS = 24
"""A signal with more, such as a select line, is not searched for neighbours."""


@cache
def variables(count: int) -> Array:
    """The truth tables of so many leaves, in words."""
    bits = np.tile(all_inputs(count), max(1, 64 >> count))
    return np.asarray(np.packbits(bits, bitorder="little").view(np.int64).reshape(count, bits.shape[1] // 64))


@helper
def _price(nodes: Array, leaf: int, tight: bool) -> int:
    """Of opening a leaf. A node's MARK is 1 once it is seen, and 1 more for each reader that has been opened."""
    price = 0
    for side in range(LEFT, RIGHT + 1):
        price += 4 * (nodes[nodes[leaf, side] >> 1, MARK] == 0)
    if tight:
        price -= 2 if nodes[leaf, MARK] > nodes[leaf, READERS] else int(nodes[leaf, READERS] > _MOST_READERS)
    return price


@kernel
def cut(nodes: Array, inputs: int, root: int, most: int, tight: bool, chance: int) -> Array:
    """Leaves under the root. Each step opens the leaf that adds the fewest, which follows paths that meet again.

    A `tight` cut opens first what only the root needs, then decoded select lines. It may pass the limit on its way,
    and ends at the last step that added no leaf.
    """
    room = np.empty((3, 10 * most + 2), np.int64)
    seen, leaves, last = room[0], room[1], room[2]
    seen[0], seen[1], leaves[0], nodes[0, MARK], nodes[root, MARK] = 0, root, root, 1, 1
    marked, count, kept = 2, 1, 0
    while marked < 10 * most:
        best, least = -1, 9
        for i in range(count):
            if leaves[i] > inputs and _price(nodes, leaves[i], tight) < least:
                best, least = i, _price(nodes, leaves[i], tight)
        opened, before = leaves[max(best, 0)], marked
        if best < 0 or count + _price(nodes, opened, False) // 4 - 1 > most + _OVERSHOOT * tight:
            break
        count -= 1
        leaves[best] = leaves[count]
        for side in range(LEFT, RIGHT + 1):
            operand = nodes[opened, side] >> 1
            if not nodes[operand, MARK]:
                chance = scramble(chance)
                at = (chance >> 20) % (count + 1)
                leaves[count] = leaves[at]
                leaves[at], seen[marked], nodes[operand, MARK] = operand, operand, 1
                count, marked = count + 1, marked + 1
            nodes[operand, MARK] += 1
        if count <= most and (marked - before < 2 or not tight or opened == root):
            kept = count
            for i in range(count):
                last[i] = leaves[i]
    for i in range(marked):
        nodes[seen[i], MARK] = 0
    return np.asarray(last[:kept])


@helper
def _has_operands(nodes: Array, gate: int) -> bool:
    return bool(nodes[nodes[gate, LEFT] >> 1, SLOT] > 0) and bool(nodes[nodes[gate, RIGHT] >> 1, SLOT] > 0)


@helper
def _cone(nodes: Array, root: int, inside: Array, count: int) -> int:
    """Adds the gates between the leaves and the root. MARK leads from each back to the gate that asked for it."""
    node = root
    while not nodes[root, SLOT]:
        if _has_operands(nodes, node):
            inside[count], count = node, count + 1
            asker = nodes[node, MARK]
            nodes[node, SLOT], nodes[node, MARK] = count, 0
            node = asker
        else:
            operand = nodes[node, RIGHT if nodes[nodes[node, LEFT] >> 1, SLOT] else LEFT] >> 1
            nodes[operand, MARK] = node
            node = operand
    return count


@helper
def _neighbours(nodes: Array, inside: Array, count: int, most: int) -> int:
    """Adds the gates that the window determines, until it has `most`."""
    at = 0
    while at < count <= most:
        is_searched = nodes[inside[at], READERS] <= _MOST_READERS or 8 * most > len(nodes)
        edge = nodes[inside[at], FIRST_EDGE] if is_searched else NO_EDGE
        while edge != NO_EDGE:
            reader = edge >> 1
            if not nodes[reader, SLOT] and _has_operands(nodes, reader):
                inside[count], count = reader, count + 1
                nodes[reader, SLOT] = count
                nodes[reader, ABOVE] = nodes[nodes[reader, LEFT] >> 1, ABOVE] | nodes[nodes[reader, RIGHT] >> 1, ABOVE]
            edge = next_edge(nodes, edge)
        at += 1
    return count


@helper
def _evaluate(nodes: Array, gate: int, plain: Array, own: Array) -> None:
    """Writes the gate's row of `own`, from which it also takes the operands that depend on the root."""
    a, b = nodes[gate, LEFT], nodes[gate, RIGHT]
    left = (own if nodes[a >> 1, ABOVE] else plain)[nodes[a >> 1, SLOT]]
    right = (own if nodes[b >> 1, ABOVE] else plain)[nodes[b >> 1, SLOT]]
    row, is_xor = own[nodes[gate, SLOT]], nodes[gate, KIND] == XOR
    for word in range(len(row)):
        x, y = left[word] ^ -(a & 1), right[word] ^ -(b & 1)
        row[word] = x ^ y if is_xor else x & y


@helper
def _shows_outside(nodes: Array, node: int) -> bool:
    edge, outside = nodes[node, FIRST_EDGE], nodes[node, READERS]
    while edge != NO_EDGE:
        edge, outside = next_edge(nodes, edge), outside - nodes[edge >> 1, ABOVE]
    return bool(outside > 0)


@kernel
def opened(nodes: Array, root: int, leaves: Array, columns: Array, most: int) -> tuple[Array, Array]:
    """The window's nodes and tables. The leaves have the tables `columns`.

    The nodes are the constant, the leaves, and then the gates in order. Table 0 says which rows matter.
    """
    inside, words = np.empty(len(nodes), np.int64), columns.shape[1]
    for i in range(len(leaves) + 1):
        inside[i] = leaves[i - 1] if i else 0
        nodes[inside[i], SLOT] = i + 1
    count = _cone(nodes, root, inside, len(leaves) + 1)
    nodes[root, ABOVE] = 1
    count = _neighbours(nodes, inside, count, most)
    both = np.empty((2, count + 1, words), np.int64)
    tables, flipped = both[0], both[1]
    for slot in range(len(leaves) + 2):
        for word in range(words):
            tables[slot, word] = columns[slot - 2, word] if slot > 1 else 0
    for slot in range(len(leaves) + 2, count + 1):
        gate = inside[slot - 1]
        _evaluate(nodes, gate, tables, tables)
        if gate == root:
            for word in range(words):
                flipped[slot, word] = ~tables[slot, word]
        elif nodes[gate, ABOVE]:
            _evaluate(nodes, gate, tables, flipped)
        for word in range(words if nodes[gate, ABOVE] and _shows_outside(nodes, gate) else 0):
            tables[0, word] |= flipped[slot, word] ^ tables[slot, word]
    return inside[:count], tables


@bare_kernel
def close(nodes: Array, inside: Array) -> None:
    for node in inside:
        nodes[node, SLOT], nodes[node, ABOVE] = 0, 0


@kernel
def owned(nodes: Array, inputs: int, root: int, leaves: Array, most: int, chance: int) -> tuple[Array, int]:
    """Gates over the leaves that nothing else needs if the root goes, and how many are ANDs, up to `most`.

    MARK counts each node's readers among them.
    """
    room = np.empty((2, len(nodes)), np.int64)
    found, waiting = room[0], room[1]
    waiting[0], count, left, ands = root, 0, 1, 0
    for leaf in leaves:
        nodes[leaf, MARK] = nodes[leaf, READERS]
    while left:
        chance = scramble(chance)
        at = (chance >> 20) % left
        node, left = waiting[at], left - 1
        waiting[at] = waiting[left]
        if nodes[node, KIND] != AND or ands < most:
            found[count], count, ands = node, count + 1, ands + (nodes[node, KIND] == AND)
            for side in range(LEFT, RIGHT + 1):
                below = nodes[node, side] >> 1
                nodes[below, MARK] += 1
                if nodes[below, MARK] == nodes[below, READERS] and below > inputs:
                    waiting[left], left = below, left + 1
    for i in range(2 * count):
        nodes[nodes[found[i >> 1], LEFT + (i & 1)] >> 1, MARK] = 0
    for leaf in leaves:
        nodes[leaf, MARK] = 0
    return found[:count], ands
