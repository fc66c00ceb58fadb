"""Puts the operands of a wide expression on wires, within the budget, and takes them off again.

Constructions work on wiring: registers, their slices and complements, and constants. Any other operand is *held*
while it is used. It is made in place of a register where that can be undone, and otherwise loaded onto clean wires.
There are three ways to hold what lies under it, from the most wires to the fewest:

- keep every intermediate value until the end (Bennett, 1973), which computes each twice;
- keep only the operands, each of which clears its own operands, at twice the cost for every level;
- in a deep expression, keep one value from halfway down, and treat both halves alike (Bennett, 1989).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Computed,
    Const,
    Expr,
    Tabulated,
    applied,
    operands,
    operation_of,
    replaced,
    support,
    walk,
)
from revcomp.ir.operations import BITWISE, Op
from revcomp.ir.ranges import WHOLE, bounds, demands, operand_demands
from revcomp.ir.steps.blocks import updating
from revcomp.ir.steps.modular import ModAdd, adding
from revcomp.ir.steps.updates import Add, Load, Xor
from revcomp.logic.wiring import affine_word, as_register, is_wiring, unsigned_digits
from revcomp.passes.in_place import overwrite_in
from revcomp.support.arrays import mask_of
from revcomp.synthesis.arithmetic.division import divide
from revcomp.synthesis.arithmetic.terms import terms_of, unready
from revcomp.synthesis.plans import PlanBuilder

Step = Xor | Add | ModAdd
SUMS = (Op.ADD, Op.NEG, Op.MUL)
_NOT_FOR_XOR = (*SUMS, Op.MOD, Op.FLOOR_DIV, Op.DIVMOD, Op.POPCOUNT, Op.ROTL, Op.POW_MOD)
"""These cannot be XORed onto a register, only loaded onto zeros."""
_LOADED_WHOLE = (Op.MOD, Op.DIVMOD, Op.ROTL, Op.POW_MOD)
_DEEP, _FEW, _FEW_BITS = 4, 6, 96


def needs(node: Expr, width: int) -> list[Expr]:
    """The operands that must be wiring before a construction can load the low bits of this node."""
    if isinstance(node, Apply) and node.op in SUMS:
        width = min(width, bounds(node).width)
        return [part for term in terms_of(node, 1 << width) for part in unready(term, width)]
    if isinstance(node, Apply) and node.op == Op.ROTL and operation_of(node.args[1]) == Op.NEG:
        return needs(applied(Op.ROTL, node.args[0], operands(node.args[1])[0], node.args[2]), width)
    if isinstance(node, Tabulated | Computed):
        return [] if is_wiring(node.source, node.step.width) else [node.source]
    if node.height < 2 or isinstance(node, After):
        return []
    takes_parities = isinstance(node, Apply) and node.op in (
        *BITWISE,
        Op.EQ,
        Op.NE,
        Op.IF,
        Op.NOT,
        Op.AND,
        Op.OR,
        Op.JOIN,
    )
    pairs = zip(operands(node), operand_demands(node, width), strict=True)
    return [
        part
        for part, count in pairs
        if count and not (affine_word(part, count) if takes_parities else is_wiring(part, count))
    ]


def wanted(step: Step, value: Expr) -> list[Expr]:
    """What must be held before another route can do the step with this value."""
    if isinstance(step, Add | ModAdd):
        modulus, width = (step.modulus, WHOLE) if isinstance(step, ModAdd) else (1 << step.outputs, step.outputs)
        return [part for term in terms_of(value, modulus) for part in unready(term, width)]
    if is_wiring(value, step.outputs):
        return []
    op = operation_of(value)
    whole = type(value) is After or op in _NOT_FOR_XOR
    if isinstance(step, Load) and op not in (None, Op.MOD, Op.FLOOR_DIV):
        whole = op in _LOADED_WHOLE and step.outputs < bounds(value).width
    return [value] if whole else needs(value, step.outputs)


def ways(step: Step, measure: bool) -> list[Callable[[PlanBuilder], object]]:
    width = WHOLE if isinstance(step, ModAdd) else step.outputs
    if not (first := wanted(step, step.value)):
        return []
    levels = _levels(first, demands(step.value, width))
    tallest, costly = max(levels.values()), any(operation_of(node) in (Op.MUL, Op.MOD, Op.FLOOR_DIV) for node in levels)
    if isinstance(step, Load) and first == [step.value]:  # Loading it as it stands would only lead back here.
        costly = measure = False
    picks: list[Callable[[Step, Expr], list[Expr]]] = [wanted] if tallest <= _DEEP else [_halfway]
    if tallest > 1:
        picks.insert(0, _everything)
    placings = [True, False] if (costly or measure) and len(levels) <= _FEW else [True]
    is_large = len(levels) > _FEW and sum(bounds(node).width for node in levels) > _FEW_BITS
    return [
        partial(_hold, step, pick, in_place, i > 0 and is_large)
        for i, pick in enumerate(picks)
        for in_place in placings
    ]


def _levels(tops: Iterable[Expr], needed: dict[Expr, int]) -> dict[Expr, int]:
    """The nodes to hold, innermost first, each with the length of the longest chain of them that ends in it."""
    levels: dict[Expr, int] = {}

    def visit(node: Expr) -> int:
        if node not in levels:
            levels[node] = 1 + max([visit(part) for part in needs(node, needed.get(node, WHOLE))], default=0)
        return levels[node]

    for top in tops:
        visit(top)
    return levels


def _all_levels(step: Step, value: Expr) -> dict[Expr, int]:
    return _levels(wanted(step, value), demands(value, WHOLE if isinstance(step, ModAdd) else step.outputs))


def _everything(step: Step, value: Expr) -> list[Expr]:
    return list(_all_levels(step, value))


def _halfway(step: Step, value: Expr) -> list[Expr]:
    if value != step.value and max(_all_levels(step, value).values(), default=0) < max(
        _all_levels(step, step.value).values()
    ):
        return []
    levels = _all_levels(step, value)
    middle = max(levels.values(), default=0) // 2
    return [node for node, level in levels.items() if level == middle]


def _hold(
    step: Step, pick: Callable[[Step, Expr], list[Expr]], in_place: bool, only_if_tight: bool, builder: PlanBuilder
) -> None:
    value, width, y = step.value, WHOLE if isinstance(step, ModAdd) else step.outputs, list(step.writes)
    if only_if_tight or builder.request.for_depth:
        is_roomy = sum(bounds(node).width for node in _everything(step, value)) * 3 < len(builder.spare)
        if is_roomy and only_if_tight:
            return
        in_place = in_place and not is_roomy  # A value that is made in place waits for one carry after another.
    with builder.frame() as act:
        while nodes := pick(step, value):
            needed, inner = demands(value, width), _everything(step, value) if in_place else []
            tried = inner[:1] if pick is _everything else inner
            held = next(
                filter(None, (_in_place(value, node, needed.get(node, WHOLE), builder) for node in tried)), None
            )
            value = held or _loaded(value, nodes[0], needed.get(nodes[0], WHOLE), in_place, builder)
        act()
        if isinstance(step, ModAdd):
            changed = mask_of(wire for call in builder.calls for wire in call.part.writes)
            untouched = [
                register for register in step.reduced if register in walk(value) and not register.reads & changed
            ]
            builder.do(adding(y, value, step.modulus, step.total, untouched + _powers(builder, step.modulus)))
        else:
            builder.do(updating(type(step), y, value))


def held_in_place(value: Expr, builder: PlanBuilder) -> Expr:
    """The value as wiring, within a frame. Whatever can be is made on the wires that it reads, and all else is kept."""
    while not is_wiring(value):
        needed = demands(value, WHOLE)
        node = next(iter(_levels([value], needed)))
        count = needed.get(node, WHOLE)
        value = _in_place(value, node, count, builder) or _loaded(value, node, count, True, builder)
    return value


def _powers(builder: PlanBuilder, modulus: int) -> list[Bits]:
    """The registers that hold a power modulo this, and so are below it."""
    return [
        Bits(tuple(call.part.writes))
        for call in builder.calls
        if isinstance(load := call.part.step, Load)
        and operation_of(load.value) is Op.POW_MOD
        and operands(load.value)[0].reads
        and operands(load.value)[2] == Const(modulus)
    ]


def _in_place(root: Expr, node: Expr, needed: int, builder: PlanBuilder) -> Expr | None:
    if isinstance(node, Apply) and node.op in (Op.MOD, Op.FLOOR_DIV):
        return _divided(root, node, builder, copy=False)
    if not (found := overwrite_in(root, node, needed, root.reads, builder.spare)):
        return None
    builder.take(found.zeros)
    for part in found.parts:
        builder.do(part, statement=isinstance(node, After))
    return replaced(root, node, found.held)


def _loaded(root: Expr, node: Expr, needed: int, in_place: bool, builder: PlanBuilder) -> Expr:
    if type(node) is After:  # Its wires are wanted elsewhere too, so it runs on a copy.
        return replaced(root, node, replace(node, source=builder.held(node.source, node.step.width)))
    is_division = isinstance(node, Apply) and (node.op == Op.FLOOR_DIV or (node.op == Op.MOD and in_place))
    if is_division and isinstance(node, Apply) and (divided := _divided(root, node, builder, copy=True)):
        return divided
    whole = bounds(node).width
    held = builder.held(node, width := whole if operation_of(node) in _LOADED_WHOLE else min(needed, whole))
    return replaced(
        root, node, applied(Op.SIGNED, held, Const(width)) if bounds(node).least < 0 and width < needed else held
    )


def _divided(root: Expr, node: Apply, builder: PlanBuilder, copy: bool) -> Expr | None:
    """Holds the quotient and the remainder by a constant together: on the dividend's own wires, or on a copy."""
    a, divisor = node.args
    assert isinstance(divisor, Const)
    size, others = divisor.value.bit_length(), root
    for op in (Op.MOD, Op.FLOOR_DIV):
        others = replaced(others, applied(op, a, divisor), Const(0))
    if copy:
        wires = list(support(builder.held(a, max(size, bounds(a).width))))
    else:
        wires = as_register(unsigned_digits(a) or []) or []
        if len(wires) < size or min(wires) < 0 or others.reads & a.reads:
            return None
    divide(wires := wires + builder.take(1, "divide"), divisor, size, builder)
    for op, part in ((Op.MOD, wires[:size]), (Op.FLOOR_DIV, wires[size:])):
        root = replaced(root, applied(op, a, divisor), Bits(tuple(part)))
    return root
