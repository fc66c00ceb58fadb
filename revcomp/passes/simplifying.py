"""Gives a value the cheapest spelling that folding and collecting find, so that equal values cost the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.ir.expression import (
    After,
    Apply,
    Computed,
    Const,
    Expr,
    Lookup,
    applied,
    operands,
    operation_of,
    walk,
    with_operands,
)
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.ranges import WHOLE, Range, bounds, demands
from revcomp.ir.statements import TypedWires
from revcomp.passes.folding import fold
from revcomp.passes.parities import collected_parity
from revcomp.passes.running_sums import as_one_expression
from revcomp.passes.sums import balanced, collected, rough_cost, without_its_test

_SUMS = (Op.ADD, Op.NEG, Op.MUL, Op.IF, Op.BIT_AND)
_TALLEST = 24
"""Each sum is compared with its other spelling from the leaves up, which takes time as the square of the height."""


def simplified(value: Expr, modulus: int = 0, bounded: Sequence[TypedWires] = ()) -> Expr:
    """An expression that is equal modulo `modulus`, or outright if that is 0, while the registers are in range."""
    width = modulus.bit_length() - 1 if modulus.bit_count() == 1 else WHOLE
    typed: dict[Expr, Expr] = {each.value: applied(Op.MOD, each.value, Const(each.limit)) for each in bounded}

    def with_ranges(node: Expr) -> Expr:
        if node not in typed:
            plain = isinstance(node, Apply | Lookup)
            typed[node] = with_operands(node, [*map(with_ranges, operands(node))]) if plain else node
        return typed[node]

    def range_of(node: Expr) -> Range:
        return bounds(with_ranges(node) if bounded else node)

    new: dict[Expr, Expr] = {}
    for node, needed in demands(value, width).items():
        own = fold(with_operands(node, [new[operand] for operand in operands(node)]), range_of)
        if isinstance(own, Computed) and (formula := as_one_expression(own)):
            own = simplified(formula, 0 if needed == WHOLE else 1 << needed)
        elif type(own) is After or isinstance(own, Computed):
            own = replace(own, value=simplified(own.value, 0 if needed == WHOLE else 1 << needed))
        elif isinstance(own, Apply) and own.height <= _TALLEST and needed:
            own = fold(_cheaper(own, _respelt(own, needed), needed), range_of)
        new[node] = own
    result = new[value]
    return _cheaper(result, collected(result, modulus), width) if modulus and result.height <= _TALLEST else result


def _respelt(node: Apply, needed: int) -> Expr:
    match node:
        case Apply(op) if op in COMPARISONS:
            return balanced(node)
        case Apply(Op.MOD, (inner, Const(modulus))) if modulus > 0:
            return applied(Op.MOD, collected(inner, modulus), Const(modulus))
        case Apply(Op.IF) if (plain := without_its_test(node)) is not node:
            return plain
        case Apply(Op.XOR):
            return collected_parity(node)
        case Apply(op) if op in _SUMS:
            if any(operation_of(part) in (Op.MIN, Op.MAX) for part in walk(node)):
                return _cheaper(collected(node, 0), collected(node, 0, opens_extremes=True), needed)
            return collected(node, 0)
    return node


def _cheaper(first: Expr, second: Expr, needed: int) -> Expr:
    return second if second != first and cost_of(second, needed) < cost_of(first, needed) else first


def cost_of(value: Expr, width: int) -> int:
    return sum(rough_cost(node, needed) for node, needed in demands(value, width).items())
