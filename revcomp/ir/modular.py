"""Steps of arithmetic modulo N, on a register y of as many bits as N-1 has.

A `total` step leaves the values from N up as they are. Any other takes for granted that y is below N, as it is in a
`mod N` register, which makes its circuit cheaper.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Apply, Bits, Const, Expr, applied, bits, localize
from revcomp.ir.operations import Op
from revcomp.ir.steps import ALWAYS, FREE, PlacedStep, Promise, Update
from revcomp.support.arrays import Array, to_bits


@dataclass(frozen=True, eq=False)
class Modular(Update):
    modulus: int
    total: bool

    @property
    def y(self) -> Bits:
        return bits(self.outputs, self.inputs)

    @property
    def wraps(self) -> bool:
        """Whether the modulus is just the register's size, so that no value is out of range."""
        return self.modulus == 1 << self.outputs

    @abstractmethod
    def _reduced_image(self, backward: bool) -> Expr: ...

    def image(self, backward: bool = False) -> Expr:
        """What y becomes."""
        image = self._reduced_image(backward)
        return applied(Op.IF, applied(Op.LT, self.y, Const(self.modulus)), image, self.y) if self.total else image

    def act(self, bits: Array, backward: bool) -> Array:
        broken = [~promise.kept(bits) for promise in self.promises]
        bits[self.inputs :] = to_bits(evaluate(self.image(backward), bits), self.outputs)
        for columns in broken:
            bits[:, columns] = FREE
        return bits


@dataclass(frozen=True, eq=False)
class ModAdd(Modular):
    """y = (y + value) % modulus.

    The registers `reduced`, among the inputs, are promised to be below the modulus. If the value is `v if c else 0`,
    that is only where c holds.
    """

    reduced: tuple[Bits, ...] = ()

    @property
    def promises(self) -> tuple[Promise, ...]:
        match self.value:
            case Apply(Op.IF, (acts, _, Const(0))):
                pass
            case _:
                acts = ALWAYS
        own = [] if self.total or self.wraps else [Promise(self.y.wires, self.modulus)]
        return (*own, *(Promise(register.wires, self.modulus, acts) for register in self.reduced))

    def _reduced_image(self, backward: bool) -> Expr:
        return applied(
            Op.MOD,
            applied(Op.ADD, self.y, applied(Op.NEG, self.value) if backward else self.value),
            Const(self.modulus),
        )


@dataclass(frozen=True, eq=False)
class ModScale(Modular):
    """y = factor * y % modulus, if `value` is 1. The factor shares no divisor with the modulus."""

    factor: int

    @property
    def promises(self) -> tuple[Promise, ...]:
        return () if self.total or self.wraps else (Promise(self.y.wires, self.modulus, self.value),)

    def _reduced_image(self, backward: bool) -> Expr:
        factor = pow(self.factor, -1, self.modulus) if backward else self.factor
        product = applied(Op.MOD, applied(Op.MUL, Const(factor), self.y), Const(self.modulus))
        return product if self.value == ALWAYS else applied(Op.IF, self.value, product, self.y)


def adding(
    y: Sequence[int], value: Expr, modulus: int, total: bool = False, reduced: Iterable[Bits] = ()
) -> PlacedStep:
    """A ModAdd on some wires. `reduced` may list registers that the value does not read."""
    local, inputs = localize(value)
    index = {wire: i for i, wire in enumerate(inputs)}
    read = tuple(Bits(tuple(index[w] for w in r.wires)) for r in reduced if r.reads & ~value.reads == 0)
    return PlacedStep(ModAdd(len(inputs), len(y), local, modulus, total, read), (*inputs, *y))


def scaling(y: Sequence[int], factor: int, modulus: int, condition: Expr = ALWAYS, total: bool = False) -> PlacedStep:
    local, inputs = localize(condition)
    return PlacedStep(ModScale(len(inputs), len(y), local, modulus, total, factor % modulus), (*inputs, *y))
