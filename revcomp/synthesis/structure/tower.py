"""Inversion in GF(2^2m) by its subfield: 1/x is the conjugate of x over its norm (Itoh and Tsujii, 1988; second hand).

With x = aω + b and ω of trace 1, the norm is ab plus a linear part, so it takes one product onto m clean wires.

    oracle:     norm, invert it, y ^= (a, b)·that, undo                      2 × (9 + 7) + 18 Toffolis for 8 bits
    in place:   norm, logarithm, divide a and b, to 1/norm, clear it         about 53

In place, the norm of the result is the inverse of the first, which is how it is cleared. With wires for every AND, the
oracle is a network whose ANDs are made only once, or measured away.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revcomp.algebra import linear
from revcomp.circuit.gate import Gate, flip, inverse, within
from revcomp.ir.expression import Lookup, bits
from revcomp.ir.network import Builder, LogicNetwork
from revcomp.logic.facts import as_affine, normal_form
from revcomp.support.arrays import Array, inverse_of, ones
from revcomp.synthesis.arithmetic.field_product import bilinear, products
from revcomp.synthesis.networks.fewer_ands import optimized
from revcomp.synthesis.networks.network import logic_of
from revcomp.synthesis.oracles.quadratic import quadratic_gates
from revcomp.synthesis.request import Request
from revcomp.synthesis.structure.power_maps import PowerMap
from revcomp.synthesis.structure.subfield import Subfield


class Tower:
    def __init__(self, found: PowerMap, request: Request) -> None:
        self.k = k = Subfield(found.field, request)
        gf, everything, conjugate = k.gf, np.arange(k.gf.order + 1), k.order + 1
        omega = int(np.flatnonzero(gf.power(everything, conjugate) ^ everything == 1)[0])
        self.before = inverse_of(k.pairs(omega))[found.before]
        self.after = found.after[k.pairs(omega ^ 1)]
        self.norms = k.bits[gf.power(k.pairs(omega), conjugate + 1)]
        self.a, self.b, self.norm = range(k.size), range(k.size, 2 * k.size), request.clean[: k.size]
        self.terms = [(form, form, outputs) for form, outputs in products(k.polynomial)]

    def _norm(self) -> list[Gate]:
        own = [flip(self.norm[j], i) for i in (*self.a, *self.b) for j in ones(int(self.norms[1 << i]))]
        return bilinear(self.terms, self.a, self.b, self.norm) + own

    def _cleared(self) -> list[Gate]:
        """With measurement, products that never read the norm's wires cost nothing."""
        if not self.k.request.measure:
            return inverse(self._norm())
        monomials = normal_form(self.norms)
        forms = ({frozenset(ones(m)) for m in np.flatnonzero(monomials >> j & 1).tolist()} for j in range(self.k.size))
        return quadratic_gates(dict(zip(self.norm, forms, strict=True)))

    def in_place(self) -> list[Gate]:
        k, norm, x = self.k, self.norm, range(2 * self.k.size)
        return [
            *k.table(self.before, x),
            *self._norm(),
            *k.table(k.code, norm),
            *(gate for half in (self.a, self.b) for gate in k.scale(k.by_code(-1), half, norm)),
            *k.table(k.raised(-1)[inverse_of(k.code)], norm),
            *self._cleared(),
            *k.table(self.after, x),
        ]

    def _outputs(self, mask: int) -> int:
        return int(self.after[mask] ^ self.after[0])

    def oracle(self, y: Sequence[int]) -> list[Gate]:
        k, act = self.k, [flip(y[j]) for j in ones(int(self.after[0]))]
        terms = [(p << shift, q, self._outputs(r << shift)) for shift in (0, k.size) for p, q, r in self.terms]
        act += bilinear(terms, range(2 * k.size), self.norm, y)
        first, invert = (
            k.table(self.before, range(2 * k.size), mirrored=True),
            k.table(k.raised(-1), self.norm, mirrored=True),
        )
        if k.request.measure and not k.request.resources.controls and not k.request.resources.backward:
            return [*first, *self._norm(), *within(invert, act), *self._cleared(), *inverse(first)]
        return within([*first, *self._norm(), *invert], act)

    def network(self) -> LogicNetwork:
        k, builder = self.k, Builder(2 * self.k.size)

        def mapped(table: Array, literals: Sequence[int]) -> list[int]:
            affine = as_affine(table)
            assert affine is not None
            return [parity(row, literals) ^ affine.constant >> i & 1 for i, row in enumerate(affine.rows)]

        def parity(mask: int, literals: Sequence[int]) -> int:
            return builder.parity(literals[i] for i in ones(mask))

        def times(left: Sequence[int], right: Sequence[int]) -> list[int]:
            ands = [builder.both(parity(p, left), parity(q, right)) for p, q, _ in self.terms]
            return [parity(row, ands) for row in linear.transpose([r for *_, r in self.terms], k.size)]

        x = mapped(self.before, range(2, 4 * k.size + 2, 2))
        rows = linear.transpose(self.norms[1 << np.arange(2 * k.size)].tolist(), k.size)
        norm = [
            builder.xor(bit, parity(row, x)) for bit, row in zip(times(x[: k.size], x[k.size :]), rows, strict=True)
        ]
        inversion = logic_of(Lookup(k.raised(-1), bits(k.size)), k.size, k.size)
        assert inversion is not None
        effort, seed = k.request.by_effort("fast", "brief", "normal"), k.request.seed
        tries = (optimized(inversion, effort, seed + i) for i in range(8 if k.size <= 4 else 1))
        factor = builder.include(min(tries, key=lambda logic: logic.ands), norm)
        return builder.logic(mapped(self.after, times(x[: k.size], factor) + times(x[k.size :], factor)))
