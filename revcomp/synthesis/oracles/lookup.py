"""y ^= f(x) from a table, spending clean ancillas on shared monomials and unary iteration.

Split x into low and high bits. Every monomial of the low bits is computed once. The monomials of the high bits are
then visited one after another, as in unary iteration (Babbush et al., arXiv:1805.03662), on a short stack of flags.
What each adds to the outputs is a matrix over the low monomials, and takes one Toffoli per unit of its rank:

    y ^= Σ  high monomial · (parity of low monomials) · (set of outputs)

For N entries of b bits and K low monomials that is K + Nb/K Toffolis with measurement, the cost of QROAM on as many
wires (Berry et al., arXiv:1902.02134; second hand). On borrowed wires the walk runs twice, before and after the
monomials are toggled, so what those wires held cancels: 4K + 2Nb/K. To clear a loaded entry, the outputs are measured
and every product becomes a sign, which leaves only the monomials: about 2√N.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from revcomp.algebra import linear
from revcomp.circuit.gate import FRAME, Gate, around, fan_out, flip, with_role, within
from revcomp.ir.expression import Lookup
from revcomp.ir.steps.updates import Load, Xor
from revcomp.logic.facts import normal_form
from revcomp.support.arrays import Array, from_bits, mask_of, ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.dont_cares import fillings
from revcomp.synthesis.oracles.esop import is_worth_a_table, rival_toffolis
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE

_WIDEST = 16
_MAY_BE_OVERESTIMATED = 2


class _Layout(NamedTuple):
    """`wire` holds each monomial of the `low` bits, and `terms` gives each high monomial's rows of those."""

    low: int
    wire: dict[int, int]
    terms: dict[int, list[int]]
    flags: Sequence[int]
    borrowed: bool


def route(step: Xor, request: Request) -> Offers:
    listed = request.resources.statement or isinstance(step.value, Lookup) or step.inputs <= QUICK_TABLE
    if not 2 <= step.inputs <= _WIDEST or not listed or (request.flat and not request.chosen):
        return
    if not is_worth_a_table(step, request) or rival_toffolis(step, request) < 2 ** (step.inputs / 2):
        return
    *_, columns = fillings(*step.columns())
    coefficients = normal_form(columns)
    if rival_toffolis(step, request) < 2 * math.sqrt(np.count_nonzero(coefficients)):
        return
    layouts = list(_layouts(coefficients, step, request))
    if isinstance(step, Load) and request.resources.backward:
        layout = min(layouts, key=lambda layout: _estimate(layout, request, True))
        whole = len(layout.flags) >= step.inputs - layout.low - 1
        yield candidate(_gates(layout, step.inputs, request, True), settled=whole)
        if whole:
            return
    count = 2 if step.inputs > 12 or not request.resources.statement else 4
    too_dear = _MAY_BE_OVERESTIMATED * rival_toffolis(step, request) * request.price(2)
    for layout in sorted(layouts, key=lambda layout: _estimate(layout, request, False))[:count]:
        if _estimate(layout, request, False) <= too_dear:
            yield candidate(_gates(layout, step.inputs, request, False))


def _layouts(coefficients: Array, step: Xor, request: Request) -> Iterator[_Layout]:
    for low in range(1, step.inputs + 1):
        monomials = _low_monomials(coefficients, low)
        rows, wanted = coefficients.reshape(step.outputs, -1, 1 << low), max(0, step.inputs - low - 1)
        borrowed = len(monomials) > len(request.clean)
        if borrowed and len(monomials) > len(request.dirty):
            return
        terms = {int(h): from_bits(rows[:, h].T).tolist() for h in np.flatnonzero(rows.any(axis=(0, 2)))}
        wire = {1 << i: i for i in range(low)} | dict(
            zip(monomials, request.dirty if borrowed else request.clean, strict=False)
        )
        flags = request.clean[0 if borrowed else len(monomials) :][:wanted]
        for depth in range(max(0, len(flags) - (request.resources.statement and not request.measure)), len(flags) + 1):
            yield _Layout(low, wire, terms, flags[:depth], borrowed)


def _gates(layout: _Layout, inputs: int, request: Request, erasing: bool) -> list[Gate]:
    low, wire, terms, flags, borrowed = layout
    compute = {m: flip(target, wire[m & m - 1], wire[m & -m]) for m, target in wire.items() if m & m - 1}
    walk = _Walk(terms, wire, low, inputs, flags, request.gate_set.quantum, erasing)
    if not borrowed:
        return within(list(compute.values()), walk.visit(0, []))
    toggle = [gate for m, gate in reversed(compute.items()) if m.bit_count() > 2] + list(compute.values())
    junk = {high: [row & mask_of(compute) for row in rows] for high, rows in terms.items()}
    again = _Walk(junk, wire, low, inputs, flags, request.gate_set.quantum, False)
    return again.visit(0, []) + around(with_role(FRAME, toggle), walk.visit(0, []))


def _low_monomials(coefficients: Array, low: int) -> list[int]:
    """The products of two or more low bits that some output uses, and those that they are built from."""
    needed = set()
    for monomial in np.flatnonzero(coefficients.reshape(-1, 1 << low).any(axis=0)).tolist():
        while monomial & monomial - 1:
            needed.add(monomial)
            monomial &= monomial - 1
    return sorted(needed)


def _estimate(layout: _Layout, request: Request, erasing: bool) -> float:
    depth, monomials = len(layout.flags), len(layout.wire) - layout.low
    clean = len(request.clean) > (depth if layout.borrowed else depth + monomials)
    total = 0.0
    for high, rows in layout.terms.items():
        beyond = max(0, high.bit_count() - 1 - depth)
        if erasing:
            total += 2 * beyond * sum(row.bit_count() for row in rows) * request.price(2)
        elif high:
            rank = len(linear.factor([row >> 1 for row in rows])[0])
            total += rank * request.lowered_price(2 + beyond + request.resources.controls, clean)
        if 1 < high.bit_count() <= depth + 1:
            total += (1 if request.measure else 1.5) * request.price(2)
    if layout.borrowed:
        return (2 * total + 4 * monomials * request.price(2)) * (1 + erasing * 1e6)
    return total + (1 if request.measure else 2) * monomials * request.price(2)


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
        erasing: bool,
    ) -> None:
        self.erasing = erasing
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
            if x >= 0:
                gates += self.visit(child, [flag])
        return gates

    def act(self, rows: list[int], controls: list[int]) -> list[Gate]:
        """Adds to each output the AND of the controls times its row's parity of low monomials."""
        if self.erasing:  # Nothing reads an output, so each gate can become a sign.
            pairs = ((self.inputs + j, monomial) for j, row in enumerate(rows) for monomial in ones(row))
            return [
                flip(target, *controls, *([self.wire.get(monomial, 0)] if monomial else []))
                for target, monomial in pairs
            ]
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
