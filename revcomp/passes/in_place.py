"""Computes a value on top of a register that it is made from, by steps that can be undone.

The language uses this to see that `x = (rotr(x, 7) + y) ^ k` is reversible. Synthesis uses it to hold an operand
without ancillas: SHA-2's Σ(e) takes the place of e, and Ch(e, f, g) that of g.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from revcomp.algebra import linear
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Const,
    Expr,
    applied,
    combined,
    operands,
    renumber,
    replaced,
    rewritten,
)
from revcomp.ir.operations import BITWISE, Op
from revcomp.ir.ranges import WHOLE, bounds, demands
from revcomp.ir.steps.blocks import PlacedStep, updating
from revcomp.ir.steps.modular import scaling
from revcomp.ir.steps.permutations import Affine, Shuffle
from revcomp.ir.steps.updates import Add, When, Xor
from revcomp.logic.blast import extend
from revcomp.logic.facts import normal_form
from revcomp.logic.wiring import affine_word, as_register, digits, is_wiring, spelt, unsigned_digits, wires_of
from revcomp.logic.xor_and import ONE, UNIT, Signal
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, mask_of, ones

_MOST_OPERANDS = 6
WIDEST_MULTIPLE = limits.Limit("in-place product", 2048, "bits", "split the register, or use a `mod N` register")


class Overwrite(NamedTuple):
    """After the `parts`, the value is `held`. They take the first `zeros` of the spare wires that were offered."""

    parts: list[PlacedStep]
    held: Expr
    zeros: int = 0


def overwrite_in(root: Expr, node: Expr, needed: int, usable: int, spare: Sequence[int] = ()) -> Overwrite | None:
    """Holds the low `needed` bits of one part of `root`, on wires in the mask `usable` that only this part reads."""
    if not node.reads & usable or is_wiring(node, needed):
        return None
    usable &= read_only_by(node, root)
    return overwrite(node, needed, usable, spare) if usable else None


def read_only_by(node: Expr, root: Expr) -> int:
    """The mask of the wires that the root reads through this part, and in no other way."""
    own, waiting, seen = node.reads, [root], {node}
    while waiting and own:
        if (part := waiting.pop()).reads & own and part not in seen:
            seen.add(part)
            if part.height > node.height:
                waiting += operands(part)
            else:
                own &= ~part.reads
    return own


def overwrite_all(root: Expr, width: int, usable: int) -> tuple[list[PlacedStep], Expr]:
    """Holds parts of the root, innermost first, for as long as any can be held. Returns what is left of it."""
    parts: list[PlacedStep] = []
    while True:
        for node, needed in demands(root, width).items():
            if needed and (found := overwrite_in(root, node, needed, usable)):
                parts, root = parts + found.parts, replaced(root, node, found.held)
                break
        else:
            return parts, root


def overwrite(node: Expr, needed: int, usable: int, spare: Sequence[int] = ()) -> Overwrite | None:
    if isinstance(node, After):
        if not (wires := node.wires) or node.reads & ~usable or not as_register(wires):
            return None
        return Overwrite([PlacedStep(node.step, wires)], renumber(node.value, wires))
    if not isinstance(node, Apply):
        return None
    if not (width := min(needed, bounds(node).width)):
        return None
    room = _Room(width, usable, spare)
    found = (
        _by_update(node, room) or _by_matrix(node, room) or _by_logic(node, room) or _by_rotation(node, usable, spare)
    )
    if found and node.op != Op.ROTL and width < needed and bounds(node).least < 0:
        return found._replace(held=applied(Op.SIGNED, found.held, Const(width)))
    return found


class _Room(NamedTuple):
    width: int
    usable: int
    spare: Sequence[int]

    def host(self, operand: Expr, others: Sequence[Expr] = ()) -> Overwrite | None:
        """Makes a plain register of the operand, if no other reads it. Spare wires fill its gaps."""
        word = digits(operand, self.width) if operand.reads & self.usable else None
        if not word or not (own := wires_of(word)) or mask_of(own) & ~self.usable:
            return None
        if any(other.reads & mask_of(own) for other in others) or len(word) - len({*own}) > len(self.spare):
            return None
        wires, copies, spare, seen = [], [], iter(self.spare), set[int]()
        for digit in word:
            source = wires_of([digit])
            fresh = not source or source[0] in seen
            wires.append(next(spare) if fresh else source[0])
            if fresh and source:
                copies.append(updating(Xor, wires[-1:], Bits(tuple(source))))
            seen.update(source)
        flips = mask_of(i for i, digit in enumerate(word) if digit is not None and wires_of([digit]) != [digit])
        if flips:
            copies.append(updating(Xor, wires, Const(flips)))
        return Overwrite(copies, Bits(tuple(wires)), len(word) - len(seen))


def _wires(found: Overwrite) -> tuple[int, ...]:
    assert isinstance(found.held, Bits)
    return found.held.wires


def _by_update(node: Apply, room: _Room) -> Overwrite | None:
    """x ^ e, and c * x + e for an odd c."""
    terms = node.args if node.op in (Op.ADD, Op.XOR) else (node,)
    scaled = [(1, term) if node.op == Op.XOR else _multiple(term) for term in terms]
    options: list[tuple[int, bool, int, Overwrite, int, list[Expr]]] = []
    for x in dict.fromkeys(x for _, x in scaled if x != node and x.reads & room.usable):
        factor = sum(k for k, other in scaled if other == x)
        rest = [term for term, (_, other) in zip(terms, scaled, strict=True) if other != x]
        if factor % 2 and (found := room.host(x, rest)):
            options.append((found.zeros, factor % (1 << room.width) != 1, len(options), found, factor, rest))
    if not options:
        return None
    *_, found, factor, rest = min(options)
    parts = found.parts + ([] if node.op == Op.XOR else _times(_wires(found), factor, node))
    if rest:
        parts.append(updating(Xor if node.op == Op.XOR else Add, _wires(found), combined(node.op, rest)))
    return found._replace(parts=parts)


def _multiple(term: Expr) -> tuple[int, Expr]:
    """The term as a constant times an expression."""
    match term:
        case Apply(Op.NEG, (inner,)):
            factor = -1
        case Apply(Op.SHIFT_LEFT, (inner, Const(shift))) if 0 <= shift <= limits.INTEGER_SIZE.most:
            factor = 1 << shift
        case Apply(Op.MUL, args) if len(others := [arg for arg in args if not isinstance(arg, Const)]) == 1:
            inner, factor = others[0], prod(arg.value for arg in args if isinstance(arg, Const))
        case _:
            return 1, term
    more, inner = _multiple(inner)
    return factor * more, inner


def _times(x: tuple[int, ...], odd: int, node: Apply) -> list[PlacedStep]:
    size = 1 << len(x)
    if odd % size not in (1, size - 1):
        WIDEST_MULTIPLE.check(len(x), "this multiplies a register of", node.place)
    return [] if odd % size == 1 else [scaling(x, odd, size)]


def _by_matrix(node: Apply, room: _Room) -> Overwrite | None:
    """An affine value whose matrix, on some of the usable wires, is invertible."""
    if (word := affine_word(node, room.width)) is None:
        return None
    signals = extend(list(word), room.width)
    pivots, reduced = [], dict[int, int]()
    for signal in signals:
        row = mask_of(signal - ONE) & room.usable
        while row & -row in reduced:
            row ^= reduced[row & -row]
        if not row:
            return None
        reduced[row & -row] = row
        pivots.append((row & -row).bit_length() - 1)
    hosts = sorted(pivots)
    parts = affine_parts(hosts, signals)
    return Overwrite(parts, Bits(tuple(hosts))) if parts is not None else None


def affine_parts(target: Sequence[int], signals: Sequence[Signal]) -> list[PlacedStep] | None:
    """Parts that make each target wire its signal, if that is reversible: a matrix, then an XOR of other wires."""
    index = {wire: i for i, wire in enumerate(target)}
    own = [[index[term] for term in signal if term in index] for signal in signals]
    constant = mask_of(i for i, signal in enumerate(signals) if UNIT in signal)
    if all(len(row) == 1 for row in own) and len({row[0] for row in own}) == len(target):
        moves = Shuffle(tuple(row[0] for row in own))
        parts = [PlacedStep(moves, tuple(target))] if moves.writes else []
    else:
        limits.EVALUATION.check(len(target) ** 2, "this assignment's matrix takes")
        if linear.null_vector(rows := tuple(map(mask_of, own))):
            return None
        parts, constant = [PlacedStep(Affine(rows, constant), tuple(target))], 0
    others = [sorted(term for term in signal - ONE if term not in index) for signal in signals]
    layers = [spelt([row[i] if i < len(row) else None for row in others]) for i in range(max(map(len, others)))]
    if constant:
        layers.append(Const(constant))
    if layers:
        parts.append(updating(Xor, target, combined(Op.XOR, layers)))
    return parts


def _by_logic(node: Apply, room: _Room) -> Overwrite | None:
    """A bitwise function of a few registers, if inverting some of them together always inverts it.

    XOR the first of those into the others, and the function is that one XOR a function of the rest.
    """
    leaves: dict[Expr, int] = {}

    def on_one_bit(part: Expr) -> Expr:
        if isinstance(part, Apply) and part.op in BITWISE and part.height <= _MOST_OPERANDS * 2:
            return Apply(part.op, tuple(map(on_one_bit, part.args)))
        return Bits((leaves.setdefault(part, len(leaves)),))

    if node.op not in BITWISE or node.height > _MOST_OPERANDS:
        return None
    one_bit, operands_ = on_one_bit(node), list(leaves)
    if len(leaves) > _MOST_OPERANDS or not all(is_wiring(leaf, room.width) for leaf in leaves):
        return None
    truth, states = evaluate(one_bit, all_inputs(len(leaves))) & 1, np.arange(1 << len(leaves))
    tight = room._replace(spare=())
    for direction in sorted(range(1, len(states)), key=int.bit_count):
        if (truth ^ truth[states ^ direction]).all():
            hosts = {i: tight.host(operands_[i], operands_[:i] + operands_[i + 1 :]) for i in ones(direction)}
            if len(found := {i: host for i, host in hosts.items() if host}) == len(hosts):
                return _along(found, operands_, normal_form(truth[states & ~(direction & -direction)]).tolist())
    return None


def _along(hosts: dict[int, Overwrite], leaves: list[Expr], form: list[int]) -> Overwrite:
    first, *others = hosts.values()
    parts = [part for host in hosts.values() for part in host.parts]
    parts += [updating(Xor, _wires(other), first.held) for other in others]
    values = [hosts[i].held if i in hosts else leaf for i, leaf in enumerate(leaves)]
    terms = [
        combined(Op.BIT_AND, [values[i] for i in ones(m)]) if m else Const(-1) for m, used in enumerate(form) if used
    ]
    if terms:
        parts.append(updating(Xor, _wires(first), combined(Op.XOR, terms)))
    return Overwrite(parts, first.held)


def _by_rotation(node: Apply, usable: int, spare: Sequence[int]) -> Overwrite | None:
    """A rotation by a register: each of its bits controls a rotation by a power of two."""
    match node:
        case Apply(Op.ROTL, (value, Apply(Op.NEG, (amount,)), Const(width))) if is_wiring(amount):
            sign = -1
        case Apply(Op.ROTL, (value, amount, Const(width))):
            sign = 1
        case _:
            return None
    word = unsigned_digits(amount, width.bit_length() - 1 if width.bit_count() == 1 else WHOLE)
    if word is None or not (found := _Room(width, usable, spare).host(value, [amount])):
        return None
    parts, wires = list(found.parts), _wires(found)
    for i, digit in enumerate(word):
        if digit is not None and (by := sign * pow(2, i, width) % width):
            control = wires_of([digit])
            fires = rewritten(spelt([digit]), lambda part: Bits((0,)) if isinstance(part, Bits) else part)
            turn = Shuffle(tuple((j - by) % width for j in range(width)))
            parts.append(PlacedStep(When(1, fires, turn) if control else turn, (*control, *wires)))
    return found._replace(parts=parts)
