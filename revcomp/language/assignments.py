"""The statements =, ^=, +=, -= and *=, on registers, arrays and `mod N` registers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from lark import Token

from revcomp.ir import tables
from revcomp.ir.definedness import check_defined
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Expr, applied, joined, provided, renumber, support
from revcomp.ir.operations import Op
from revcomp.ir.steps import ALWAYS, Add, PlacedStep, Xor, gathered, updating
from revcomp.language import expressions
from revcomp.language.builtins import scalar
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import Register, Value, is_list, item, length, mask
from revcomp.passes.assignment import assignment, describer
from revcomp.passes.conditioning import conditioned
from revcomp.passes.residues import as_modular
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits, to_bits
from revcomp.support.errors import InputError, Place, plural, show
from revcomp.support.wires import Wire, moduli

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


def parts_of(
    assigned: Sequence[Pair], sign: str, condition: Expr, wires: Sequence[Wire], names: Sequence[str], place: Place
) -> list[PlacedStep]:
    """All the registers change at once, if the condition holds."""
    operator, targets = sign[:-1], mask(register for register, _ in assigned)
    for register, value in assigned:
        check_defined(provided(condition, value))
        if register.modulus and (operator == "^" or not register.whole):
            raise not_modular(register, names, place)
    alone = all(not value.reads & targets & ~mask([register]) for register, value in assigned)
    if len(assigned) > 1 and alone and not condition.reads & targets:
        return [part for pair in assigned for part in parts_of([pair], sign, condition, wires, names, place)]
    (register, value), *_ = assigned
    plain = operator not in ("", "*") and len(assigned) == 1 and not register.modulus
    if plain and not (value.reads | condition.reads) & targets:
        return _under(condition, [updating(Xor if operator == "^" else Add, register.wires, value, sign == "-=")])
    images = [(register, _updated(register, operator, value)) for register, value in assigned]
    if any(register.modulus for register, _ in assigned):
        return _modular(images, condition, wires, names, place)
    target = tuple(wire for register, _ in assigned for wire in register.wires)
    value = joined([image for _, image in images], [len(register.wires) for register, _ in images])
    if condition.reads & (value.reads | targets):
        return assignment(target, applied(Op.IF, condition, value, Bits(target)), names, place)
    return _under(condition, assignment(target, value, names, place))


def not_modular(register: Register, names: Sequence[str], place: Place) -> InputError:
    name = names[register.wires[0]].rpartition("[")[0]
    return InputError(
        f"{name} must stay below its modulus {show(register.modulus)}, which this could break; "
        "change it whole, with =, +=, -= or *=, or swap it with a register of that modulus",
        place,
    )


def _under(condition: Expr, parts: list[PlacedStep]) -> list[PlacedStep]:
    return parts if condition == ALWAYS or not parts else [conditioned(condition, gathered(parts))]


def _updated(register: Register, operator: str, value: Expr) -> Expr:
    own = Bits(register.wires)
    return (
        applied(Op.ADD, own, applied(Op.NEG, value))
        if operator == "-"
        else applied(Op(operator), own, value)
        if operator
        else value
    )


def _modular(
    images: Sequence[Pair], condition: Expr, wires: Sequence[Wire], names: Sequence[str], place: Place
) -> list[PlacedStep]:
    bounded = [(Bits(tuple(where)), modulus) for _, where, modulus in moduli(wires)]
    (register, value), *others = images
    if register.modulus and not others and not condition.reads & mask([register]):
        reduced = [bits for bits, modulus in bounded if modulus <= register.modulus]
        if (parts := as_modular(Bits(register.wires), value, register.modulus, place, reduced)) is not None:
            return _under(condition, parts)
    target = tuple(wire for register, _ in images for wire in register.wires)
    widths = [len(register.wires) for register, _ in images]
    moved = all((value, register.modulus) in [(r.value, r.modulus) for r, _ in images] for register, value in images)
    if moved and not condition.reads & Bits(target).reads:
        return _under(condition, assignment(target, joined([value for _, value in images], widths), names, place))
    reduced_ = [applied(Op.MOD, value, Const(r.modulus)) if r.modulus else value for r, value in images]
    return [
        _tabulated(target, applied(Op.IF, condition, joined(reduced_, widths), Bits(target)), bounded, names, place)
    ]


def _tabulated(
    target: tuple[int, ...], value: Expr, bounded: Sequence[tuple[Bits, int]], names: Sequence[str], place: Place
) -> PlacedStep:
    """The table of the states in which every `mod N` register is in range."""
    bounded = [(bits, modulus) for bits, modulus in bounded if bits.reads & value.reads]
    wires = support(value, *(bits for bits, _ in bounded))
    limits.TABLE_WIDTH.check(len(wires), "this is not of the form x = k * x + e, so it needs a table of", place)
    index, states = {wire: i for i, wire in enumerate(wires)}, all_inputs(len(wires))
    states = states[:, np.all([evaluate(renumber(bits, index), states) < n for bits, n in bounded], axis=0)]
    images = states.copy()
    images[[index[wire] for wire in target]] = to_bits(evaluate(renumber(value, index), states), len(target))
    whole = (1 << len(wires)) - 1
    rows = {x: (y, whole) for x, y in zip(from_bits(states).tolist(), from_bits(images).tolist(), strict=True)}
    return PlacedStep(tables.partial(len(wires), rows, describer(names, wires), place), tuple(wires))
