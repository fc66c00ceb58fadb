"""Lays out the registers that a definition or a `var` declares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

from lark import Token

from revcomp.language import expressions
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import Register, Value
from revcomp.support import limits
from revcomp.support.decimals import FixedType, fixed_type
from revcomp.support.errors import show
from revcomp.support.runs import consecutive
from revcomp.support.wires import Wire, register


class Declaration(NamedTuple):
    """With no `width` there was no type."""

    name: str
    shape: tuple[int, ...]
    width: int | None
    modulus: int | None = None
    signed: bool = False
    fraction: int | None = None

    def items(self, make: Callable[[str], Value]) -> Value:
        """What `make` gives for the name of each register, in nested lists of the declared shape."""

        def nested(name: str, shape: Sequence[int]) -> Value:
            return tuple(nested(f"{name}[{i}]", shape[1:]) for i in range(shape[0])) if shape else make(name)

        return nested(self.name, self.shape)


def declaration(scope: Scope, node: Node) -> Declaration:
    name, dimensions, kind, size = node.children
    if name in scope.names or name in scope.constants:
        raise scope.error(f"{name} is already a register or a constant; rename one of them", name)
    shape = tuple(expressions.number(scope, each, "this length") for each in dimensions.children)
    signed, fixed = bool(kind and kind.type == "SIGNED"), _fixed_point(scope, kind, size)
    width = fixed.width if fixed else size and expressions.number(scope, size, "this width")
    modulus = width if kind and kind.type == "MOD" else None
    if modulus is not None and modulus < 2:
        raise scope.error(f"{name} has the modulus {show(modulus)}, but it must be at least 2", size)
    if size and width < 1:
        raise scope.error(f"{name} has width {show(width)}, but a register needs at least 1 bit", size)
    if min(shape, default=1) < 1:
        raise scope.error(f"{name} has length {show(min(shape))}, but an array needs at least 1 item", dimensions)
    width = (modulus - 1).bit_length() if modulus else width
    limits.NESTING.check(len(shape) - (not size), "this array has", scope.source.at(name))
    limits.WIRES.check(prod(shape) * (width or 1), "this function has", scope.source.at(name))
    return Declaration(str(name), shape, width, modulus, signed, fixed.fraction if fixed else None)


def _fixed_point(scope: Scope, kind: Token | None, size: Node | None) -> FixedType | None:
    """The type, if it is written `fixed(I, F)`. A stored program may have an oracle of that name instead."""
    if not size or size.data != "apply":
        return None
    reference, *given = size.children
    name, *subscripts = reference.children
    if name.lower() != "fixed" or name in scope.defined:
        return None
    if len(given) != 2 or subscripts or (kind and kind.type == "MOD"):
        raise scope.error("write fixed(I, F) or signed fixed(I, F), with the bits before and after the point", size)
    whole, fraction = (expressions.number(scope, each, "this width") for each in given)
    return fixed_type(whole, fraction, bool(kind), scope.source.at(size))


def declare(scope: Scope, node: Node, wires: list[Wire]) -> Value:
    """Puts the register, or the array, on new wires at the end of the list."""
    found = declaration(scope, node)
    if found.shape and not found.width:  # An array of bits is a register.
        found = found._replace(shape=found.shape[:-1], width=found.shape[-1])
    total = len(wires) + prod(found.shape) * (found.width or 1)
    limits.WIRES.check(total, "this function has", scope.source.at(node))

    def laid_out(name: str) -> Register:
        first = len(wires)
        wires.extend(register(name, found.width, found.modulus, found.signed, found.fraction))
        return Register(consecutive(first, len(wires) - first), found.signed, found.modulus, fraction=found.fraction)

    scope.names[found.name] = value = found.items(laid_out)
    return value
