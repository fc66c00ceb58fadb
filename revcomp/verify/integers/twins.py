"""Proves two long expressions equal, where they apply the same operations to operands that are spelt differently.

Given two sums of many terms whole, a solver may not find that each term equals its twin. So each pair is proved alone.
"""

from __future__ import annotations

from collections.abc import Iterator

from revcomp.ir.expression import Apply, Expr, reads_of
from revcomp.verify.integers import words
from revcomp.verify.meaning import Meaning
from revcomp.verify.miters import MOST_NODES, Miter, counterexample
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported

_FEWEST = 4
"""With fewer pairs, the solver does as well on the whole."""


def equal_by_twins(first: Expr, second: Expr, effort: int) -> bool:
    """True only if the two have the same value on every input. False says nothing."""
    twins = list(_twins(first, second, set()))
    try:
        return len(twins) >= _FEWEST and all(_are_equal(a, b, effort) for a, b in twins)
    except Unsupported:
        return False


def _twins(a: Expr, b: Expr, seen: set[tuple[Expr, Expr]]) -> Iterator[tuple[Expr, Expr]]:
    """The outermost operands at which the two differ in form."""
    if a == b or (a, b) in seen:
        return
    seen.add((a, b))
    if isinstance(a, Apply) and isinstance(b, Apply) and (a.op, len(a.args)) == (b.op, len(b.args)):
        for pair in zip(a.args, b.args, strict=True):
            yield from _twins(*pair, seen)
    else:
        yield a, b


def _are_equal(a: Expr, b: Expr, effort: int) -> bool:
    graph, read = Graph(MOST_NODES), reads_of(a, b)
    meaning, start = Meaning(graph), [graph.input() if read >> wire & 1 else FALSE for wire in range(read.bit_length())]
    goals = [graph.xor(*pair) for pair in words.pairs(meaning.word(a, start), meaning.word(b, start))]
    goals += [*meaning.faults, *(need ^ 1 for need in meaning.needs)]
    return counterexample(Miter(graph, start, goals, TRUE), effort) is None
