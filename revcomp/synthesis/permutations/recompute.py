"""A permutation in place, given a clean register (Bennett, 1973).

x ──●──────⊕──────×──  P(x)      Compute P(x) beside x, clear x by computing P⁻¹ of that, and move it back.
0 ──⊕ P ───● P⁻¹ ─×──  0
"""

from __future__ import annotations

from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Bits, Lookup, bits
from revcomp.ir.steps.blocks import updating
from revcomp.ir.steps.permutations import Table
from revcomp.ir.steps.updates import Load, Xor
from revcomp.logic.facts import as_affine
from revcomp.support.arrays import inverse_of
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE


def route(step: Table, request: Request) -> Offers:
    n = step.width
    if not 3 <= n <= min(16, len(request.clean)) or (n <= 4 and not request.chosen):
        return
    x, y = range(n), request.clean[:n]
    # Where this route wins, it is by the lookup route, which takes no effort.
    effort = None if request.chosen or request.flat else "fast"
    there = request.solve(Xor(n, n, Lookup(step.images, bits(n))), [*x, *y], effort=effort)
    back = request.solve(Xor(n, n, Lookup(inverse_of(step.images), bits(n))), [*y, *x], effort=effort)
    move = Gates.of(gate for a, b in zip(x, y, strict=True) for gate in (flip(a, b), flip(b, a)))
    yield candidate(Gates.join([there.gates, back.gates, move]), uses=[there, back])


def by_loads(step: Table, request: Request) -> Offers:
    """The same as a plan, for depth. The second half then knows that it clears its outputs, and can measure them."""
    n = step.width
    if not request.for_depth or not 3 <= n <= min(QUICK_TABLE, len(request.clean)) or as_affine(step.images):
        return
    builder, x = PlanBuilder(request), range(n)
    y = Bits(tuple(builder.take(n)))
    builder.do(updating(Load, y.wires, Lookup(step.images, bits(n))), statement=True)
    builder.do(updating(Load, x, Lookup(inverse_of(step.images), y), inverse=True), statement=True)
    builder.load(x, y)
    builder.load(y.wires, bits(n), inverse=True)
    yield builder.candidate()
