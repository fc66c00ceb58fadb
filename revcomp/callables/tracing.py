"""Turns a Python callable into an expression, by calling it once on symbolic integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from revcomp.callables.watching import Watcher, watcher, watching
from revcomp.ir.building import built
from revcomp.ir.expression import Apply, Const, Expr, applied, bits
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.blocks import Block
from revcomp.support.errors import InputError


class NotTraceable(BaseException):
    """The callable needs its argument's value. The message says what for.

    It is no `Exception`, or the callable's own handler could catch it, and go on along a path that no int takes.
    """


class Traced(NamedTuple):
    """A callable's results, for arguments that lie side by side on the wires."""

    values: list[Expr]
    outcomes: list[tuple[Expr, ...]]
    """As a `Watcher` has them."""
    code: Block
    """What assigns the variables that the outcomes read."""


def _binary(op: Op, reflected: bool = False, negated: bool = False) -> Callable[[Symbol, Any], Any]:
    def method(self: Symbol, other: Any) -> Any:
        if (operand := expression_of(other)) is None:
            return NotImplemented
        left, right = (operand, self.expr) if reflected else (self.expr, operand)
        if negated:
            right = built(Op.NEG, [right])
        result = built(op, [*_terms(op, left), right])
        if op in COMPARISONS:
            watcher().meet(result)
        return Symbol(result)

    return method


def _terms(op: Op, expr: Expr) -> Sequence[Expr]:
    """A long sum stays one level deep."""
    return (
        expr.args
        if op in (Op.ADD, Op.XOR, Op.BIT_OR) and isinstance(expr, Apply) and expr.op == op and len(expr.args) < 256
        else [expr]
    )


class Symbol:
    """An integer that records what is done to it."""

    __array_ufunc__ = None

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    __add__, __radd__, __sub__, __rsub__ = (
        _binary(Op.ADD),
        _binary(Op.ADD, True),
        _binary(Op.ADD, negated=True),
        _binary(Op.ADD, True, negated=True),
    )
    __mul__, __rmul__, __mod__, __rmod__ = (
        _binary(Op.MUL),
        _binary(Op.MUL, True),
        _binary(Op.MOD),
        _binary(Op.MOD, True),
    )
    __and__, __rand__, __or__, __ror__ = (
        _binary(Op.BIT_AND),
        _binary(Op.BIT_AND, True),
        _binary(Op.BIT_OR),
        _binary(Op.BIT_OR, True),
    )
    __xor__, __rxor__, __rpow__ = _binary(Op.XOR), _binary(Op.XOR, True), _binary(Op.POWER, True)
    __floordiv__, __rfloordiv__ = _binary(Op.FLOOR_DIV), _binary(Op.FLOOR_DIV, True)
    __lshift__, __rlshift__ = _binary(Op.SHIFT_LEFT), _binary(Op.SHIFT_LEFT, True)
    __rshift__, __rrshift__ = _binary(Op.SHIFT_RIGHT), _binary(Op.SHIFT_RIGHT, True)
    __lt__, __le__, __gt__, __ge__ = _binary(Op.LT), _binary(Op.LE), _binary(Op.GT), _binary(Op.GE)

    def __eq__(self, other: Any) -> Any:
        return self._compared(Op.EQ, other)

    def __ne__(self, other: Any) -> Any:
        return self._compared(Op.NE, other)

    def _compared(self, op: Op, other: Any) -> Any:
        return self._refuse() if (found := _binary(op)(self, other)) is NotImplemented else found

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        power = _binary(Op.POWER)(self, exponent)
        return power if modulus is None or power is NotImplemented else power % modulus

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __neg__(self) -> Symbol:
        return Symbol(applied(Op.NEG, self.expr))

    def __pos__(self) -> Symbol:
        return self

    def __invert__(self) -> Symbol:
        return Symbol(applied(Op.INVERT, self.expr))

    def __abs__(self) -> Symbol:
        return Symbol(applied(Op.ABS, self.expr))

    def bit_count(self) -> Symbol:
        return Symbol(applied(Op.POPCOUNT, self.expr))

    def _refuse(self, *_: Any) -> NoReturn:
        watcher().was_refused = True
        raise NotTraceable("it needs the input as a plain int, or branches on it where revcomp cannot see")

    __bool__ = __index__ = __int__ = __float__ = __hash__ = __str__ = __repr__ = __format__ = _refuse


def expression_of(value: Any) -> Expr | None:
    if isinstance(value, Symbol):
        return value.expr
    return Const(int(value)) if isinstance(value, int | np.integer | np.bool_) else None


def trace(function: Callable[..., Any], widths: Sequence[int]) -> Traced:
    """Raises NotTraceable."""
    registers = [bits(width, sum(widths[:i])) for i, width in enumerate(widths)]
    try:
        with watching() as seen:
            result = function(*map(Symbol, registers))
    except InputError:
        raise
    except Exception as error:
        raise NotTraceable(f"on a symbolic argument it raised {type(error).__name__}") from error
    check_unhidden(seen)
    values = [expression_of(each) for each in (result if isinstance(result, tuple) else [result])]
    if not values or len(found := [value for value in values if value is not None]) < len(values):
        raise NotTraceable("it does not return an integer")
    return Traced(found, list(seen.outcomes), Block(sum(widths), ()))


def check_unhidden(seen: Watcher) -> None:
    if seen.was_refused:
        raise NotTraceable("it needs the input as a plain int, and a bare `except:` hides that; name the exception")


def width_of(value: Expr) -> int:
    return max(1, bounds(value).width)
