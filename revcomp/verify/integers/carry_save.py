"""Sums and products of words, column by column.

A solver cannot match two multipliers that add their rows in different orders. `words` adds row after row, as in-place
circuits do. Here each column is a queue whose first three bits become one and a carry, as in circuits with a wire for
every AND.
"""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.verify.integers import words
from revcomp.verify.integers.words import Word
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph


def total(graph: Graph, terms: Sequence[Word], width: int) -> Word:
    """A sign bit s weighs -2^i, which is what 2^i·(not s) - 2^i comes to."""
    size = min(width, max(map(len, terms), default=1) + len(terms).bit_length())
    natural = [[*term[:-1], term[-1] ^ 1] for term in terms]
    offset = sum(int(bit == TRUE) << i for term in natural for i, bit in enumerate(term))
    offset -= sum(1 << len(term) - 1 for term in terms)
    result, carries = [], list[int]()
    for i in range(size):
        column = (
            [term[i] for term in natural if i < len(term) and term[i] > TRUE]
            + carries
            + ([TRUE] if offset >> i & 1 else [])
        )
        digit, carries = column[0] if column else FALSE, []
        for b, c in zip(column[1::2], [*column[2::2], FALSE], strict=False):
            carries += filter(None, [graph.majority(digit, b, c)] if i + 1 < size else [])
            digit = graph.xor(graph.xor(digit, b), c)
        result.append(digit)
    return words.trimmed(result)


def product(graph: Graph, a: Word, b: Word, width: int) -> Word:
    """The factor with fewer bits picks the rows. The row of its sign is subtracted."""
    a, b = (b, a) if sum(map(bool, b)) > sum(map(bool, a)) else (a, b)
    rows = []
    for i, bit in enumerate(b[:width]):
        row = [FALSE] * i + [graph.both(bit, x) for x in a[: width - i]]
        if bit == FALSE:
            continue
        if i < len(b) - 1:
            rows.append(row)
        else:  # The sign bit's row is subtracted.
            rows += [words.flipped(graph, row), words.number(1)]
    return total(graph, rows, width)
