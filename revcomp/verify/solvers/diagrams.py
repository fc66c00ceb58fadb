"""Binary decision diagrams (Bryant, 1986; second hand), for carry chains, comparisons and counts.

With the registers' bits interleaved, those have diagrams of linear or quadratic size, whatever circuit computes them.
The kernel is our own because its budget must be a count of steps, the same on every machine. An edge is twice a
node's number, plus 1 if it is inverted. Node 0 is false, and no low edge is inverted.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel
from revcomp.verify.solvers.graph import AND, INPUT, Graph, Unsupported

_LEVEL, _LOW, _HIGH = range(3)
_A, _B, _INVERT, _TOP, _FIRST = range(5)
"""The columns of a call on the stack: its operands, whether its result is inverted, its level, and its low result."""
_PENDING, _GAVE_UP = -1, -2


def satisfy(graph: Graph, goals: Sequence[int], assumed: int, work: int, briefly: bool) -> set[int] | None:
    """The input nodes that are 1 in a state where some goal and the assumption hold, or None if there is none.

    It tries four orders of the inputs `briefly`, or else two at length.
    """
    goal_nodes = [graph.both(goal, assumed) for goal in goals]
    cone = graph.cone(goal_nodes)
    by_depth = _by_depth(graph, cone)
    quick = [(order[::step], 16) for step in (1, -1) for order in (by_depth, sorted(by_depth))]
    for order, share in quick if briefly else [(by_depth, 1), (sorted(by_depth), 2)]:
        with contextlib.suppress(Unsupported):
            return _in_order(graph, goal_nodes, cone, order, work // share)
    raise Unsupported


def _in_order(graph: Graph, goal_nodes: list[int], cone: list[int], order: list[int], work: int) -> set[int] | None:
    """The last input of the order lies at the top of the diagrams."""
    index = {node: i for i, node in enumerate([0, *cone])}
    rows = [(INPUT, 0, 0)]
    level = {node: i + 1 for i, node in enumerate(order)}
    for node in cone:
        left, right = (2 * index[side >> 1] + (side & 1) for side in (graph.lefts[node], graph.rights[node]))
        rows.append((graph.kinds[node], level.get(node, left), right))
    wanted = np.zeros(2 * len(rows), np.bool_)
    wanted[[2 * index[goal >> 1] + (goal & 1) for goal in goal_nodes]] = True
    edge, nodes = _build(np.array(rows, np.int64), wanted, len(order), 1 << max(work, 4 * len(order)).bit_length() - 1)
    if edge == _GAVE_UP:
        raise Unsupported
    ones = set()
    if not edge:
        return None
    while edge > 1:
        at, low, high = nodes[edge >> 1].tolist()
        ones.update([] if low ^ edge & 1 else [order[at - 1]])
        edge = (low if low ^ edge & 1 else high) ^ edge & 1
    return ones


def _by_depth(graph: Graph, cone: Sequence[int]) -> list[int]:
    """The inputs, by how many ANDs deep each is first used."""
    depth, first_use = {0: 0}, dict[int, tuple[int, int]]()
    for node in cone:
        below = max(depth[graph.lefts[node] >> 1], depth[graph.rights[node] >> 1])
        depth[node] = below + (graph.kinds[node] == AND)
    for node in reversed(cone):
        use = (depth[node], node) if graph.kinds[node] == AND else first_use.setdefault(node, (len(cone), node))
        for side in (graph.lefts[node] >> 1, graph.rights[node] >> 1):
            first_use[side] = min(first_use.get(side, use), use)
    return sorted((node for node in cone if graph.kinds[node] == INPUT), key=first_use.__getitem__)


@helper
def _mix(a: int, b: int, c: int) -> int:
    return (a * 0x9E3779B1 + b * 0x85EBCA6B + c * 0x27D4EB2F) * 0x2545F491 >> 24


@helper
def _make(level: int, low: int, high: int, nodes: Array, slots: Array, counts: Array) -> int:
    if low == high:
        return low
    invert = low & 1
    low, high = low ^ invert, high ^ invert
    slot = _mix(level, low, high) & len(slots) - 1
    while slots[slot]:
        node = slots[slot]
        if nodes[node, _LEVEL] == level and nodes[node, _LOW] == low and nodes[node, _HIGH] == high:
            return int(2 * node + invert)
        slot = slot + 1 & len(slots) - 1
    node = slots[slot] = counts[0] = counts[0] + 1
    nodes[node, _LEVEL], nodes[node, _LOW], nodes[node, _HIGH] = level, low, high
    return int(2 * node + invert)


@helper
def _side(edge: int, level: int, column: int, nodes: Array) -> int:
    return int(nodes[edge >> 1, column] ^ edge & 1) if nodes[edge >> 1, _LEVEL] == level else edge


@helper
def _apply(kind: int, a: int, b: int, nodes: Array, slots: Array, known: Array, stack: Array, counts: Array) -> int:
    """`counts` holds the nodes made and the steps taken."""
    depth = 0
    while True:
        invert = 0 if kind == AND else (a ^ b) & 1
        a, b = (min(a, b), max(a, b)) if kind == AND else (min(a, b) & ~1, max(a, b) & ~1)
        slot = _mix(kind, a, b) & len(known) - 1
        is_trivial = a < 2 or a ^ b < 2
        if is_trivial and kind == AND:
            result = 0 if a == 0 or a ^ b == 1 else b
        elif is_trivial:
            result = a ^ b ^ invert
        elif known[slot, 0] == 4 * a + kind and known[slot, 1] == b:
            result = known[slot, 2] ^ invert
        else:
            counts[1] += 1
            if counts[1] >= 2 * len(nodes) or counts[0] + len(stack) >= len(nodes):
                return _GAVE_UP
            top = max(nodes[a >> 1, _LEVEL], nodes[b >> 1, _LEVEL])
            stack[depth, _A], stack[depth, _B], stack[depth, _INVERT] = a, b, invert
            stack[depth, _TOP], stack[depth, _FIRST], depth = top, _PENDING, depth + 1
            a, b = _side(a, top, _LOW, nodes), _side(b, top, _LOW, nodes)
            continue
        while depth and stack[depth - 1, _FIRST] != _PENDING:
            depth -= 1
            a, b = stack[depth, _A], stack[depth, _B]
            result = _make(stack[depth, _TOP], stack[depth, _FIRST], result, nodes, slots, counts)
            slot = _mix(kind, a, b) & len(known) - 1
            known[slot, 0], known[slot, 1], known[slot, 2] = 4 * a + kind, b, result
            result ^= stack[depth, _INVERT]
        if not depth:
            return int(result)
        stack[depth - 1, _FIRST], top = result, stack[depth - 1, _TOP]
        a, b = _side(stack[depth - 1, _A], top, _HIGH, nodes), _side(stack[depth - 1, _B], top, _HIGH, nodes)


@kernel
def _build(rows: Array, wanted: Array, levels: int, room: int) -> tuple[int, Array]:
    """The first wanted literal's diagram that is not false. A row is an input's level, or an operation's literals."""
    nodes, slots = np.zeros((room + 2 * levels + 2, 3), np.int32), np.zeros(2 * room, np.int32)
    known, stack = np.zeros((room // 2, 3), np.int32), np.empty((levels + 1, 5), np.int64)
    edges, counts = np.zeros(len(rows), np.int64), np.zeros(2, np.int64)
    for i in range(len(rows)):
        kind, left, right = rows[i, 0], rows[i, 1], rows[i, 2]
        if kind != INPUT:
            a, b = edges[left >> 1] ^ left & 1, edges[right >> 1] ^ right & 1
            edges[i] = _apply(kind, a, b, nodes[: room + levels + 1], slots, known, stack, counts)
        elif i:
            edges[i] = _make(left, 0, 1, nodes, slots, counts)
        if edges[i] == _GAVE_UP:
            return _GAVE_UP, nodes
        for invert in range(2):
            if wanted[2 * i + invert] and edges[i] != invert:
                return int(edges[i] ^ invert), nodes
    return 0, nodes
