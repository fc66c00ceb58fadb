"""y ^= f(x) from a table, spending clean ancillas on shared monomials and unary iteration.

Split x into low and high bits. Every monomial of the low bits is computed once. The monomials of the high bits are
then visited one after another, as in unary iteration (Babbush et al., arXiv:1805.03662), on a short stack of flags.
What each adds to the outputs is a matrix over the low monomials, and takes one Toffoli per unit of its rank:

    y ^= Σ  high monomial · (parity of low monomials) · (set of outputs)
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from revcomp.circuit.gate import FRAME, Gate, around, fan_out, flip, with_role, within
from revcomp.function import linear
from revcomp.function.facts import normal_form
from revcomp.function.steps import Xor
from revcomp.support.arrays import Array, from_bits, ones
from revcomp.synthesis.dont_cares import fillings
from revcomp.synthesis.oracles.esop import tabulable
from revcomp.synthesis.request import Offers, Request, draft

_WIDEST = 16


def route(step: Xor, request: Request) -> Offers:
    if not 2 <= step.inputs <= _WIDEST or not tabulable(step) or (request.flat and not request.chosen):
        return
    *_, columns = fillings(*step.columns())
    coefficients, options = normal_form(columns), []
    for low in range(1, step.inputs + 1):
        monomials = _low_monomials(coefficients, low)
        if len(monomials) > len(request.clean):
            break
        wire = {1 << i: i for i in range(low)} | dict(zip(monomials, request.clean, strict=False))
        flags = request.clean[len(monomials) :][: max(0, step.inputs - low - 1)]
        spare = len(request.clean) - len(monomials)
        rows = coefficients.reshape(step.outputs, -1, 1 << low)
        terms = {int(h): from_bits(rows[:, h].T).tolist() for h in np.flatnonzero(rows.any(axis=(0, 2)))}
        options += [
            (
                _estimate(terms, depth, spare > depth, request) + 2 * len(monomials) * request.price(2),
                low,
                depth,
                wire,
                terms,
                flags,
            )
            for depth in range(max(0, len(flags) - 1), len(flags) + 1)
        ]
    for _, low, depth, wire, terms, flags in sorted(options, key=lambda option: option[0])[
        : 2 if step.inputs > 12 else 4
    ]:
        compute = [flip(target, wire[m & m - 1], wire[m & -m]) for m, target in wire.items() if m & m - 1]
        walk = _Walk(terms, wire, low, step.inputs, flags[:depth], request.gate_set.quantum)
        yield draft(within(compute, walk.visit(0, [])))


def _low_monomials(coefficients: Array, low: int) -> list[int]:
    """The products of two or more low bits that some output uses, and those that they are built from."""
    needed = set()
    for monomial in np.flatnonzero(coefficients.reshape(-1, 1 << low).any(axis=0)).tolist():
        while monomial & monomial - 1:
            needed.add(monomial)
            monomial &= monomial - 1
    return sorted(needed)


def _estimate(terms: dict[int, list[int]], depth: int, clean: bool, request: Request) -> float:
    total = 0.0
    for high, rows in terms.items():
        beyond = max(0, high.bit_count() - 1 - depth)
        rank = len(linear.factor([row >> 1 for row in rows])[0])
        total += (high > 0) * rank * request.lowered_price(2 + beyond + request.site.controls, clean)
        total += 1.5 * request.price(2) * (1 < high.bit_count() <= depth + 1)
    return total


class _Walk:
    """A depth-first walk over the high monomials. A child has one more bit, below all of its parent's."""

    def __init__(
        self,
        terms: dict[int, list[int]],
        wire: dict[int, int],
        low: int,
        inputs: int,
        flags: Sequence[int],
        mirror: bool,
    ) -> None:
        self.terms, self.wire, self.low, self.inputs, self.flags, self.mirror = terms, wire, low, inputs, flags, mirror
        self.needed = {high >> i << i for high in terms for i in range(inputs)}

    def visit(self, high: int, controls: list[int]) -> list[Gate]:
        """The gates for this monomial and those below it, given wires whose AND it is."""
        gates = self.act(self.terms.get(high, []), controls)
        below = ones(high)[0] if high else self.inputs - self.low
        children = [(high | 1 << i, self.low + i) for i in range(below) if high | 1 << i in self.needed]
        level = high.bit_count() - 1
        if not 0 <= level < len(self.flags):
            return gates + [gate for child, x in children for gate in self.visit(child, [*controls, x])]
        flag = self.flags[level]
        if self.mirror:  # Two Toffolis with wrong phases cost about as much as one exact one.
            return gates + [
                g for child, x in children for g in within([flip(flag, *controls, x)], self.visit(child, [flag]))
            ]
        # One Toffoli turns a child's flag into the next child's.
        for (_, before), (child, x) in pairwise([(0, -1), *children, (0, -1)]) if children else ():
            change = [flip(x, before)] if min(x, before) >= 0 else []
            gates += with_role(FRAME, around(change, [flip(flag, *controls, x if x >= 0 else before)]))
            gates += self.visit(child, [flag]) if x >= 0 else []
        return gates

    def act(self, rows: list[int], controls: list[int]) -> list[Gate]:
        """Adds to each output the AND of the controls times its row's parity of low monomials."""
        gates = []
        basis, uses = linear.factor([row >> 1 for row in rows])
        for parity, outputs in zip(basis, linear.transpose(uses, len(basis)), strict=True):
            pivot, *others = (self.wire[monomial] for monomial in ones(parity << 1))
            targets = [self.inputs + j for j in ones(outputs)]
            frame = with_role(FRAME, [flip(pivot, other) for other in others])
            gates += around(frame, fan_out(targets, [flip(targets[0], *controls, pivot)]))
        targets = [self.inputs + j for j, row in enumerate(rows) if row & 1]
        if len(controls) > 1 and targets:
            return gates + fan_out(targets, [flip(targets[0], *controls)])
        return gates + [flip(target, *controls) for target in targets]
