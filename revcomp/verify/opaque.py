"""Meanings that do not look into statements. They prove a plan that only calls its step's own, in any valid order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from revcomp.ir.statements import Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.promises import promises_of
from revcomp.ir.steps.updates import Add, Xor
from revcomp.verify.meaning import Meaning
from revcomp.verify.solvers.graph import Graph, Unsupported

_MOST_TERMS = 1 << 8
"""A longer sum starts afresh, since each term takes work in proportion to the others."""


class Opaque(Meaning):
    """Takes each of the step's statements as an unknown function of its wires.

    The steps that only the calls have, such as those that compute a flag, keep their meaning.
    """

    def __init__(self, graph: Graph, root: Step) -> None:
        super().__init__(graph)
        self.root, self.statements, self.in_root = root, set[Step](), False

    def run(self, step: Step, bits: Sequence[int], backward: bool = False) -> list[int]:
        outer, self.in_root = self.in_root, self.in_root or step is self.root
        after = super().run(step, bits, backward)
        self.in_root = outer
        return after

    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        if self.in_root and step is not self.root and not isinstance(step, Store):
            self.statements.add(step)
        if step in self.statements:
            return self.unknown_step(step, bits, backward)
        return super().act(step, bits, backward)


class Commuting(Opaque):
    """Also knows that the order of a register's XORs does not matter, nor that of its additions."""

    def __init__(self, graph: Graph, root: Step) -> None:
        if not isinstance(root, Block):
            raise Unsupported
        super().__init__(graph, root)
        self.sums: dict[Hashable, tuple[tuple[int, ...], dict[Hashable, int]]] = {}
        """What some words were at first, and how often each term has been added since."""

    def unknown_step(self, step: Step, bits: Sequence[int], backward: bool) -> list[int]:
        if not isinstance(step, Xor | Add) or promises_of(step) or getattr(step, "free", None):
            return super().unknown_step(step, bits, backward)
        kind, inputs, word = type(step), tuple(bits[: step.inputs]), tuple(bits[step.inputs :])
        first, terms = self.sums.get((kind, word), (word, {}))
        if len(terms) > _MOST_TERMS:
            first, terms = word, {}
        count = terms.get((step, inputs), 0) + (-1 if backward else 1)
        terms = terms | {(step, inputs): count % 2 if kind is Xor else count}
        terms = {term: times for term, times in terms.items() if times}
        result = self.unknown((kind, first, frozenset(terms.items())), len(word)) if terms else list(first)
        self.sums[kind, tuple(result)] = first, terms
        return [*inputs, *result]
