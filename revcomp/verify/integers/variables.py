"""Follows the variables of ordinary code as polynomials, so that a running sum is seen to be the sum of its terms.

An assignment to a variable without a type is exact, as `fitting` shows. After a branch, a variable holds
no + holds·(yes - no).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from revcomp.ir.expression import After, Apply, Bits, Const, Expr
from revcomp.ir.operations import Op
from revcomp.ir.statements import Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.verify.fitting import variables_fit
from revcomp.verify.integers.polynomials import ByPolynomials, Polynomial, PolynomialReading, Ring
from revcomp.verify.integers.words import EXACT, Word, sized, trimmed, unsigned
from revcomp.verify.preconditions import has_promises
from revcomp.verify.solvers.graph import Graph, Unsupported


class _Variable(NamedTuple):
    wires: tuple[int, ...]
    ring: Ring
    is_signed: bool

    def word(self, bits: Sequence[int]) -> Word:
        own = [bits[wire] for wire in self.wires]
        return trimmed(own) if self.is_signed else unsigned(own)


def _assigned(step: Step, wires: Sequence[int]) -> Iterator[_Variable]:
    if isinstance(step, Store):
        for target in step.targets:
            ring = Ring(0 if step.exactly else 1 << len(target.wires))
            yield _Variable(tuple(wires[w] for w in target.wires), ring, bool(step.exactly and step.exactly[0] < 0))
    elif isinstance(step, Block):
        for part in step.parts:
            yield from _assigned(part.step, [wires[wire] for wire in part.wires])
    elif isinstance(step, Branch):
        for side in step.inner:
            yield from _assigned(side, wires)


class ByVariables(ByPolynomials):
    """`sums` holds the polynomials of variables, however long."""

    def __init__(self, graph: Graph, unopened: frozenset[Step]) -> None:
        super().__init__(graph, unopened)
        self.sums: dict[tuple[int, ...], tuple[Polynomial, Ring]] = {}
        self.is_in_code = False

    def reading(self, bits: Sequence[int]) -> _Reading:
        return _Reading(self, bits)

    def run(self, step: Step, bits: Sequence[int], backward: bool = False) -> list[int]:
        if self.is_in_code and isinstance(step, Store):
            return self._store(step, bits)
        if self.is_in_code and isinstance(step, Branch) and not step.is_reversible and not has_promises(step):
            return self._branch(step, bits)
        with self.within(code=self.is_in_code and isinstance(step, Block)):
            return super().run(step, bits, backward)

    @contextmanager
    def within(self, code: bool) -> Iterator[None]:
        """Assignments are exact only in the code that `fitting` has looked at."""
        outer, self.is_in_code = self.is_in_code, code
        yield
        self.is_in_code = outer

    def _store(self, step: Store, bits: Sequence[int]) -> list[int]:
        reading, after = self.reading(bits), list(bits)
        for variable, result in zip(_assigned(step, range(step.width)), step.results, strict=True):
            self._assign(after, variable, reading.polynomial(result, variable.ring))
        return after

    def _branch(self, step: Branch, bits: Sequence[int]) -> list[int]:
        holds, sides = self.truth(step.condition, bits), [self.run(side, bits) for side in step.inner]
        after = [self.graph.choose(holds, *pair) for pair in zip(*sides, strict=True)]
        for variable in dict.fromkeys(_assigned(step, range(step.width))):
            ring = variable.ring
            yes, no = (self.polynomial_of(variable.word(side), ring) for side in sides)
            change = ring.product(ring.bit(holds), ring.total((1, yes), (-1, no)))
            self._assign(after, variable, ring.total((1, no), (1, change)))
        return after

    def _assign(self, bits: list[int], variable: _Variable, value: Polynomial) -> None:
        word = sized(self.word_for(value, variable.ring), len(variable.wires))
        for wire, literal in zip(variable.wires, word, strict=True):
            bits[wire] = literal
        if len(value) > 1:
            self.sums.setdefault(tuple(variable.word(bits)), (value, variable.ring))

    def sum_in(self, word: Word, ring: Ring) -> Polynomial | None:
        if tuple(word) not in self.sums:
            return None
        total, own = self.sums[tuple(word)]
        return ring.total((1, total)) if ring.divides(own.modulus) else None

    def polynomial_of(self, word: Word, ring: Ring) -> Polynomial:
        total = self.sum_in(word, ring)
        return super().polynomial_of(word, ring) if total is None else total


class _Reading(PolynomialReading):
    meaning: ByVariables

    def _word(self, expr: Expr, width: int) -> Word:
        meaning = self.meaning
        if isinstance(expr, After):
            if not variables_fit(expr.step):
                raise Unsupported
            with meaning.within(code=True):
                return super()._word(expr, width)
        ring = Ring(0 if width == EXACT else 1 << width)
        if (total := self._sum_in(expr, ring)) is not None:
            return meaning.word_for(total, ring)
        return super()._word(expr, width)

    def _polynomial(self, expr: Expr, ring: Ring) -> Polynomial:
        total = self._sum_in(expr, ring)
        return super()._polynomial(expr, ring) if total is None else total

    def _sum_in(self, expr: Expr, ring: Ring) -> Polynomial | None:
        """The polynomial of a variable that holds a sum."""
        match expr:
            case Bits(wires):
                return self.meaning.sum_in(unsigned([self.bits[wire] for wire in wires]), ring)
            case Apply(Op.SIGNED, (Bits(wires), Const(size))) if size == len(wires):
                return self.meaning.sum_in(trimmed([self.bits[wire] for wire in wires]), ring)
        return None
