"""Oracles from sympy's Boolean expressions, and algebraic normal forms as such expressions."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from revcomp.ir import model
from revcomp.ir.expression import Bits, Const, Expr, applied
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Xor
from revcomp.logic.facts import normal_form
from revcomp.support import limits
from revcomp.support.arrays import Array, ones
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, register

_OPERATORS = {"And": Op.AND, "Or": Op.OR, "Xor": Op.XOR, "Not": Op.NOT, "ITE": Op.IF}


def from_formulas(formulas: Sequence[Any], inputs: Any, outputs: int | None) -> Function:
    """One output for each formula. `inputs` lists the symbols in wire order; by default they are sorted by name."""
    used = {symbol for formula in formulas for symbol in getattr(formula, "free_symbols", ())}
    if inputs is None:
        inputs = sorted(
            used, key=lambda s: [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", str(s))]
        )
    if not isinstance(inputs, list | tuple) or not inputs or len({*map(str, inputs)}) < len(inputs):
        raise InputError(f"inputs is {show(inputs)}, but with sympy expressions it must list their symbols, each once")
    wire = {str(symbol): i for i, symbol in enumerate(inputs)}
    if missing := sorted({*map(str, used)} - wire.keys()):
        raise InputError(f"the expression uses {missing[0]}, which is not among the inputs; add it")
    if outputs not in (None, len(formulas)):
        raise InputError(f"outputs is {outputs}, but there are {len(formulas)} expressions; leave it out")
    limits.WIRES.check(len(wire) + len(formulas), "this oracle has")
    value = applied(Op.JOIN, *(part for formula in formulas for part in (_expression(formula, wire, 1), Const(1))))
    return model.oracle("f", [*map(Wire, wire), *register("y", len(formulas))], Xor(len(wire), len(formulas), value))


def _expression(formula: Any, wire: Mapping[str, int], depth: int) -> Expr:
    limits.NESTING.check(depth, "this expression has at least")
    kind = type(formula).__name__
    if getattr(formula, "is_Symbol", False):
        return Bits((wire[str(formula)],))
    if kind in ("BooleanTrue", "BooleanFalse", "bool"):
        return Const(int(bool(formula)))
    if kind not in (*_OPERATORS, "Implies", "Equivalent"):
        raise InputError(
            f"{show(formula)} is not Boolean; use symbols with And, Or, Xor, Not, ITE, Implies and Equivalent"
        )
    args = [_expression(arg, wire, depth + 1) for arg in formula.args]
    if kind == "Equivalent":
        return applied(Op.AND, *(applied(Op.EQ, args[0], arg) for arg in args[1:]))
    return applied(Op.OR, applied(Op.NOT, args[0]), args[1]) if kind == "Implies" else applied(_OPERATORS[kind], *args)


def algebraic_normal_form(truth: Array, names: Sequence[str]) -> Any:
    """The truth table as a sympy XOR of ANDs, lowest degree first."""
    import sympy

    symbols = [sympy.Symbol(name) for name in names]
    monomials = sorted(np.flatnonzero(normal_form(truth)).tolist(), key=lambda m: (m.bit_count(), ones(m)))
    terms = [sympy.And(*(symbols[i] for i in ones(m))) for m in monomials]
    return sympy.Xor(*terms, remove_true=False) if terms else sympy.false
