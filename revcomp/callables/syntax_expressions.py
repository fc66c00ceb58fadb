"""Evaluates Python's expressions, on values that may be symbolic integers."""

from __future__ import annotations

import ast
import builtins
import operator
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from revcomp.callables.branching import Branching
from revcomp.callables.containers import reachable
from revcomp.callables.joining import Unusable, value_of
from revcomp.callables.library import Library, Members, connected, is_symbolic, number
from revcomp.callables.sources import Source
from revcomp.callables.tracing import NotTraceable, Symbol
from revcomp.ir.definedness import can_fail
from revcomp.ir.expression import Apply, Const, Expr, applied, negation, truth_of
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.routines import functions
from revcomp.support import limits
from revcomp.support.errors import InputError

OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.MatMult: operator.matmul,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
}


@dataclass(frozen=True)
class Frame:
    """A running function. `names` has its own variables first, and then those of the functions around it."""

    names: ChainMap[str, Any]
    outer: Mapping[str, Any]
    source: Source
    comprehensions: int = 0
    """How many of the first `names` belong to those."""


class Expressions(Branching, ABC):
    turns = 0

    @abstractmethod
    def call(self, function: Any, arguments: list[Any], options: dict[str, Any], library: Library) -> Any: ...

    @abstractmethod
    def function(self, node: ast.Lambda | ast.FunctionDef, frame: Frame) -> Any: ...

    @abstractmethod
    def assign(self, target: ast.expr, value: Any, frame: Frame) -> None: ...

    def value(self, node: ast.expr, frame: Frame) -> Any:
        with quoting(node, frame):
            found = self._value(node, frame)
            if isinstance(found, Symbol) and isinstance(found.expr, Const):
                return found.expr.value
            if isinstance(found, Symbol) and isinstance(expr := found.expr, Apply) and isinstance(node, ast.BinOp):
                return Symbol(replace(expr, place=frame.source.at(node))) if expr.op in _CAN_FAIL else found
            if isinstance(found, Unusable) or (type(found) is list and found and isinstance(found[0], Unusable)):
                raise NotTraceable((found if isinstance(found, Unusable) else found[0]).why)
            self.use(found, partial(frame.source.at, node))
            return found

    def condition(self, value: Any) -> Expr:
        """A constant, if the ranges of the variables decide it."""
        if not isinstance(value, Symbol):
            return Const(int(bool(value)))
        least, most = self.routine.range_of(value.expr)
        if not can_fail(value.expr) and (least > 0 or most < 0 or least == most):
            return Const(int(least != 0))
        return truth_of(value.expr)

    def choose(self, test: Any, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        if isinstance(condition := self.condition(test), Const):
            return yes() if condition.value else no()
        return self.either(condition, yes, no)

    def _value(self, node: ast.expr, frame: Frame) -> Any:
        value = partial(self.value, frame=frame)
        match node:
            case ast.Constant():
                return node.value
            case ast.Name(name):
                for names in (frame.names, frame.outer, vars(builtins)):
                    if name in names:
                        return self.from_outside(names[name]) if names is frame.outer else names[name]
                raise NotTraceable(f"{name} has no value here")
            case ast.BinOp(left, sign, right):
                return arithmetic(type(sign), value(left), value(right))
            case ast.UnaryOp(ast.Not(), operand):
                test = self.condition(value(operand))
                return not test.value if isinstance(test, Const) else Symbol(negation(test))
            case ast.UnaryOp(sign, operand):
                return OPERATORS[type(sign)](value(operand))
            case ast.BoolOp(sign, operands):
                return self._connected(isinstance(sign, ast.And), [partial(value, each) for each in operands])
            case ast.Compare(left, signs, rights):
                return self._compared(value(left), signs, rights, frame)
            case ast.IfExp(test, yes, no):
                return self.choose(value(test), partial(value, yes), partial(value, no))
            case ast.Tuple(items):
                return tuple(self._spread(items, frame))
            case ast.List(items):
                return self._spread(items, frame)
            case ast.Set(items):
                listed = self._spread(items, frame)
                return Members(tuple(listed)) if is_symbolic(listed) else set(listed)
            case ast.Dict(keys, values) if None not in keys:
                return {value(key): value(each) for key, each in zip(keys, values, strict=True) if key}
            case ast.ListComp(item, clauses) | ast.GeneratorExp(item, clauses):
                return [self.value(item, inner) for inner in self._turns(clauses, _inside(frame))]
            case ast.DictComp(key, item, clauses):
                return {
                    self.value(key, inner): self.value(item, inner) for inner in self._turns(clauses, _inside(frame))
                }
            case ast.Subscript(owner, index):
                return self.item(value(owner), value(index), frame, node)
            case ast.Slice(low, high, step):
                return slice(*(each and value(each) for each in (low, high, step)))
            case ast.Attribute(owner, name):
                return self.from_outside(Library(self, frame.source.at(node)).method(value(owner), name))
            case ast.Call():
                return self._called(node, frame)
            case ast.Lambda():
                return self.function(node, frame)
            case ast.NamedExpr(target, inner):
                around = replace(frame, names=ChainMap(*frame.names.maps[frame.comprehensions :]))
                self.assign(target, value(inner), around if target.id in around.names.maps[0] else frame)
                return frame.names[target.id]
        raise NotTraceable(f"Python's {type(node).__name__} is not supported")

    def _called(self, node: ast.Call, frame: Frame) -> Any:
        function, options = self.value(node.func, frame), dict[str, Any]()
        if (
            any(function is each for each in (sum, all, any))
            and len(node.args) == 1
            and isinstance(node.args[0], ast.GeneratorExp)
        ):
            outer = self.frozen
            if function is not sum:
                self.frozen = {id(each) for each in reachable(self.scopes)}
            arguments = [self._filtered(node.args[0], function is all, frame)]
            self.frozen = outer
        else:
            arguments = self._spread(node.args, frame)
        for keyword in node.keywords:
            found = self.value(keyword.value, frame)
            options |= {keyword.arg: found} if keyword.arg else found
        return self.call(function, arguments, options, Library(self, frame.source.at(node)))

    def _filtered(self, node: ast.GeneratorExp, otherwise: bool, frame: Frame) -> list[Any]:
        """An item that the last filter leaves out becomes one that does not count, so that filter may be symbolic."""
        *outer, last = node.generators
        if not last.ifs:
            return list(self.value(node, frame))
        found, unfiltered = [], ast.comprehension(last.target, last.iter, [], 0)
        for inner in self._turns([*outer, unfiltered], _inside(frame)):
            test = self._connected(True, [partial(self.value, each, inner) for each in last.ifs])
            found.append(self.choose(test, partial(self.value, node.elt, inner), lambda: int(otherwise)))
        return found

    def _spread(self, nodes: Sequence[ast.expr], frame: Frame) -> list[Any]:
        return [
            each
            for node in nodes
            for each in (self.value(node.value, frame) if isinstance(node, ast.Starred) else [self.value(node, frame)])
        ]

    def _turns(self, clauses: Sequence[ast.comprehension], frame: Frame) -> Iterator[Frame]:
        if not clauses:
            yield frame
            return
        for each in self.counted(self.value(clauses[0].iter, frame)):
            self.assign(clauses[0].target, each, frame)
            tests = (self.condition(self.value(test, frame)) for test in clauses[0].ifs)
            if all(map(_is_kept, tests)):
                yield from self._turns(clauses[1:], frame)

    def counted(self, items: Any) -> Iterator[Any]:
        for each in items:
            self.turns += 1
            limits.TURNS.check(self.turns, "this function's loops have over")
            yield each

    def _connected(self, is_and: bool, operands: Sequence[Callable[[], Any]]) -> Any:
        first = operands[0]()
        if len(operands) == 1:
            return first
        rest = partial(self._connected, is_and, operands[1:])
        if is_and:
            return self.choose(first, rest, lambda: 0 if isinstance(first, Symbol) else first)
        return self.choose(first, lambda: first, rest)

    def _compared(self, left: Any, signs: Sequence[ast.cmpop], rights: Sequence[ast.expr], frame: Frame) -> Any:
        right = self.value(rights[0], frame)
        holds = _comparison(type(signs[0]), left, right)
        if len(signs) == 1:
            return holds
        return self._connected(True, [lambda: holds, lambda: self._compared(right, signs[1:], rights[1:], frame)])

    def item(self, owner: Any, index: Any, frame: Frame, node: ast.expr) -> Any:
        if not isinstance(index, Symbol):
            return owner[index]
        if isinstance(owner, Mapping):
            owner = _as_list(owner)
        items, place = list(owner), frame.source.at(node)
        if items and all(isinstance(each, list | tuple | np.ndarray) for each in items):
            if len({*map(len, items)}) > 1:
                raise NotTraceable("the input picks one of several lists of different lengths")
            row = [self.item(column, index, frame, node) for column in zip(*items, strict=True)]
            if any(type(each) is list for each in items):
                position = applied(Op.MOD, index.expr, Const(len(items)))
                self.aliases.add(
                    row,
                    self.aliases.next_order(),
                    [applied(Op.EQ, position, Const(i)) for i in range(len(items))],
                    items,
                )
            return row
        least, most = self.routine.range_of(index.expr)
        if least >= 0 and most < len(items):  # Its wires could hold more than it does, and any item will do there.
            items += items[-1:] * (min(bounds(index.expr).most + 1, 2 * len(items)) - len(items))
        return self.held(value_of(functions.picked([*map(number, items)], index.expr, place)))


_CAN_FAIL = (Op.FLOOR_DIV, Op.MOD, Op.POWER, Op.POW_MOD, Op.SHIFT_LEFT, Op.SHIFT_RIGHT)


@contextmanager
def quoting(node: ast.expr | ast.stmt, frame: Frame) -> Iterator[None]:
    """Turns what goes wrong into an error that quotes the line."""
    try:
        yield
    except InputError as error:
        if error.line is None:
            raise InputError(str(error), frame.source.at(node)) from None
        raise
    except NotTraceable as error:
        raise InputError(f"this cannot be compiled, since {error}", frame.source.at(node)) from None
    except RecursionError:
        raise InputError("these calls never end, or nest too deeply; write a loop", frame.source.at(node)) from None
    except Exception as error:
        problem = f"{type(error).__name__}: {error}".replace("'Symbol'", "an input").replace("Symbol", "an input")
        raise InputError(f"this cannot be compiled: {problem}", frame.source.at(node)) from error


def arithmetic(sign: type, left: Any, right: Any, in_place: bool = False) -> Any:
    """With `in_place` it is `+=` and its like, which change a list itself."""
    if sign is ast.Div and (isinstance(left, Symbol) or isinstance(right, Symbol)):
        raise NotTraceable("/ gives a float; use //")
    if in_place:
        return getattr(operator, "i" + OPERATORS[sign].__name__.rstrip("_"))(left, right)
    return OPERATORS[sign](left, right)


def _inside(frame: Frame) -> Frame:
    return replace(frame, names=frame.names.new_child(), comprehensions=frame.comprehensions + 1)


def _is_kept(test: Expr) -> bool:
    if not isinstance(test, Const):
        raise NotTraceable("the list's length would depend on the input; filter inside sum, any or all, or use a loop")
    return bool(test.value)


def _as_list(table: Mapping[Any, Any]) -> list[Any]:
    if table.keys() != set(range(len(table))):
        raise NotTraceable("the input indexes a dict whose keys are not 0, 1, 2 and so on; use a list, or if")
    return [table[key] for key in range(len(table))]


def _comparison(sign: type, left: Any, right: Any) -> Any:
    are_numbers = all(isinstance(side, Symbol | int) for side in (left, right))
    if sign in (ast.Is, ast.IsNot) and are_numbers and is_symbolic([left, right]):
        raise NotTraceable("`is` cannot tell integers apart; use ==")
    if sign in (ast.NotEq, ast.NotIn):
        holds = _comparison(ast.Eq if sign is ast.NotEq else ast.In, left, right)
        if sign is ast.NotEq and isinstance(left, Symbol | int) and isinstance(right, Symbol | int):
            return left != right
        return Symbol(negation(holds.expr)) if isinstance(holds, Symbol) else not holds
    if sign is ast.In:
        right = right.items if isinstance(right, Members) else right
        if isinstance(left, Symbol) and isinstance(right, range) and right.step == 1:
            return Symbol(applied(Op.AND, number(left >= right.start), number(left < right.stop)))
        if is_symbolic([left, right]):
            return connected(Op.OR, [_comparison(ast.Eq, left, each) for each in right])
        return left in right
    if sign is ast.Eq and is_symbolic([left, right]):
        if isinstance(left, list | tuple) and type(left) is type(right):
            return len(left) == len(right) and connected(Op.AND, map(partial(_comparison, ast.Eq), left, right))
        return left is not None and right is not None and left == right
    return left == right if sign is ast.Eq else OPERATORS[sign](left, right)
