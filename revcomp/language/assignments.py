"""The statements =, ^=, +=, -= and *=, on registers, arrays and `mod N` registers."""

from __future__ import annotations

from collections.abc import Sequence

from lark import Token

from revcomp.ir.expression import Expr
from revcomp.ir.statements import Assignment, Operator, TypedWires
from revcomp.ir.steps import PlacedStep
from revcomp.language import expressions
from revcomp.language.builtins import scalar
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import Register, Value, is_list, item, length
from revcomp.passes.updates import assigning
from revcomp.support.errors import InputError, Place, plural, show

Pair = tuple[Register, Expr]


def pairs(scope: Scope, node: Node) -> list[Pair]:
    """Each register on the left, with its value on the right."""
    left, sign, *right = node.children
    targets, values = expressions.places(scope, left.children), [expressions.value(scope, part) for part in right]
    if len(values) == 1 < len(targets) and is_list(values[0]) and length(values[0]) == len(targets):
        values, right = [item(values[0], i) for i in range(len(targets))], right * len(targets)
    if len(values) != len(targets):
        counts = f"{plural(len(targets), 'target')} but {plural(len(values), 'value')}"
        raise scope.error(f"this has {counts}; give each target one value", sign)
    return [pair for each in zip(targets, values, right, strict=True) for pair in _matched(scope, *each, sign)]


def _matched(scope: Scope, target: Value, value: Value, node: Node, sign: Token) -> list[Pair]:
    if isinstance(target, Register) and (not is_list(value) or length(value) != len(target.wires) or sign != "="):
        return [(target, scalar(scope, value, node))]
    size = length(target) or 0
    if length(value) != size if is_list(value) else sign == "=":
        found = plural(length(value) or 0, "item") if is_list(value) else "one number"
        raise scope.error(f"the target is an array of {size}, but this is {found}; give a list as long", node)
    each = ((item(target, i), item(value, i) if is_list(value) else value) for i in range(size))
    return [pair for inner in each for pair in _matched(scope, *inner, node, sign)]


def part_of(
    assigned: Sequence[Pair],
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
