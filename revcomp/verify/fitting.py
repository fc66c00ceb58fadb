"""Shows that each variable without a type has wires enough for every value that it can take.

The front ends choose those widths from the compiler's ranges. Here the ranges are followed again, by rules of the
prover's own, so that a fault in one is not on both sides of a proof.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import product

from revcomp.ir.expression import After, Apply, Bits, Const, Cover, Expr, Lookup, Network, fields, renumber
from revcomp.ir.operations import COMPARISONS, DEFINITIONS, Op
from revcomp.ir.statements import Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.support import limits

Ends = tuple[int, int]
Known = dict[tuple[int, ...], Ends]
"""The ranges of variables without a type, by their wires."""

Writers = dict[int, tuple[int, ...] | None]
"""For each wire that is written, its variable without a type, or None. Nothing else may write to such a variable."""

_AT_THE_CORNERS = (Op.ADD, Op.MUL, Op.MIN, Op.MAX)


def variables_fit(code: Step) -> bool:
    return _fits(code, tuple(range(code.width)), {}, {})


def _fits(step: Step, wires: tuple[int, ...], known: Known, writers: Writers) -> bool:
    if isinstance(step, Store) and step.exactly:
        (target,), (value,), (least, most) = step.targets, step.values, step.exactly
        own, (low, high) = tuple(wires[wire] for wire in target.wires), _ends(renumber(value, wires), known)
        room = _signed(len(own)) if least < 0 else _unsigned(len(own))
        stated = known.setdefault(own, (least, most)) == (least, most)
        is_its_own = all(writers.setdefault(wire, own) == own for wire in own)
        return stated and is_its_own and room[0] <= least <= low and high <= most <= room[1]
    if isinstance(step, Block) and not step.is_reversible:
        return all(_fits(part.step, tuple(wires[w] for w in part.wires), known, writers) for part in step.parts)
    if isinstance(step, Branch):
        return _both_sides_fit(step, wires, known, writers)
    return all(writers.setdefault(wires[wire], None) is None for wire in step.writes)


def _both_sides_fit(step: Branch, wires: tuple[int, ...], known: Known, writers: Writers) -> bool:
    """A variable that only one side assigns may still be zero afterwards, so its range is forgotten."""
    count, assigned = len(known), []
    for side in step.inner:
        if not _fits(side, wires, known, writers):
            return False
        assigned.append({known.popitem() for _ in range(len(known) - count)})
    known.update(assigned[0] & assigned[1])
    return True


def _unsigned(width: int) -> Ends:
    return 0, (1 << width) - 1


def _signed(width: int) -> Ends:
    return -1 << width - 1, (1 << width - 1) - 1


def _hull(*ends: int) -> Ends:
    return min(ends), max(ends)


def _corners(meaning: Callable[..., int], *operands: Ends) -> Ends:
    """For an operation that is monotone in each operand."""
    return _hull(*(meaning(*corner) for corner in product(*operands)))


def _size(*ends: Ends) -> int:
    """The bits, apart from a sign, that hold any of these."""
    return max(max(end, ~end).bit_length() for pair in ends for end in pair)


def _ends(whole: Expr, known: Known) -> Ends:
    found: dict[Expr, Ends] = {}

    def ends(expr: Expr) -> Ends:
        if expr not in found:
            found[expr] = _of_a_leaf(expr, known, ends) or _of_an_operation(expr, ends)
        return found[expr]

    return ends(whole)


def _of_a_leaf(expr: Expr, known: Known, ends: Callable[[Expr], Ends]) -> Ends | None:
    match expr:
        case Const(value):
            return value, value
        case Bits(wires):
            return known[wires] if known.get(wires, (-1,))[0] >= 0 else _unsigned(len(wires))
        case Apply(Op.SIGNED, (Bits(wires), Const(size))) if size == len(wires) and known.get(wires, (0,))[0] < 0:
            return known[wires]
        case Apply(Op.SIGNED, (_, Const(size))):
            return _signed(size)
        case Lookup(table):
            return int(table.min()), int(table.max())
        case Cover():
            return _unsigned(max((outputs.bit_length() for *_, outputs in expr.rows), default=0))
        case Network():
            return _unsigned(len(expr.logic.outputs))
        case After():
            return _ends(expr.value, {})
        case Apply(Op.JOIN, (value, Const(size))) if ends(value)[0] >= 0 and not ends(value)[1] >> size:
            return ends(value)
        case Apply(Op.JOIN):
            return _unsigned(sum(size for _, size in fields(expr)))
        case Apply(Op.ROTL, (_, _, Const(size))):
            return _unsigned(size)
        case Apply(op) if op in (*COMPARISONS, Op.NOT):
            return 0, 1
    return None


def _of_an_operation(expr: Expr, ends: Callable[[Expr], Ends]) -> Ends:
    assert isinstance(expr, Apply)
    each, meaning = [*map(ends, expr.args)], DEFINITIONS[expr.op].meaning
    a, b, largest = each[0], each[-1], max(-each[0][0], each[0][1])
    natural = (max(b[0], 0), min(max(b[1], 0), limits.INTEGER_SIZE.most))
    match expr.op:
        case op if op in _AT_THE_CORNERS:
            return reduce(lambda p, q: _corners(meaning, p, q), each)
        case Op.NEG | Op.INVERT:
            return _corners(meaning, a)
        case Op.SHIFT_LEFT | Op.SHIFT_RIGHT:
            return _corners(meaning, a, natural)
        case Op.IF:
            return _hull(*each[1], *each[2])
        case Op.AND:
            return _hull(0, *b)
        case Op.OR:
            return _hull(*(end for pair in each for end in pair))
        case Op.ABS:
            return 0, largest
        case Op.POPCOUNT:
            return 0, largest.bit_length()
        case Op.BIT_AND if any(low >= 0 for low, _ in each):
            return 0, min(high for low, high in each if low >= 0)
        case Op.BIT_AND | Op.BIT_OR | Op.XOR:
            return _unsigned(_size(*each)) if min(each)[0] >= 0 else _signed(_size(*each) + 1)
        case Op.FLOOR_DIV:
            return _corners(meaning, a, (max(b[0], 1), max(b[1], 1))) if b[0] >= 0 else (-largest, largest)
        case Op.MOD if min(a[0], b[0]) >= 0:
            return 0, min(a[1], max(b[1] - 1, 0))
        case Op.MOD | Op.POW_MOD:
            return min(b[0] + 1, 0), max(b[1] - 1, 0)
        case Op.GF_MUL:
            return _unsigned(min(b[1].bit_length() - 1, max(0, _size(a) + _size(each[1]) - 1)))
    most = max(largest ** natural[1], 1)
    return 0 if a[0] >= 0 else -most, most
