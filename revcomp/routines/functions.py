"""Built-in functions that are short programs: `isqrt`, `gcd`, `bit_length`, `gfinv`, and picking from a list."""

from __future__ import annotations

import math
from collections.abc import Sequence

from revcomp.algebra import fields
from revcomp.ir.definedness import check_defined
from revcomp.ir.expression import (
    Apply,
    Bits,
    Computed,
    Const,
    Expr,
    Lookup,
    Tabulated,
    applied,
    bits,
    combined,
    joined,
    localize,
    low,
    negation,
    provided,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import TypedWires
from revcomp.ir.steps.blocks import Block, updating
from revcomp.ir.steps.updates import Xor
from revcomp.logic.wiring import part_of
from revcomp.routines.routine import Routine
from revcomp.support import limits
from revcomp.support.arrays import integers
from revcomp.support.errors import InputError, Place, show


def _on(source: Expr, routine: Routine, value: Expr) -> Expr:
    """The routine's value, with the low bits of `source` as its inputs."""
    fits = bounds(source).least >= 0 and bounds(source).width <= routine.inputs
    inputs = source if fits else low(source, routine.inputs)
    return Computed(inputs, Block(routine.width, tuple(routine.parts)), value)


def _magnitude(value: Expr) -> Expr:
    return applied(Op.ABS, value) if bounds(value).least < 0 else value


def _width(value: Expr) -> int:
    return max(1, bounds(value).magnitude.bit_length())


def bit_length(value: Expr) -> Expr:
    """Whether any bit from i up is set changes just once, and there the result changes from i to i + 1."""
    if isinstance(value, Const):
        return Const(value.value.bit_length())
    routine, terms = Routine(n := _width(value)), list[Expr]()
    above: Expr = Bits((n - 1,))
    for i in reversed(range(n)):
        above = routine.hold(applied(Op.BIT_OR, above, Bits((i,)))) if i < n - 1 else above
        terms.append(provided(above, Const(i ^ i + 1)))
    return _on(_magnitude(value), routine, combined(Op.XOR, terms))


def isqrt(value: Expr, place: Place | None) -> Expr:
    """A bit at a time, without restoring: subtract 4q + 1 from the remainder, or add 4q + 3 if that was negative.

    For n bits that is about n²/8 ANDs.
    """
    if isinstance(value, Const) and value.value >= 0:
        return Const(math.isqrt(value.value))
    half = (_width(value) + 1) // 2
    routine, root = Routine(2 * half), list[int]()
    rest: Expr = Const(0)
    for j in range(half):
        wires, fitted = routine.fresh(j + 3), Bits((root[0],)) if root else Const(1)
        brought = joined([bits(2, 2 * (half - 1 - j)), rest], [2, j + 1])
        trial = applied(Op.XOR, Bits(tuple(root)) if root else Const(0), provided(fitted, Const(-1)))
        routine.store([TypedWires(wires)], [applied(Op.ADD, brought, joined([Const(3), trial], [2, j + 1]))])
        routine.store([TypedWires(digit := routine.fresh(1))], [applied(Op.NOT, Bits(wires[-1:]))])
        rest, root = Bits(wires), [*digit, *root]
    return _on(_not_negative(value, place), routine, Bits(tuple(root)))


def _not_negative(value: Expr, place: Place | None) -> Expr:
    """The value, in a form that fails where it is negative, so that a guard is asked for."""
    if bounds(value).least >= 0:
        return value
    return applied(Op.BIT_AND, value, Apply(Op.SHIFT_RIGHT, (Const(-1), value), place))


def gcd(a: Expr, b: Expr) -> Expr:
    """Stein's: take out the shared twos and make v odd. Then halve u again and again, less v where it is odd."""
    if isinstance(a, Const) and isinstance(b, Const):
        return Const(math.gcd(a.value, b.value))
    n = max(_width(a), _width(b))
    routine, u, v = Routine(2 * n), bits(n), bits(n, n)
    both = [TypedWires(u.wires), TypedWires(v.wires)]
    either = routine.hold(applied(Op.BIT_OR, u, v))
    below = applied(Op.BIT_AND, applied(Op.INVERT, either), applied(Op.ADD, either, Const(-1)))
    twos = routine.hold(applied(Op.POPCOUNT, low(below, n)))
    routine.store(both, [applied(Op.SHIFT_RIGHT, u, twos), applied(Op.SHIFT_RIGHT, v, twos)])

    def when(condition: Expr, targets: Sequence[TypedWires], values: Sequence[Expr]) -> None:
        with routine.side(condition) as parts:
            routine.store(targets, values)
        routine.branch(condition, parts, [])

    when(negation(Bits(v.wires[:1])), both, [v, u])
    for _ in range(2 * n - 1):
        when(applied(Op.AND, Bits((0,)), applied(Op.LT, u, v)), both, [v, u])
        routine.store(
            both[:1], [applied(Op.ADD, Bits(u.wires[1:]), applied(Op.NEG, provided(Bits((0,)), part_of(v, 1, n))))]
        )
    source = joined([_magnitude(a), _magnitude(b)], [n, n])
    return _on(source, routine, low(applied(Op.SHIFT_LEFT, v, twos), n))


def field_inverse(value: Expr, polynomial: int, place: Place | None) -> Expr:
    """Itoh and Tsujii's (1988; second hand): with b(k) = x^(2^k - 1), b(j + k) = b(j)^(2^k)·b(k), and 1/x = b(n - 1)².

    Squaring is linear, so this takes one product for each step of an addition chain to n - 1. The last
    squaring is done first, to x, and one register holds each b(j)^(2^k) in turn.
    """
    n = polynomial.bit_length() - 1
    if not fields.is_irreducible(polynomial):
        raise InputError(
            f"gfinv needs a field, but {show(polynomial)} has factors; give an irreducible polynomial", place
        )

    def times(a: Expr, b: Expr) -> Expr:
        return Apply(Op.GF_MUL, (a, b, Const(polynomial)), place)

    def squared(a: Expr, count: int) -> Expr:
        for _ in range(count):
            a = times(a, a)
        return a

    routine, x = Routine(n), bits(n)
    steps = []  # Each digit of n - 1 doubles the length that is reached, and a 1 then adds one more.
    for digit in f"{max(1, n - 1):b}"[1:]:
        steps += [True, False] if digit == "1" else [True]
    routine.store([TypedWires(x.wires)], [squared(x, 1)])
    shifted, power, reached = Bits(routine.fresh(n)), x, 1
    result: Expr = x
    for count, doubling in enumerate(steps, 1):
        other, added = (power, reached) if doubling else (x, 1)
        routine.add(toggle := updating(Xor, shifted.wires, squared(power, added)))
        result, reached = times(shifted, other), reached + added
        if count < len(steps):
            routine.store([TypedWires((power := Bits(routine.fresh(n))).wires)], [result])
            routine.add(toggle)
    reduced = value if bounds(value).least >= 0 and bounds(value).width <= n else times(value, Const(1))
    return _on(reduced, routine, result)


def tabled(value: Expr, place: Place | None) -> Expr:
    """The value, to be looked up by the bits that it reads."""
    formula, wires = localize(value)
    limits.TABLE_WIDTH.check(len(wires), "this table is indexed by", place)
    check_defined(value)
    if bounds(value).least < 0:
        raise InputError("a tabled value must not be negative; mask it with &, or reduce it with %", place)
    if not wires:
        return value
    return Tabulated(Bits(tuple(wires)), Block(len(wires), ()), formula, _room_for(value))


def _room_for(value: Expr) -> int:
    """The most that the value's form allows, whatever its data."""
    match value:
        case Apply(Op.MOD, (_, Const(modulus))):
            return modulus - 1
    return max(1, (1 << bounds(value).width) - 1)


def picked(items: Sequence[Expr], index: Expr, place: Place | None) -> Expr:
    """The item at an index, which counts from the end if it is negative. It is not defined outside the list."""
    numbers = [each.value for each in items if isinstance(each, Const)]
    if len(numbers) == len(items):
        return Lookup(integers(numbers, max((number.bit_length() for number in numbers), default=0)), index, place)
    if bounds(index) == (0, 1) and len(items) > 1:
        return applied(Op.IF, index, items[1], items[0])
    cases = index_values(index, len(items))
    terms = [provided(applied(Op.EQ, index, Const(i)), items[i]) for i in cases]
    is_inside = len(cases) == bounds(index).most - bounds(index).least + 1
    return combined(Op.XOR, terms if is_inside else [*terms, index_check(index, len(items), place)])


def index_values(index: Expr, size: int) -> range:
    least, most = bounds(index)
    return range(max(least, -size), min(most + 1, size))


def index_check(index: Expr, size: int, place: Place | None) -> Expr:
    """An expression that is defined just where the index is inside a list of that size."""
    return Lookup(integers([0] * size, 1), index, place)
