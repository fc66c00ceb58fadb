"""Integer expressions over wires, with Python's meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

from revcomp.ir.network import LogicNetwork
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.step import Step
from revcomp.reals.roundings import Rounding
from revcomp.support import limits
from revcomp.support.arrays import Array, mask_of, ones
from revcomp.support.decimals import FixedType
from revcomp.support.errors import Place
from revcomp.support.fingerprint import Valued
from revcomp.support.numbering import moved
from revcomp.support.runs import consecutive


@dataclass(frozen=True)
class Const:
    value: int

    height = 0
    reads = 0


@dataclass(frozen=True, eq=False)
class Bits(Valued):
    """The unsigned integer on some wires, lowest bit first."""

    wires: tuple[int, ...]

    height = 0

    @cached_property
    def reads(self) -> int:
        return mask_of(self.wires)


class _Compound(Valued):
    """An expression of others. `reads` is the mask of the wires under it, and `height` counts its levels."""

    reads: int
    height: int

    def __post_init__(self) -> None:
        reads, height = 0, 0
        for operand in operands(self):  # type: ignore[arg-type]
            reads, height = reads | operand.reads, max(height, operand.height)
        limits.check_depth(height + 1, getattr(self, "place", None))
        vars(self).update(reads=reads, height=height + 1, key=self.key)


@dataclass(frozen=True, eq=False)
class Apply(_Compound):
    """An operation on some operands. `operations` says what each means."""

    op: Op
    args: tuple[Expr, ...]
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Lookup(_Compound):
    """`table[index]`. A negative index counts from the end, as in Python."""

    table: Array
    index: Expr
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Cover(_Compound):
    """The OR, or XOR if `exclusive`, of the outputs of every row `(care, value, output)` that matches the wires."""

    source: Bits
    rows: tuple[tuple[int, int, int], ...]
    exclusive: bool = False


@dataclass(frozen=True, eq=False)
class Network(_Compound):
    """The outputs of a logic network whose inputs are the wires, as one number."""

    source: Bits
    logic: LogicNetwork


@dataclass(frozen=True, eq=False)
class After(_Compound):
    """What `value`, which reads the step's own wires, comes to once the step has acted on the low bits of `source`."""

    source: Expr
    step: Step
    value: Expr

    @property
    def wires(self) -> tuple[int, ...] | None:
        """The wires that the step can act on in place, if the source is just those."""
        source = self.source
        fits = isinstance(source, Bits) and len(source.wires) == self.step.width
        return source.wires if isinstance(source, Bits) and fits and type(self) is After else None


@dataclass(frozen=True, eq=False)
class Tabulated(After):
    """A value that is to be looked up by the bits of `source`. Its step does nothing.

    The table is not worked out until gates are written, so it costs nothing to count. Its circuit has room for
    entries up to `most`, so that the cost does not depend on them.
    """

    most: int
    entries: int | None = None
    """If given, the rest of the table follows from so many: it has no product of bits whose mask is that or more."""


@dataclass(frozen=True, eq=False)
class Computed(After):
    """A value of ordinary code. Its step has wires for variables, which start at zero, and need not be reversible."""


class Shown(NamedTuple):
    """A register, as an error shows it."""

    name: str
    value: Expr
    fraction: int | None


@dataclass(frozen=True, eq=False)
class Obligation(Valued):
    """Wherever the `guard` holds, so must the `condition`: that a formula of `source` is defined and fits its target.

    It keeps the wires of the definition that it was written in, and is shown for all their values.
    """

    guard: Expr
    condition: Expr
    source: Expr
    target: FixedType
    registers: tuple[Shown, ...] = field(compare=False)
    place: Place | None = field(compare=False)


@dataclass(frozen=True, eq=False)
class Rounded(_Compound):
    """Either integer next to a real formula of the bits of `source`. A pass replaces it before any route runs."""

    source: Expr
    rounding: Rounding
    owed: Obligation | None = None


Expr: TypeAlias = Const | Bits | Apply | Lookup | Cover | Network | After | Rounded


def operation_of(expr: Expr) -> Op | None:
    return expr.op if isinstance(expr, Apply) else None


def applied(op: Op, *args: Expr) -> Apply:
    return Apply(op, args)


def combined(op: Op, terms: Sequence[Expr]) -> Expr:
    """The terms joined by an operator that takes any number. With none, a sum or XOR is 0 and an AND is 1."""
    if not terms:
        return Const(1 if op in (Op.AND, Op.MUL) else 0)
    return Apply(op, tuple(terms)) if len(terms) > 1 else terms[0]


def bits(count: int, first: int = 0) -> Bits:
    return Bits(consecutive(first, count))


def low(value: Expr, width: int) -> Expr:
    """The value modulo 2 ** width."""
    match value:
        case _ if not width:
            return Const(0)
        case Const(number):
            return Const(number % (1 << width))
        case Bits(wires):
            return Bits(wires[:width])
        case Apply(Op.SIGNED, (inner, Const(size))) if size >= width:
            return low(inner, width)
    return applied(Op.JOIN, value, Const(width))


def joined(values: Sequence[Expr], widths: Sequence[int]) -> Expr:
    """The low bits of each value, side by side. One value is left whole."""
    if len(values) == 1:
        return values[0]
    return applied(
        Op.JOIN, *(part for value, width in zip(values, widths, strict=True) for part in (value, Const(width)))
    )


def fields(join: Apply) -> list[tuple[Expr, int]]:
    """The values and widths of a `join`."""
    return [(value, n.value) for value, n in zip(join.args[::2], join.args[1::2], strict=True) if isinstance(n, Const)]


def provided(condition: Expr, value: Expr) -> Expr:
    """The value if the condition holds, and otherwise 0."""
    match value:
        case _ if condition == Const(1):
            return value
        case Apply(Op.IF, (inner, yes, Const(0))) if is_bit(inner):
            return applied(Op.IF, applied(Op.AND, condition, inner), yes, Const(0))
    return applied(Op.IF, condition, value, Const(0))


def operands(expr: Expr) -> tuple[Expr, ...]:
    if isinstance(expr, Apply):
        return expr.args
    if isinstance(expr, Const | Bits):
        return ()
    return (expr.index,) if isinstance(expr, Lookup) else (expr.source,)


def with_operands(expr: Expr, new: Sequence[Expr]) -> Expr:
    if isinstance(expr, Const | Bits) or tuple(new) == operands(expr):
        return expr
    if isinstance(expr, Apply):
        return Apply(expr.op, tuple(new), expr.place)
    if isinstance(expr, Lookup):
        return replace(expr, index=new[0])
    if isinstance(expr, After | Rounded):
        return replace(expr, source=new[0])
    assert isinstance(new[0], Bits)
    return replace(expr, source=new[0])


def walk(expr: Expr) -> Iterator[Expr]:
    """Each distinct part of the expression once, after its own parts."""
    seen, stack = {expr}, [(expr, iter(operands(expr)))]
    while stack:
        for operand in stack[-1][1]:
            if operand not in seen:
                seen.add(operand)
                stack.append((operand, iter(operands(operand))))
                break
        else:
            yield stack.pop()[0]


def rewritten(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """The expression with `change` applied to each part, innermost first."""
    new: dict[Expr, Expr] = {}
    for node in walk(expr):
        new[node] = change(with_operands(node, [new[operand] for operand in operands(node)]))
    return new[expr]


def replaced(expr: Expr, old: Expr, new: Expr) -> Expr:
    done = {old: new}
    for node in walk(expr):
        if node not in done:
            done[node] = with_operands(node, [done[operand] for operand in operands(node)])
    return done[expr]


def reads_of(*exprs: Expr) -> int:
    """The mask of the wires that the expressions read."""
    reads = 0
    for expr in exprs:
        reads |= expr.reads
    return reads


def support(*exprs: Expr) -> list[int]:
    """The wires that the expressions read, in order."""
    return ones(reads_of(*exprs))


def renumber(expr: Expr, wire: Mapping[int, int] | Sequence[int]) -> Expr:
    """The same expression reading `wire[w]` in place of each wire `w`."""
    return rewritten(expr, lambda node: Bits(moved(node.wires, wire)) if isinstance(node, Bits) else node)


def localize(expr: Expr) -> tuple[Expr, list[int]]:
    """The expression on wires 0, 1, ..., and the wires that those stand for."""
    wires = support(expr)
    if len(wires) == expr.reads.bit_length():
        return expr, wires
    return renumber(expr, {w: i for i, w in enumerate(wires)}), wires


@lru_cache(maxsize=1 << 12)
def is_bit(expr: Expr) -> bool:
    """Whether the form of the expression shows that its value is 0 or 1."""
    match expr:
        case Const(value):
            return value in (0, 1)
        case Bits(wires):
            return len(wires) == 1
        case Lookup(table):
            return bool(((table == 0) | (table == 1)).all())
        case Apply(Op.AND | Op.OR | Op.BIT_OR | Op.XOR, args):
            return all(map(is_bit, args))
        case Apply(Op.BIT_AND, args):
            return any(map(is_bit, args))
        case Apply(Op.IF, args):
            return is_bit(args[1]) and is_bit(args[2])
        case Apply(Op.JOIN, (_, Const(1))):
            return True
        case After():
            return is_bit(expr.value)
        case Apply(op):
            return op in (*COMPARISONS, Op.NOT)
    return False


def as_cube(expr: Expr) -> dict[int, bool] | None:
    """The value that each wire must have, if the expression is plainly 1 on just those states and otherwise 0."""
    match expr:
        case Bits((wire,)):
            return {wire: True}
        case Apply(Op.NOT, (Bits(wires) | Apply(Op.NE, (Bits(wires), Const(0))),)):
            return dict.fromkeys(wires, False)
        case Apply(Op.EQ, (Bits(wires), Const(value))) if value >> len(wires) == 0:
            return dict(zip(reversed(wires), map("1".__eq__, f"{value:0{len(wires)}b}"), strict=True))
        case Apply(Op.AND, args):
            cube: dict[int, bool] = {}
            for part in map(as_cube, args):
                if part is None or not cube.keys().isdisjoint(part):
                    return None
                cube |= part
            return cube
    return None


def truth_of(expr: Expr) -> Expr:
    """1 if the expression is not zero, and otherwise 0."""
    return expr if is_bit(expr) else applied(Op.NE, expr, Const(0))


def conjuncts(condition: Expr) -> list[Expr]:
    """Bits that are all 1 just when the condition holds."""
    match condition:
        case Apply(Op.AND, args):
            return [part for arg in args for part in conjuncts(arg)]
        case Apply(Op.BIT_AND, args) if all(map(is_bit, args)):
            return [part for arg in args for part in conjuncts(arg)]
        case Apply(Op.NOT, (Apply(Op.OR, args),)):
            return [part for arg in args for part in conjuncts(negation(arg))]
    return [] if condition == Const(1) else [truth_of(condition)]


def negation(condition: Expr) -> Expr:
    match condition:
        case Apply(Op.NOT, (inner,)):
            return truth_of(inner)
    return applied(Op.NOT, condition)
