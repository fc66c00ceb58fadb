"""Runs a callable on symbols for real numbers, once for each way through its branches, and gathers the formulas."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from fractions import Fraction
from types import CellType, FunctionType, SimpleNamespace
from typing import Any, NoReturn

import numpy as np

from revcomp.callables.tracing import NotTraceable
from revcomp.fixed_point import arithmetic
from revcomp.fixed_point.arithmetic import Numeric, Real, divided, operated
from revcomp.ir.expression import Const, Expr, truth_of
from revcomp.ir.operations import Op
from revcomp.reals.formulas import FUNCTIONS, RealOp

_MOST_WAYS = 64
_decide: ContextVar[Callable[[Expr], bool]] = ContextVar("decide")


def _number(value: Any) -> Numeric | None:
    if isinstance(value, Number):
        return value.value
    if isinstance(value, int | np.integer | np.bool_):
        return Const(int(value))
    if isinstance(value, Fraction) or (isinstance(value, float | np.floating) and math.isfinite(value)):
        return arithmetic.of_python(value if isinstance(value, Fraction) else float(value))
    return None


def _both_ways(meaning: Callable[[Numeric, Numeric], Numeric]) -> tuple[Any, Any]:
    """An operator's method, and the reflected one."""

    def method(self: Number, other: Any) -> Any:
        return NotImplemented if (operand := _number(other)) is None else Number(meaning(self.value, operand))

    def reflected(self: Number, other: Any) -> Any:
        return NotImplemented if (operand := _number(other)) is None else Number(meaning(operand, self.value))

    return method, reflected


def _operator(op: Op) -> tuple[Any, Any]:
    return _both_ways(lambda a, b: operated(op, [a, b]))


def _function(op: RealOp) -> Callable[[Any], Any]:
    """It is exact on constants too, so that sqrt(2) is not cut to a float."""

    def method(value: Any) -> Any:
        if (operand := _number(value)) is None:
            raise NotTraceable(f"it takes the {op.value} of a {type(value).__name__}")
        return Number(arithmetic.function_of(op, operand))

    return method


class Number:
    """An integer or a real that records what is done to it. numpy's functions call the methods of their names."""

    def __init__(self, value: Numeric) -> None:
        self.value = value

    __add__, __radd__ = _operator(Op.ADD)
    __sub__, __rsub__ = _both_ways(lambda a, b: operated(Op.ADD, [a, operated(Op.NEG, [b])]))
    __mul__, __rmul__ = _operator(Op.MUL)
    __truediv__, __rtruediv__ = _both_ways(divided)
    __floordiv__, __rfloordiv__ = _operator(Op.FLOOR_DIV)
    __mod__, __rmod__ = _operator(Op.MOD)
    __pow__, __rpow__ = _both_ways(lambda a, b: operated(Op.POWER, [Real(arithmetic.as_formula(a)), b]))
    __and__, __rand__ = _operator(Op.BIT_AND)
    __or__, __ror__ = _operator(Op.BIT_OR)
    __xor__, __rxor__ = _operator(Op.XOR)
    __lshift__, __rlshift__ = _operator(Op.SHIFT_LEFT)
    __rshift__, __rrshift__ = _operator(Op.SHIFT_RIGHT)
    __lt__, __gt__ = _operator(Op.LT)
    __le__, __ge__ = _operator(Op.LE)
    __eq__, __ne__ = _operator(Op.EQ)[0], _operator(Op.NE)[0]
    sqrt, exp, log, sin, cos, arcsin, arccos, arctan = map(_function, FUNCTIONS.values())

    def __neg__(self) -> Number:
        return Number(operated(Op.NEG, [self.value]))

    def __pos__(self) -> Number:
        return self

    def __abs__(self) -> Number:
        return Number(operated(Op.ABS, [self.value]))

    def __floor__(self) -> Any:
        return self // 1

    def __bool__(self) -> bool:
        test = operated(Op.NE, [self.value, Const(0)]) if isinstance(self.value, Real) else self.value
        assert not isinstance(test, Real)
        return bool(test.value) if isinstance(test, Const) else _decide.get()(truth_of(test))

    def _refuse(self, *_: Any) -> NoReturn:
        raise NotTraceable(f"it needs a plain number; of the functions, only {', '.join(_MATH)} can be compiled")

    __float__ = __int__ = __index__ = __hash__ = __round__ = _refuse


def _extreme(op: Op, plain: Callable[..., Any]) -> Callable[..., Any]:
    def function(*given: Any) -> Any:
        items = list(given[0]) if len(given) == 1 else given
        if not any(isinstance(item, Number) for item in items):
            return plain(items)
        return Number(operated(op, [*filter(None, map(_number, items))]))

    return function


_MATH: dict[str, Callable[..., Any]] = {
    **{name: _function(op) for name, op in FUNCTIONS.items()},
    "log": lambda x, base=None: Number.log(x) if base is None else Number.log(x) / Number.log(base),
    "tan": lambda x: Number.sin(x) / Number.cos(x),
    "tanh": lambda x: 1 - 2 / (Number.exp(2 * x) + 1),
    "log2": lambda x: Number.log(x) / Number.log(2),
    "log10": lambda x: Number.log(x) / Number.log(10),
    "log1p": lambda x: Number.log(1 + x),
    "expm1": lambda x: Number.exp(x) - 1,
    "hypot": lambda *sides: Number.sqrt(sum(side * side for side in sides)),
    "pow": lambda x, y: x**y,
    "fabs": abs,
}
_STAND_INS: dict[int, Any] = {id(getattr(math, name)): function for name, function in _MATH.items()}
_STAND_INS[id(math)] = SimpleNamespace(**{**vars(math), **_MATH})


def _on_symbols(value: Any, copies: dict[int, Any]) -> Any:
    """A copy of a function, and of those that it names, that sees our stand-ins where it saw `math`."""
    if id(value) in _STAND_INS or not isinstance(value, FunctionType):
        return _STAND_INS.get(id(value), value)
    if id(value) not in copies:
        names = {"min": _extreme(Op.MIN, min), "max": _extreme(Op.MAX, max), **value.__globals__}
        cells = [CellType() for _ in value.__closure__ or ()]
        copies[id(value)] = copy = FunctionType(value.__code__, names, None, value.__defaults__, tuple(cells))
        copy.__kwdefaults__ = value.__kwdefaults__
        names.update({name: _on_symbols(names[name], copies) for name in _names_in(value.__code__) & names.keys()})
        for cell, own in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _on_symbols(own.cell_contents, copies)
    return copies[id(value)]


def _names_in(code: Any) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if hasattr(inner, "co_names")))


def trace(function: Callable[..., Any], arguments: Sequence[Numeric]) -> list[Numeric]:
    """Its results. Raises NotTraceable."""
    function, runs = _on_symbols(function, {}), 0

    def explore(decided: dict[Expr, bool]) -> list[Numeric]:
        nonlocal runs
        if (runs := runs + 1) > 2 * _MOST_WAYS:
            raise NotTraceable(f"there are over {_MOST_WAYS} ways through its branches")

        open_tests: list[Expr] = []

        def decide(test: Expr) -> bool:
            if test not in decided:
                open_tests.append(test)
                raise _Fork
            return decided[test]

        token = _decide.set(decide)
        try:
            with contextlib.suppress(_Fork):
                result = function(*map(Number, arguments))
        finally:
            _decide.reset(token)
        if open_tests:  # Even if the run went on, in a bare `except:` of its own.
            test = open_tests[0]
            yes, no = (explore({**decided, test: holds}) for holds in (True, False))
            if len(yes) != len(no):
                raise NotTraceable("it returns more values on one branch than on another")
            return [a if a == b else operated(Op.IF, [test, a, b]) for a, b in zip(yes, no, strict=True)]
        values = [*map(_number, result if isinstance(result, tuple) else [result])]
        if None in values:
            raise NotTraceable("it does not return a finite number")
        return [*filter(None, values)]

    return explore({})


class _Fork(BaseException):
    """The run met a condition that is still open."""
