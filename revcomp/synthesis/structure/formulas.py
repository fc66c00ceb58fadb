"""Arithmetic in a table. The few parameters come from its first rows, and all the rows confirm them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import partial
from math import gcd
from typing import Any

import numpy as np

from revcomp.ir.expression import Bits, Const, Expr, applied, bits
from revcomp.ir.operations import DEFINITIONS, Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, updating
from revcomp.ir.steps.modular import adding, scaling
from revcomp.ir.steps.updates import Add
from revcomp.passes.in_place import overwrite
from revcomp.support.arrays import Array, width_of

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{str(op): DEFINITIONS[op].meaning for op in (Op.LT, Op.LE, Op.GT, Op.GE, Op.EQ, Op.NE)},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}
"""By their spelling."""


def _fits(values: Array, rule: Callable[[Array], Array]) -> bool:
    few = np.arange(16) * 0x9E3779B1 % len(values)
    return np.array_equal(rule(few), values[few]) and np.array_equal(rule(np.arange(len(values))), values)


def _registers(width: int) -> Iterator[tuple[Bits, Bits]]:
    """The wires as two registers side by side, in either order, the most even first."""
    for cut in sorted(range(1, width), key=lambda cut: abs(2 * cut - width)):
        yield from ((bits(cut), bits(width - cut, cut)), (bits(width - cut, cut), bits(cut)))


def _read(register: Bits, states: Array) -> Array:
    return states >> register.wires[0] & (1 << len(register.wires)) - 1


def as_update(images: Array) -> tuple[str, Step] | None:
    """b += k·a + c on two registers, or x = k·x + c modulo N with the states from N up left alone."""
    width, states = width_of(images), np.arange(len(images))
    changed = int(np.bitwise_or.reduce(images ^ states))
    for a, b in (pair for pair in _registers(width) if not changed & pair[0].reads):
        size, shift = 1 << len(b.wires), b.wires[0]
        c = int(images[0]) >> shift
        k = int(_read(b, images[1 << a.wires[0]]) - c) % size
        if k and np.array_equal(
            images, states & a.reads | (_read(b, states) + k * _read(a, states) + c) % size << shift
        ):
            value = applied(Op.ADD, applied(Op.MUL, Const(-1 if k == size - 1 else k), a), Const(c))
            return f"b += {_line(k, 'a', c)} on {len(a.wires)} and {len(b.wires)} bits", Block(
                width, (updating(Add, b.wires, value),)
            )
    last = int(np.flatnonzero(images != states).max(initial=0))
    for modulus in sorted({len(images), *range(last + 1, min(last + 3, len(images)))}, reverse=True):
        c = int(images[0])
        k = int(images[1] - c) % modulus
        if (
            2 * modulus > len(images)
            and gcd(k, modulus) == 1
            and _fits(images, partial(_affine, k, c, modulus))
            and last
        ):
            if modulus == len(images):
                product = overwrite(applied(Op.MUL, Const(k), bits(width)), width, len(images) - 1) if k != 1 else None
                parts = [*(product.parts if product else ()), *([updating(Add, range(width), Const(c))] if c else [])]
            else:
                parts = [scaling(range(width), k, modulus, total=True)] if k != 1 else []
                if c:
                    parts.append(adding(range(width), Const(c), modulus, total=True))
            return f"x = {_line(k, 'x', c)} modulo {modulus}", Block(width, tuple(parts))
    return None


def _affine(k: int, c: int, modulus: int, x: Array) -> Array:
    return np.where(x < modulus, (k * x + c) % modulus, x)


def _line(k: int, name: str, c: int) -> str:
    product = name if k == 1 else f"{k} * {name}"
    return f"{product} + {c}" if c else product


def as_value(values: Array, outputs: int) -> tuple[str, Expr] | None:
    """A comparison, sum or product of two registers, a comparison with a constant, or a count of ones."""
    width = width_of(values)
    for a, b in _registers(width):
        for sign in _OPERATORS if outputs == 1 else "+-*":
            if _fits(values, partial(_applied, sign, a, b, outputs)):
                value = applied(Op.ADD, a, applied(Op.NEG, b)) if sign == "-" else applied(Op(sign), a, b)
                return f"a {sign} b on {len(a.wires)} and {len(b.wires)} bits", value
    if outputs == 1 and len(edges := np.flatnonzero(np.diff(values))) == 1:
        op, bound = Op.LT if values[0] else Op.GE, int(edges[0]) + 1
        return f"x {op} {bound}", applied(op, bits(width), Const(bound))
    if outputs > 1 and _fits(values, lambda x: np.bitwise_count(x) % (1 << min(outputs, 7))):
        return "the number of ones", applied(Op.POPCOUNT, bits(width))
    return None


def _applied(sign: str, a: Bits, b: Bits, outputs: int, states: Array) -> Array:
    return np.asarray(_OPERATORS[sign](_read(a, states), _read(b, states)) & (1 << outputs) - 1)
