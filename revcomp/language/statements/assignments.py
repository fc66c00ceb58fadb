"""The statements =, ^=, +=, -= and *=, on registers, arrays and `mod N` registers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import gcd

from lark import Token

from revcomp.fixed_point.arithmetic import Real, divided, operated
from revcomp.ir.building import built, folded
from revcomp.ir.expression import Apply, Const, Expr
from revcomp.ir.operations import Op
from revcomp.ir.statements import Assignment, Operator, TypedWires
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.language import expressions
from revcomp.language.builtins import numeric, scalar
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.statements.rounding import count_for
from revcomp.language.values import Register, Value, Variable, as_read, current, is_list, item, leaves, length
from revcomp.passes.updates import assigning
from revcomp.support.errors import InputError, Place, plural, show

Pair = tuple[Register | Variable, Expr]
_KEEP_THE_POINT = ("=", "^=", "+=", "-=")
_UPDATES = (*_KEEP_THE_POINT, "*=")


def pairs(scope: Scope, node: Node, variables: bool = False) -> tuple[list[Pair], str]:
    """Each target with its value, and the sign between them. A sign such as >>= becomes a plain assignment."""
    left, sign, *right = node.children
    targets = expressions.places(scope, left.children, variables)
    values = [expressions.value(scope, part) for part in right]
    if len(values) == 1 < len(targets) and is_list(values[0]) and length(values[0]) == len(targets):
        values, right = [item(values[0], i) for i in range(len(targets))], right * len(targets)
    if len(values) != len(targets):
        counts = f"{plural(len(targets), 'target')} but {plural(len(values), 'value')}"
        raise scope.error(f"this has {counts}; give each target one value", sign)
    if sign == "*=" and not any(map(_is_real, values)):  # An integer factor leaves the point where it is, and wraps.
        targets = [*map(_without_a_point, targets)]
    if sign not in _KEEP_THE_POINT and any(own.fixed for own in expressions.registers_in(targets)):
        values = [
            _combined(scope, own, sign, value, part) for own, value, part in zip(targets, values, right, strict=True)
        ]
        sign = sign.update(value="=")
    found = [pair for each in zip(targets, values, right, strict=True) for pair in matched(scope, *each, sign)]
    if sign == "/=":
        return [(own, _inverse(scope, own, value, sign)) for own, value in found], "*="
    if sign not in _UPDATES:
        return [(own, built(Op(sign[:-1]), [own.value, value], scope.source.at(sign))) for own, value in found], "="
    return found, str(sign)


def _is_real(value: Value) -> bool:
    return any(isinstance(leaf, Real) for leaf in leaves(as_read(value)))


def _without_a_point(target: Value) -> Value:
    if isinstance(target, tuple):
        return tuple(map(_without_a_point, target))
    return replace(target, fraction=None) if isinstance(target, Register) else target


def _combined(scope: Scope, target: Value, sign: Token, value: Value, node: Node) -> Value:
    """What `target sign value` gives a fixed-point register, or each of an array of them."""
    if isinstance(target, tuple):
        is_paired = is_list(value) and length(value) == len(target)
        return tuple(
            _combined(scope, each, sign, item(value, i) if is_paired else value, node) for i, each in enumerate(target)
        )
    old, operand = numeric(scope, current(target), node), numeric(scope, value, node)
    return divided(old, operand) if sign == "/=" else operated(Op(sign[:-1]), [old, operand], scope.source.at(sign))


def result(target: Register | Variable, sign: str, value: Expr) -> Expr:
    """What the target's new value is, before it is reduced to fit."""
    new = Operator(sign).result(target.value, value)
    return new if new.reads or not isinstance(new, Apply) else folded(new)


def _inverse(scope: Scope, target: Register | Variable, divisor: Expr, sign: Token) -> Expr:
    if not isinstance(target, Register) or not (target.modulus or isinstance(divisor, Const)):
        raise scope.error("/= multiplies by an inverse, so it needs a `mod P` register; to round down, use //=", sign)
    modulus = target.modulus or 1 << len(target.wires)
    if isinstance(divisor, Const) and gcd(divisor.value, modulus) != 1:
        raise scope.error(
            f"{show(divisor.value)} has no inverse modulo {show(modulus)}; divide by a number that shares no divisor "
            "with it, or round down with //=",
            sign,
        )
    return built(Op.POW_MOD, [divisor, Const(-1), Const(modulus)], scope.source.at(sign))


def matched(scope: Scope, target: Value, value: Value, node: Node, sign: str, spread: bool = False) -> list[Pair]:
    """With `spread`, one number may be given to all the items of an array."""
    if isinstance(target, Variable):
        return [(target, scalar(scope, value, node))]
    if isinstance(target, Register) and (not is_list(value) or length(value) != len(target.wires) or sign != "="):
        return [(target, count_for(scope, target, value, node, wraps=sign in ("+=", "-=")))]
    size = length(target) or 0
    if length(value) != size if is_list(value) else sign == "=" and not spread:
        found = plural(length(value) or 0, "item") if is_list(value) else "one number"
        raise scope.error(f"the target is an array of {size}, but this is {found}; give a list as long", node)
    each = ((item(target, i), item(value, i) if is_list(value) else value) for i in range(size))
    return [pair for inner in each for pair in matched(scope, *inner, node, sign, spread)]


def part_of(
    assigned: Sequence[tuple[Register, Expr]],
    sign: str,
    condition: Expr,
    bounded: tuple[TypedWires, ...],
    names: Sequence[str],
    place: Place,
) -> PlacedStep:
    """All the registers change at once, if the condition holds."""
    for register, _ in assigned:
        if register.modulus and (sign == "^=" or not register.whole):
            raise not_modular(register, names, place)
    targets = tuple(TypedWires(register.wires, register.modulus) for register, _ in assigned)
    written = Assignment(targets, Operator(sign), tuple(value for _, value in assigned), condition, bounded)
    return assigning(written, names, place)


def not_modular(register: Register, names: Sequence[str], place: Place) -> InputError:
    name = names[register.wires[0]].rpartition("[")[0]
    return InputError(
        f"{name} must stay below its modulus {show(register.modulus)}, which this could break; "
        "change it whole, with =, +=, -= or *=, or swap it with a register of that modulus",
        place,
    )
