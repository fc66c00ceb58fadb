"""What a name or an expression can stand for while a program is read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import TypeAlias

from revcomp.fixed_point.arithmetic import Numeric, Real, with_point
from revcomp.ir.expression import Bits, Const, Expr, applied
from revcomp.ir.operations import Op
from revcomp.support.arrays import Array, integers, mask_of
from revcomp.support.decimals import FixedType
from revcomp.support.errors import Place


@dataclass(frozen=True)
class Register:
    """Wires that statements can change. A slice of a `mod N` register has its `modulus`, but is not `whole`."""

    wires: tuple[int, ...]
    signed: bool = False
    modulus: int | None = None
    whole: bool = True
    fraction: int | None = None
    """For a fixed-point register, its bits after the point. Its `value` counts in units of the last."""

    @property
    def fixed(self) -> FixedType | None:
        return None if self.fraction is None else FixedType(len(self.wires) - self.fraction, self.fraction, self.signed)

    @property
    def number(self) -> Numeric:
        return self.value if self.fraction is None else with_point(self.value, self.fraction)

    @property
    def value(self) -> Expr:
        return applied(Op.SIGNED, Bits(self.wires), Const(len(self.wires))) if self.signed else Bits(self.wires)

    def part(self, wires: tuple[int, ...]) -> Register:
        return Register(wires, False, self.modulus, whole=False)


@dataclass(frozen=True)
class Numbers:
    """A list of integers. `locate` gives the place of an entry, or of the list for -1."""

    entries: Array
    locate: Callable[[int], Place]


@dataclass(eq=False)
class Variable:
    """A `var` without a type. It holds any integer, so each assignment gives it new wires."""

    value: Expr


Value: TypeAlias = "Expr | Real | Register | Variable | Numbers | range | tuple[Value, ...]"


@dataclass
class Named:
    """A value of registers, which keeps its meaning only until the statement at `changed` writes to one of them."""

    value: Value
    reads: int
    changed: Place | None = None


def listed(items: Sequence[Value], locate: Callable[[int], Place]) -> Value:
    numbers = [item.value for item in items if isinstance(item, Const)]
    return Numbers(exact(numbers), locate) if len(numbers) == len(items) else tuple(items)


def exact(entries: Iterable[int]) -> Array:
    numbers = list(entries)
    return integers(numbers, max((number.bit_length() for number in numbers), default=0))


def length(value: Value) -> int | None:
    """The number of items in a list, or of bits in a register."""
    if isinstance(value, range):
        return max(0, -((value.start - value.stop) // value.step))
    if isinstance(value, Register | Bits):
        return len(value.wires)
    if isinstance(value, Numbers):
        return len(value.entries)
    return len(value) if isinstance(value, tuple) else None


def item(value: Value, index: int) -> Value:
    """One of the `length(value)` items."""
    if isinstance(value, Register):
        return value.part((value.wires[index],))
    if isinstance(value, Bits):
        return Bits((value.wires[index],))
    if isinstance(value, Numbers):
        return Const(int(value.entries[index]))
    assert isinstance(value, range | tuple)
    return Const(value[index]) if isinstance(value, range) else value[index]


def is_list(value: Value) -> bool:
    return isinstance(value, Numbers | range | tuple)


def leaves(value: Value | Named) -> Iterator[Value | Named]:
    """The value, or the items of nested lists."""
    if isinstance(value, tuple):
        for inner in value:
            yield from leaves(inner)
    else:
        yield value


def current(value: Value) -> Value:
    """The value with what each variable holds now in its place."""
    if isinstance(value, tuple) and any(isinstance(leaf, Variable) for leaf in leaves(value)):
        return tuple(map(current, value))
    return value.value if isinstance(value, Variable) else value


def as_read(value: Value) -> Value:
    """The value with each register's present contents in its place."""
    if isinstance(value, tuple):
        return tuple(map(as_read, value))
    return value.number if isinstance(value, Register) else value


def named(value: Value) -> Value | Named:
    """What a name must hold for this value."""
    reads = 0
    for leaf in leaves(value):
        reads |= 0 if isinstance(leaf, Register) else getattr(leaf, "reads", 0)
    return Named(value, reads) if reads else value


def mask(registers: Iterable[Register]) -> int:
    return reduce(or_, (mask_of(register.wires) for register in registers), 0)
