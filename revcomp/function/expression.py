"""Integer expressions over wires, with Python's meaning."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from revcomp.support.arrays import Array
from revcomp.support.errors import Place

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


@dataclass(frozen=True)
class Const:
    value: int


@dataclass(frozen=True)
class Bits:
    """The unsigned integer on some wires, lowest bit first."""

    wires: tuple[int, ...]


@dataclass(frozen=True)
class Op:
    """An operator or built-in function, by its name in the language.

    `+ * & | ^ and or min max` take any number of operands. `neg` is unary minus, and `if` takes a condition and
    two branches. `join` takes values and widths in turn, and packs the low bits of each value, lowest first.
    """

    name: str
    args: tuple[Expr, ...]
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Lookup:
    """`table[index]`. A negative index counts from the end, as in Python."""

    table: Array
    index: Expr
    place: Place | None = None


@dataclass(frozen=True, eq=False)
class Cover:
    """The OR, or XOR if `exclusive`, of the outputs of every row `(care, value, output)` that matches the wires."""

    source: Bits
    rows: tuple[tuple[int, int, int], ...]
    exclusive: bool = False


Expr: TypeAlias = Const | Bits | Op | Lookup | Cover


def op(name: str, *args: Expr) -> Op:
    return Op(name, args)


def bits(count: int, first: int = 0) -> Bits:
    return Bits(tuple(range(first, first + count)))


def walk(expr: Expr) -> Iterator[Expr]:
    """The expression and everything inside it."""
    stack = [expr]
    while stack:
        yield (node := stack.pop())
        if isinstance(node, Op):
            stack += node.args
        elif isinstance(node, Lookup):
            stack.append(node.index)
        elif isinstance(node, Cover):
            stack.append(node.source)


def support(*exprs: Expr) -> list[int]:
    """The wires that the expressions read, in order."""
    return sorted({w for expr in exprs for node in walk(expr) if isinstance(node, Bits) for w in node.wires})


def renumber(expr: Expr, wire: Mapping[int, int]) -> Expr:
    """The same expression reading `wire[w]` in place of each wire `w`."""
    match expr:
        case Bits(wires):
            return Bits(tuple(wire[w] for w in wires))
        case Op():
            return replace(expr, args=tuple(renumber(arg, wire) for arg in expr.args))
        case Lookup():
            return replace(expr, index=renumber(expr.index, wire))
        case Cover():
            return replace(expr, source=Bits(tuple(wire[w] for w in expr.source.wires)))
    return expr


def localize(expr: Expr) -> tuple[Expr, list[int]]:
    """The expression on wires 0, 1, ..., and the wires that those stand for."""
    wires = support(expr)
    return renumber(expr, {w: i for i, w in enumerate(wires)}), wires


def is_bit(expr: Expr) -> bool:
    """Whether the form of the expression shows that its value is 0 or 1."""
    match expr:
        case Const(value):
            return value in (0, 1)
        case Bits(wires):
            return len(wires) == 1
        case Lookup(table):
            return bool(((table == 0) | (table == 1)).all())
        case Op("and" | "or" | "|" | "^", args):
            return all(map(is_bit, args))
        case Op("&", args):
            return any(map(is_bit, args))
        case Op("if", args):
            return is_bit(args[1]) and is_bit(args[2])
        case Op(name):
            return name in (*COMPARISONS, "not")
    return False


def as_cube(expr: Expr) -> dict[int, bool] | None:
    """The value that each wire must have, if the expression is plainly 1 on just those states and otherwise 0."""
    match expr:
        case Bits((wire,)):
            return {wire: True}
        case Op("not", (Bits(wires) | Op("!=", (Bits(wires), Const(0))),)):
            return dict.fromkeys(wires, False)
        case Op("==", (Bits(wires), Const(value))) if value >> len(wires) == 0:
            return dict(zip(reversed(wires), map("1".__eq__, f"{value:0{len(wires)}b}"), strict=True))
        case Op("and", args):
            cube: dict[int, bool] = {}
            for part in map(as_cube, args):
                if part is None or not cube.keys().isdisjoint(part):
                    return None
                cube |= part
            return cube
    return None
