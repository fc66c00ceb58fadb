"""Picks the nodes of an open window from which its root may be built again, and the parities that a decision may test.

While they are picked, MARK holds each one's position, counted from 1, and -1 on the gates that are to go.
"""

from __future__ import annotations

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel, scramble
from revcomp.synthesis.networks.decisions import FIRST_SIGNAL, MOST_SIGNALS
from revcomp.synthesis.networks.editable import ABOVE, LEFT, MARK, READERS, RIGHT

_PAIRED = 6
_MOST_TESTS = 4 * MOST_SIGNALS
_SELECT_LINE = 16
"""A signal with this many readers is decided on first."""


@helper
def _take(nodes: Array, node: int, signals: Array, count: int) -> int:
    if node == 0 or nodes[node, MARK] or nodes[node, ABOVE] or count == MOST_SIGNALS:
        return count
    signals[count], nodes[node, MARK] = node, count + 1
    return count + 1


@helper
def _in_a_fixed_order(nodes: Array, leaves: Array, signals: Array) -> int:
    for count in range(len(leaves)):
        first, least = 0, 2 * len(nodes)
        for leaf in leaves:
            rank = leaf + len(nodes) * (nodes[leaf, READERS] < _SELECT_LINE)
            if not nodes[leaf, MARK] and rank < least:
                first, least = leaf, rank
        _take(nodes, first, signals, count)
    return len(leaves)


@helper
def _pair(tests: Array, count: int, first: int, second: int) -> int:
    """Adds the test for two signals by their marks, unless it is there."""
    if min(first, second) < 1 or first == second or count == len(tests):
        return count
    test = (1 << first | 1 << second) << FIRST_SIGNAL - 1
    for i in range(count):
        if tests[i] == test:
            return count
    tests[count] = test
    return count + 1


@kernel
def signals_and_tests(
    nodes: Array, inside: Array, leaves: Array, going: Array, afresh: bool, chance: int
) -> tuple[Array, Array]:
    """The nearest signals come first. With `afresh` they are just the leaves."""
    room = np.empty((2, _MOST_TESTS), np.int64)
    signals, tests = room[0], room[1]
    for gate in going:
        nodes[gate, MARK] = -1
    count = _in_a_fixed_order(nodes, leaves, signals) if afresh else 0
    for i in range(0 if afresh else 2 * len(going)):
        count = _take(nodes, nodes[going[i >> 1], LEFT + (i & 1)] >> 1, signals, count)
    near, eligible = min(count, _PAIRED), 0
    for leaf in leaves:
        count = _take(nodes, leaf, signals, count)
    for node in inside:
        eligible += node > 0 and not nodes[node, MARK] and not nodes[node, ABOVE]
    for node in inside[: 0 if afresh else len(inside)]:  # Each is as likely as any other to get one of the places left.
        if node > 0 and not nodes[node, MARK] and not nodes[node, ABOVE]:
            chance = scramble(chance)
            if (chance >> 20) % eligible < MOST_SIGNALS - count:
                count = _take(nodes, node, signals, count)
            eligible -= 1

    tested = count
    for i in range(count):
        tests[i] = 1 << FIRST_SIGNAL + i
    for i in range(near * near):
        tested = _pair(tests, tested, i // near + 1, i % near + 1)
    for i in range(len(going) + min(len(inside), _PAIRED**2)):
        gate = going[i] if i < len(going) else inside[i - len(going)]
        tested = _pair(tests, tested, nodes[nodes[gate, LEFT] >> 1, MARK], nodes[nodes[gate, RIGHT] >> 1, MARK])
    for node in inside:
        nodes[node, MARK] = 0
    return signals[:count], tests[:tested]
