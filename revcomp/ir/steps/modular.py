"""Steps of arithmetic modulo N, on a register y of as many bits as N-1 has.

A `total` step leaves the values from N up as they are. Any other takes for granted that y is below N, as it is in a
`mod N` register, which makes its circuit cheaper.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Apply, Bits, Const, Expr, Lookup, applied, bits, localize
from revcomp.ir.operations import Op
from revcomp.ir.step import FREE
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.promises import ALWAYS, Promise, Promising
from revcomp.ir.steps.updates import Update
from revcomp.support.arrays import Array, from_bits, integers, to_bits
from revcomp.support.runs import recognised


def is_long_power(base_bits: int, exponent: int, modulus: int) -> bool:
    """Whether it is built and proved by whole products modulo N. Long division is cheaper for a short one, but slow."""
    return base_bits > 16 and exponent > 1 and modulus > 1 << 24 and modulus.bit_count() > 1


@dataclass(frozen=True, eq=False)
class Modular(Update, Promising):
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
    """y = factor * y % modulus, if `value` is 1. The factor shares no divisor with the modulus.

    If it is `guarded`, y need be in range only where it acts.
    """

    factor: int
    guarded: bool = False

    @property
    def promises(self) -> tuple[Promise, ...]:
        if self.total or self.wraps:
            return ()
        return (Promise(self.y.wires, self.modulus, self.value if self.guarded else ALWAYS),)

    def _reduced_image(self, backward: bool) -> Expr:
        factor = pow(self.factor, -1, self.modulus) if backward else self.factor
        product = applied(Op.MOD, applied(Op.MUL, Const(factor), self.y), Const(self.modulus))
        return product if self.value == ALWAYS else applied(Op.IF, self.value, product, self.y)


@dataclass(frozen=True, eq=False)
class ModPower(Modular):
    """y is multiplied by `factors[i]`, modulo the modulus, for each input i that is 1. `value` is all the inputs."""

    factors: tuple[int, ...]

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise(self.y.wires, self.modulus),)

    def one_by_one(self) -> Block:
        """What it means."""
        each = (scaling(self.y.wires, factor, self.modulus, Bits((i,))) for i, factor in enumerate(self.factors))
        return Block(self.width, tuple(each))

    def factor(self, backward: bool = False) -> Lookup:
        """The product of the chosen factors. It has an entry for each setting of the inputs, so those must be few."""
        products = [1]
        for factor in self.factors:
            factor = pow(factor, -1, self.modulus) if backward else factor
            products += [each * factor % self.modulus for each in products]
        return Lookup(integers(products, self.outputs), self.value)

    def _reduced_image(self, backward: bool) -> Expr:
        return applied(Op.MOD, applied(Op.MUL, self.factor(backward), self.y), Const(self.modulus))

    def act(self, bits: Array, backward: bool) -> Array:
        inside, values = self.promises[0].kept(bits), from_bits(bits[self.inputs :]).astype(object)
        for row, factor in zip(bits, self.factors, strict=False):
            values[row == 1] = values[row == 1] * pow(factor, -1 if backward else 1, self.modulus) % self.modulus
        bits[self.inputs :] = to_bits(values, self.outputs)
        bits[:, ~inside] = FREE
        return bits


@dataclass(frozen=True, eq=False)
class ModDivide(Modular):
    """y = y / value, modulo a prime. Where the value is a multiple of that, y stays."""

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise(self.y.wires, self.modulus),)

    def _reduced_image(self, backward: bool) -> Expr:
        modulus = Const(self.modulus)
        factor = self.value if backward else applied(Op.POW_MOD, self.value, Const(-1), modulus)
        acts = applied(Op.NE, applied(Op.MOD, self.value, modulus), Const(0))
        return applied(Op.IF, acts, applied(Op.MOD, applied(Op.MUL, self.y, factor), modulus), self.y)


class Formula(Promising):
    """A step whose wires are given by one expression, on the states that keep its promises.

    Only plans have such steps. Nothing is said of its inverse, but that it undoes the step.
    """

    @abstractmethod
    def image(self) -> Expr: ...

    def act(self, bits: Array, backward: bool) -> Array:
        images = to_bits(evaluate(self.image(), bits), self.width)
        for promise in self.promises:
            images[:, ~promise.kept(bits)] = FREE
        return np.full_like(bits, FREE) if backward else images


@dataclass(frozen=True, eq=False)
class Reduce(Formula):
    """A number below twice the modulus becomes its remainder. The top wire then says whether that changed it."""

    modulus: int

    @property
    def width(self) -> int:
        return (self.modulus - 1).bit_length() + 1

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise(tuple(range(self.width)), 2 * self.modulus),)

    def image(self) -> Expr:
        whole, gap = bits(self.width), (1 << self.width - 1) - self.modulus
        return applied(Op.IF, applied(Op.GE, whole, Const(self.modulus)), applied(Op.ADD, whole, Const(gap)), whole)


def dividing(y: Sequence[int], divisor: Expr, modulus: int) -> PlacedStep:
    if isinstance(divisor, Bits) and len({*divisor.wires}) == len(divisor.wires):
        inputs, local = list(divisor.wires), bits(len(divisor.wires))
        return PlacedStep(ModDivide(len(inputs), len(y), local, modulus, False), (*inputs, *y))
    value, inputs = localize(divisor)
    return PlacedStep(ModDivide(len(inputs), len(y), value, modulus, False), (*inputs, *y))


def powering(y: Sequence[int], controls: Sequence[int], factors: Sequence[int], modulus: int) -> PlacedStep:
    step = ModPower(len(controls), len(y), bits(len(controls)), modulus, False, tuple(factors))
    return PlacedStep(step, (*controls, *y))


def adding(
    y: Sequence[int], value: Expr, modulus: int, total: bool = False, reduced: Iterable[Bits] = ()
) -> PlacedStep:
    """A ModAdd on some wires. `reduced` may list registers that the value does not read."""
    local, inputs = localize(value)
    index = {wire: i for i, wire in enumerate(inputs)}
    read = tuple(Bits(tuple(index[w] for w in r.wires)) for r in reduced if r.reads & ~value.reads == 0)
    return PlacedStep(ModAdd(len(inputs), len(y), local, modulus, total, read), (*inputs, *y))


def scaling(
    y: Sequence[int], factor: int, modulus: int, condition: Expr = ALWAYS, total: bool = False, guarded: bool = False
) -> PlacedStep:
    local, inputs = localize(condition)
    return PlacedStep(
        ModScale(len(inputs), len(y), local, modulus, total, factor % modulus, guarded), recognised((*inputs, *y))
    )
