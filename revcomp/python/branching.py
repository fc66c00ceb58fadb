"""Runs both sides of a branch on a symbolic condition, and joins the variables and lists that they leave."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from revcomp.ir.expression import Const, Expr, applied, is_bit, negation
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.logic.wiring import is_wiring
from revcomp.python.tracing import Symbol, expression_of
from revcomp.routines.routine import Routine

Container = list[Any] | dict[Any, Any]


class Unusable(NamedTuple):
    """Stands for a value that the two sides leave in forms that cannot be joined. Only using it is an error."""

    why: str


_UNSET = object()
NO_RESULT = object()
"""What a function has before it returns. It counts as zeros, so that a later result can be XORed onto it."""


def value_of(expr: Expr) -> Any:
    return expr.value if isinstance(expr, Const) else Symbol(expr)


class Branching:
    """`scopes` holds the variables of each function that is running. If `as_formula`, no statement is made."""

    def __init__(self, inputs: int, as_formula: bool) -> None:
        self.routine, self.as_formula = Routine(inputs), as_formula
        self.scopes: list[dict[str, Any]] = []

    def held(self, value: Any) -> Any:
        """The value with its work done once, in a variable of its own."""
        if isinstance(value, Symbol) and not self.as_formula and value.expr.height:
            is_free = value.expr.height < 4 and is_wiring(value.expr)
            return value if is_free else value_of(self.routine.hold(value.expr))
        if type(value) is tuple and any(isinstance(each, Symbol) for each in value):
            return tuple(map(self.held, value))
        if type(value) is list:
            value[:] = [self.held(each) if isinstance(each, Symbol) else each for each in value]
        return value

    def either(self, condition: Expr, yes: Callable[[], Any], no: Callable[[], Any], as_statement: bool = False) -> Any:
        """What `yes` gives if the condition holds, and what `no` does if not."""
        routine, containers = self.routine, _reachable(self.scopes)
        test = condition if self.as_formula else routine.ready(condition)
        before = [each.copy() for each in containers]
        sides, results, ends = list[list[PlacedStep]](), [], list[dict[int, Container]]()
        for holds, act in ((condition, yes), (negation(condition), no)):
            with routine.side(holds) as parts:
                results.append(act())
            sides.append(parts)
            ends.append({id(each): each.copy() for each in containers})
            for each, contents in zip(containers, before, strict=True):
                _refill(each, contents)
        changed = {key for key in ends[0] if not _same(ends[0][key], ends[1][key])}
        joiner = _Joiner(routine, test, (condition, negation(condition)), sides, ends)
        joiner.as_formula = self.as_formula or not (any(sides) or changed or as_statement)
        for each in containers:
            first, second = (end[id(each)] for end in ends)
            _refill(each, joiner.contents(first, second) if id(each) in changed else first)
        result = joiner.joined(*results)
        routine.branch(test, sides[0], sides[1])
        return result


class _Joiner:
    def __init__(
        self,
        routine: Routine,
        test: Expr,
        guards: tuple[Expr, Expr],
        sides: list[list[PlacedStep]],
        ends: list[dict[int, Container]],
    ) -> None:
        self.routine, self.test, self.guards, self.sides, self.ends = routine, test, guards, sides, ends
        self.as_formula = False
        self._numbers: dict[tuple[Expr, Expr], Any] = {}

    def joined(self, yes: Any, no: Any) -> Any:
        if yes is no or no is _UNSET:
            return yes
        if yes is _UNSET:
            return no
        if yes is NO_RESULT or no is NO_RESULT:
            other = no if yes is NO_RESULT else yes
            if (zeros := _zeros_like(other)) is None:
                return other
            yes, no = (zeros, no) if yes is NO_RESULT else (yes, zeros)
        first, second = expression_of(yes), expression_of(no)
        if first is not None and second is not None:
            return yes if first == second else self._number(first, second)
        if type(yes) is type(no) and isinstance(yes, list | tuple | dict):
            contents = self.contents(self.ends[0].get(id(yes), yes), self.ends[1].get(id(no), no))
            return type(yes)(*contents) if hasattr(yes, "_fields") else type(yes)(contents)
        if isinstance(yes, str | bytes | float | range) and type(yes) is type(no) and yes == no:
            return yes
        return Unusable(f"it is {_kind(yes)} on one side of a branch on the input, and {_kind(no)} on the other")

    def contents(self, yes: Any, no: Any) -> Any:
        if isinstance(yes, dict):
            return {key: self.joined(yes.get(key, _UNSET), no.get(key, _UNSET)) for key in yes | no}
        if len(yes) != len(no):
            return [Unusable("its length depends on the input")]
        return [*map(self.joined, yes, no)]

    def _number(self, yes: Expr, no: Expr) -> Any:
        if (yes, no) not in self._numbers:
            if self.as_formula:
                joined = _choice(self.test, yes, no)
            else:
                values = [self._defined(*each) for each in zip((yes, no), self.guards, strict=True)]
                joined = self.routine.join(list(zip(values, self.sides, strict=True)))
            self._numbers[yes, no] = value_of(joined)
        return self._numbers[yes, no]

    def _defined(self, value: Expr, guard: Expr) -> Expr:
        with self.routine.side(guard):
            return self.routine.defined(value)


def _zeros_like(value: Any) -> Any:
    if expression_of(value) is not None:
        return 0
    items = [_zeros_like(each) for each in value] if type(value) is tuple else [None]
    return None if any(each is None for each in items) else tuple(items)


def returning(old: Any, new: Any) -> Any:
    """The result so far, which is zero wherever a function has not yet returned, with the new one on it."""
    if _zeros_like(old) is None or _zeros_like(old) != _zeros_like(new):
        return new
    if isinstance(old, tuple):
        return tuple(map(returning, old, new))
    return old ^ new if isinstance(old, Symbol) else new


def _choice(test: Expr, yes: Expr, no: Expr) -> Expr:
    if is_bit(yes) and is_bit(no) and no in (test, Const(0)):
        return test if yes == Const(1) else applied(Op.AND, test, yes)
    if is_bit(yes) and is_bit(no) and yes in (test, Const(1)):
        return applied(Op.OR, test, no)
    return applied(Op.IF, test, yes, no)


def _kind(value: Any) -> str:
    if isinstance(value, Unusable):
        return "unusable"
    if expression_of(value) is not None:
        return "an integer"
    return "None" if value is None else f"a {type(value).__name__}"


def _reachable(roots: Iterable[Container]) -> list[Container]:
    found: dict[int, Container] = {}
    stack: list[Any] = list(roots)
    while stack:
        if type(top := stack.pop()) in (list, dict):
            if id(top) in found:
                continue
            found[id(top)] = top
        stack += [each for each in (top.values() if type(top) is dict else top) if type(each) in (list, dict, tuple)]
    return list(found.values())


def _same(a: Container, b: Container) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(a[key] is b[key] for key in a)
    return len(a) == len(b) and all(p is q for p, q in zip(a, b, strict=True))


def _refill(container: Container, contents: Any) -> None:
    if isinstance(container, list):
        container[:] = contents
    else:
        container.clear()
        container.update(contents)
