"""What is known of an integer over a block of inputs: a polynomial that it stays near.

Each free input bit is a sign s, +1 if it is set. A variable's free bits together make a real number from -1 to 1,
u = Σ s·2^-i from the top bit down. A form is P(u) + Σ s·Q(u) within a radius. Where the Q's halve from one bit to the
next, as a product's rows do, they collapse to u·Q.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq, fmpq_mpoly


def magnitude(polynomial: fmpq_mpoly) -> fmpq:
    """A bound, for arguments from -1 to 1."""
    return sum(map(abs, polynomial.coeffs()), fmpq(0))


@dataclass(frozen=True)
class Form:
    """`signed` gives the Q of each input wire. The integer also lies between the `ends`."""

    base: fmpq_mpoly
    signed: Mapping[int, fmpq_mpoly]
    radius: fmpq
    ends: tuple[int, int]

    def plus(self, other: Form) -> Form:
        signed = dict(self.signed)
        for wire, weight in other.signed.items():
            signed[wire] = signed[wire] + weight if wire in signed else weight
        ends = (self.ends[0] + other.ends[0], self.ends[1] + other.ends[1])
        return Form(self.base + other.base, signed, self.radius + other.radius, ends)

    def affine(self, times: int, plus: int) -> Form:
        low, high = sorted(end * times + plus for end in self.ends)
        signed = {wire: weight * times for wire, weight in self.signed.items()}
        return Form(self.base * times + plus, signed, self.radius * abs(times), (low, high))

    def collapsed(self, free: Sequence[Sequence[int]]) -> Form:
        """With no signs. `free` lists each variable's free wires, from the top one down."""
        base, radius = self.base, self.radius
        for variable, wires in zip(base.context().gens(), free, strict=False):
            if not self.signed.keys().isdisjoint(wires):
                whole = self.signed.get(wires[0], 0 * base) * 2
                base = base + variable * whole
                for i, wire in enumerate(wires, 1):
                    radius += magnitude(whole / (1 << i) - self.signed.get(wire, 0))
        return Form(base, {}, radius, self.ends)

    def tightened(self) -> Form:
        """A collapsed form, with the ends that its polynomial gives too."""
        middle = self.base(*[0] * self.base.context().nvars())
        reach = magnitude(self.base - middle) + self.radius
        ends = max(self.ends[0], int((middle - reach).ceil())), min(self.ends[1], int((middle + reach).floor()))
        return replace(self, ends=ends)

    def shifted_down(self, by: int) -> Form:
        """Of a collapsed form. The bits that are dropped are worth anything from 0 to 2^by - 1."""
        lost, ends = fmpq((1 << by) - 1, 2), (self.ends[0] >> by, self.ends[1] >> by)
        return Form((self.base - lost) / (1 << by), {}, (self.radius + lost) / (1 << by), ends)


def either(wire: int, yes: Form, no: Form) -> Form:
    """Of two collapsed forms, the first where the wire is set."""
    ends = min(yes.ends[0], no.ends[0]), max(yes.ends[1], no.ends[1])
    return Form((yes.base + no.base) / 2, {wire: (yes.base - no.base) / 2}, max(yes.radius, no.radius), ends)
