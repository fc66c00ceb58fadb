"""Finds the steps that an assignment is, without a table where its form allows."""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.algebra import linear
from revcomp.ir import tables
from revcomp.ir.definedness import check_defined
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Apply, Bits, Const, Expr, applied, combined, renumber, support, truth_of
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep, gathered, updating
from revcomp.ir.steps.updates import Add, Xor
from revcomp.logic.blast import extend
from revcomp.logic.wiring import affine_word, as_register, digits
from revcomp.logic.xor_and import ONE, UNIT, Signal
from revcomp.passes.conditioning import conditioned
from revcomp.passes.in_place import affine_parts, overwrite_all
from revcomp.passes.residues import as_guarded, as_modular
from revcomp.passes.slices import Twins, sliced
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits, integers, mask_of, ones, to_bits
from revcomp.support.errors import InputError, Place
from revcomp.support.wires import describe

_ALWAYS_A_TABLE = 8
_MODULAR_TABLE = 12
"""Up to this width, modular arithmetic on plain registers is a table, whose circuit needs no clean ancilla."""


def assignment(target: Sequence[int], value: Expr, names: Sequence[str], place: Place | None) -> list[PlacedStep]:
    """`target = value`. `names` holds every wire's name, for the two inputs that show a collision."""
    check_defined(value)
    target, wires = tuple(target), sorted({*target, *support(value)})
    if part := _as_update(target, value):
        return [part]
    if sorted(as_register(digits(value, len(target)) or []) or []) == sorted(target):
        return _in_place(target, value) or []
    if len(wires) > _ALWAYS_A_TABLE:
        if word := affine_word(value, len(target), patient=True):
            return _affine(target, extend(list(word), len(target)), names, wires, place)
        parts = as_guarded(target, value, place) if len(wires) > _MODULAR_TABLE else None
        if parts is not None or (parts := _in_place(target, value)) is not None:
            return parts
    if len(wires) > limits.TABLE_WIDTH.most:
        if (parts := _in_slices(target, value, names, wires, place)) is not None:
            return parts
        if (parts := as_modular(Bits(target), value, 1 << len(target), place)) is not None:
            return parts
        raise InputError(
            f"this assignment is no chain of reversible updates, so it needs a table of {len(wires):,} bits, past the "
            f"table width limit of {limits.TABLE_WIDTH.most}; split it into ^=, += and -=, "
            f"or{_hint(value)} use an oracle",
            place,
        )
    local = {wire: i for i, wire in enumerate(wires)}
    states = all_inputs(len(wires))
    states[[local[wire] for wire in target]] = to_bits(evaluate(renumber(value, local), states), len(target))
    images, show = from_bits(states), describer(names, wires)
    if _hint(value) and (pair := tables.collision(images)):
        remedy = f"keep the values from the modulus up with `... if x < N else x`, or{_hint(value)} use an oracle"
        raise tables.not_reversible(*pair, int(images[pair[0]]), show, place, remedy)
    return [PlacedStep(tables.dense(images, show, lambda _: place), tuple(wires))]


def _hint(value: Expr) -> str:
    match value:
        case Apply(Op.MOD, (_, Const(modulus))) | Apply(Op.IF, (_, Apply(Op.MOD, (_, Const(modulus))), _)) if (
            0 < modulus < 1 << 64
        ):
            return f" declare the register `mod {modulus}`, or"
    return ""


def describer(names: Sequence[str], wires: Sequence[int]) -> tables.Describe:
    """Shows a state of some wires as values of the whole registers that they belong to."""

    def show(state: int) -> str:
        touched = {names[wire].rpartition("[")[0] or names[wire] for wire in wires}
        shown = [wire for wire, name in enumerate(names) if (name.rpartition("[")[0] or name) in touched]
        set_wires = {wires[i] for i in ones(state)}
        return describe([names[wire] for wire in shown], mask_of(i for i, w in enumerate(shown) if w in set_wires))

    return show


def _as_update(target: tuple[int, ...], value: Expr) -> PlacedStep | None:
    """Recognises x = x + e and x = x ^ e."""
    match value:
        case Apply(Op.MOD, (inner, Const(modulus))) if modulus > 0 and modulus % (1 << len(target)) == 0:
            return _as_update(target, inner)
        case Apply(Op.BIT_AND, (inner, Const(mask))) if ~mask % (1 << len(target)) == 0:
            return _as_update(target, inner)
        case Apply(Op.ADD | Op.XOR as sign, args) if Bits(target) in args:
            rest = list(args)
            rest.remove(Bits(target))
            if {*target}.isdisjoint(support(*rest)):
                return updating(Add if sign == Op.ADD else Xor, target, combined(sign, rest))
    return None


def _affine(
    target: tuple[int, ...], signals: list[Signal], names: Sequence[str], wires: list[int], place: Place | None
) -> list[PlacedStep]:
    if (parts := affine_parts(target, signals)) is not None:
        return parts
    index, at = {wire: i for i, wire in enumerate(target)}, {wire: i for i, wire in enumerate(wires)}
    twin = linear.null_vector([mask_of(index[w] for w in signal - ONE if w in index) for signal in signals])
    image = mask_of(at[wire] for wire, signal in zip(target, signals, strict=True) if UNIT in signal)
    raise tables.not_reversible(0, mask_of(at[target[i]] for i in ones(twin)), image, describer(names, wires), place)


def _in_place(target: tuple[int, ...], value: Expr) -> list[PlacedStep] | None:
    if isinstance(value, Apply) and value.op == Op.IF and not value.args[0].reads & mask_of(target):
        test, yes, no = value.args
        holds = truth_of(test)
        first, second = _in_place(target, yes), _in_place(target, no)
        if first is None or second is None:
            return None
        branches = ((holds, first), (applied(Op.NOT, holds), second))
        return [conditioned(condition, gathered(parts)) for condition, parts in branches if parts]
    parts, rest = overwrite_all(value, len(target), mask_of(target))
    word = affine_word(rest, len(target))
    last = word and affine_parts(target, extend(list(word), len(target)))
    return parts + last if isinstance(last, list) else None


def _in_slices(
    target: tuple[int, ...], value: Expr, names: Sequence[str], wires: list[int], place: Place | None
) -> list[PlacedStep] | None:
    """Updates that come first, such as the XOR of a key, are made in place and so stay out of the tables."""
    parts, rest = overwrite_all(value, len(target), mask_of(target))
    if parts and isinstance(found := sliced(target, rest), list):
        return parts + found
    if not isinstance(twins := sliced(target, value), Twins):
        return twins
    local = {wire: i for i, wire in enumerate(wires)}
    first, second = (mask_of(local[wire] for wire in twin) for twin in twins)
    state = to_bits(integers([first], len(wires)), len(wires))
    state[[local[wire] for wire in target]] = to_bits(evaluate(renumber(value, local), state), len(target))
    raise tables.not_reversible(first, second, int(from_bits(state)[0]), describer(names, wires), place)
