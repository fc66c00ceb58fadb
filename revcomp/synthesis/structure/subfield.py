"""GF(2^2m) as pairs over its subfield K, and the steps on one element of K that the constructions share."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

import numpy as np

from revcomp.circuit.cnots import parity_toffoli
from revcomp.circuit.gate import Gate
from revcomp.circuit.gates import Gates
from revcomp.ir.steps.permutations import Table
from revcomp.logic.facts import table_is_odd
from revcomp.support.arrays import Array, inverse_of
from revcomp.synthesis.request import Request
from revcomp.synthesis.structure.power_maps import Field, span
from revcomp.synthesis.structure.transvections import chain


class Subfield:
    """An element is m bits: its coefficients on the powers of a generator g.

    `exp` gives each power of g, and `code` each element's logarithm. The logarithms 0 and 2^m - 1 both mean 1, so one
    of them is free to stand for zero.
    """

    def __init__(self, gf: Field, request: Request) -> None:
        self.gf, self.request, self.chance = gf, request, random.Random(request.seed)
        self.size = gf.degree // 2
        self.order = (1 << self.size) - 1
        powers = gf.exp[:: gf.order // self.order]
        self.elements = span(powers[: self.size].tolist())
        self.bits = np.full(gf.order + 1, -1)
        """The bits of each element of the whole field that lies in K."""
        self.bits[self.elements] = np.arange(self.order + 1)
        self.exp = self.bits[powers]
        self.polynomial = 1 << self.size | int(self.exp[self.size])
        codes = inverse_of(np.append(self.exp, 0)), inverse_of(np.concatenate([[0], self.exp[1:], [1]]))
        self.code = min(codes, key=table_is_odd)

    def pairs(self, omega: int) -> Array:
        """The element aω + b, at the index with a on the low bits and b on the high ones."""
        return np.asarray(self.gf.times(self.elements, omega)[None, :] ^ self.elements[:, None]).ravel()

    def raised(self, exponent: int, shift: int = 0) -> Array:
        """The table of x ↦ g^shift · x^exponent."""
        return np.asarray(self.exp[(self.code * exponent + shift) % self.order] * (np.arange(self.order + 1) != 0))

    def table(
        self, images: Array, wires: Sequence[int], busy: Sequence[int] = (), mirrored: bool = False
    ) -> list[Gate]:
        """Gates for a permutation of some wires."""
        effort = "fast" if self.size > 6 else None
        found = self.request.solve(Table(images), wires, busy=busy, mirrored=mirrored, effort=effort, skip=["tabulate"])
        return list(found.gates.as_nots())

    def scale(self, weights: Mapping[int, int], x: Sequence[int], controls: Sequence[int]) -> list[Gate]:
        """Multiplies x by g to the sum of the weights whose parities of the controls are 1."""
        maps = [
            (mask << self.size, tuple(self.exp[(np.arange(self.size) + weight) % self.order].tolist()))
            for mask, weight in weights.items()
            if weight % self.order
        ]
        tries = max(1, self.request.by_effort(8, 48, 600) // max(1, len(maps)) >> max(0, self.size - 4))
        gates = (gate for step, control in chain(maps, tries, self.chance) for gate in parity_toffoli(*step, control))
        return list(Gates.of(gates).placed([*x, *controls]))

    def by_code(self, sign: int) -> dict[int, int]:
        """The weights that multiply, or divide, by the element whose code the controls hold."""
        return {1 << i: sign << i for i in range(self.size)}
