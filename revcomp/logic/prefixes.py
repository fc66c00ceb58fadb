"""Sums of logarithmic AND depth, as XOR-AND graphs.

A run of bits *generates* a carry, or *propagates* one. Sklansky's adder (1960; second hand) splits a word in halves,
and joins the low half's last carry to every bit of the high half at once. For n bits that is lg n + 1 layers, and
about n lg n ANDs. More than two numbers are first made two, by layers of full adders (Dadda, 1965; second hand).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

from revcomp.logic.xor_and import ZERO, Signal, XorAndGraph

Bit = TypeVar("Bit")
Group: TypeAlias = tuple[int, Sequence[Bit]]
"""A column, and two or three of its bits."""


def carries(graph: XorAndGraph, a: Sequence[Signal], b: Sequence[Signal], carry: Signal = ZERO) -> list[Signal]:
    """The carry out of each position of a + b + carry."""
    generates = [graph.majority(x, y, ZERO if i else carry) for i, (x, y) in enumerate(zip(a, b, strict=True))]
    propagates, half = [x ^ y for x, y in zip(a, b, strict=True)], 1
    while half < len(a):
        for i in (i for i in range(len(a)) if i & half):
            last = i // half * half - 1
            generates[i] = graph.all([propagates[i], generates[last]], generates[i])
            if i >= 2 * half:  # Nothing comes into the lowest run.
                propagates[i] = graph.all([propagates[i], propagates[last]])
        half *= 2
    return generates


def two_rows(
    columns: Sequence[Sequence[Bit]], add_up: Callable[[list[Group[Bit]]], list[tuple[Bit, Bit]]]
) -> list[list[Bit]]:
    """Columns of at most two bits with the same total, but for carries out of the last.

    `add_up` is given one layer's groups, and returns the sum and the carry of each.
    """
    left, heights = [list(column) for column in columns], [2]
    while heights[-1] < max(map(len, left), default=0):
        heights.append(heights[-1] * 3 // 2)
    for height in reversed(heights[:-1]):
        groups, incoming = list[Group[Bit]](), 0
        for i, column in enumerate(left):
            excess, incoming = len(column) + incoming - height, 0
            while excess > 0:
                size = min(3, excess + 1)
                groups.append((i, column[:size]))
                del column[:size]
                excess, incoming = excess - size + 1, incoming + 1
        for (i, _), (total, carry) in zip(groups, add_up(groups), strict=True):
            left[i].append(total)
            if i + 1 < len(left):
                left[i + 1].append(carry)
    return left


def column_sum(graph: XorAndGraph, columns: Sequence[Sequence[Signal]]) -> list[Signal]:
    """A bit of the total for each column."""

    def add_up(groups: list[Group[Signal]]) -> list[tuple[Signal, Signal]]:
        triples = ([*bits, ZERO][:3] for _, bits in groups)
        return [(a ^ b ^ c, graph.majority(a, b, c)) for a, b, c in triples]

    pairs = [[*column, ZERO, ZERO] for column in two_rows(columns, add_up)]
    a, b = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    return [x ^ y ^ carry for x, y, carry in zip(a, b, [ZERO, *carries(graph, a[:-1], b[:-1])], strict=False)]
