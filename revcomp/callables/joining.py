"""Joins the values that the two sides of a branch on the input leave."""

from __future__ import annotations

from typing import Any, NamedTuple

from revcomp.callables.containers import Aliases, Container
from revcomp.callables.tracing import Symbol, expression_of
from revcomp.ir.expression import Const, Expr, applied, is_bit, negation
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.routines.routine import Routine


class Unusable(NamedTuple):
    """Stands for a value that the two sides leave in forms that cannot be joined. Only using it is an error."""

    why: str


_UNSET = object()
NO_RESULT = object()
"""What a function has before it returns. It counts as zeros, so that a later result can be XORed onto it."""


def value_of(expr: Expr) -> Any:
    return expr.value if isinstance(expr, Const) else Symbol(expr)


class Joiner:
    def __init__(
        self,
        routine: Routine,
        aliases: Aliases,
        test: Expr,
        guards: tuple[Expr, Expr],
        sides: list[list[PlacedStep]],
        ends: list[dict[int, Container]],
    ) -> None:
        self.routine, self.test, self.guards, self.sides, self.ends = routine, test, guards, sides, ends
        self.aliases, self.order = aliases, aliases.next_order()
        self._copies: dict[tuple[int, int], Container] = {}
        self.as_formula = False
        self._numbers: dict[tuple[Expr, Expr], Any] = {}

    def joined(self, yes: Any, no: Any) -> Any:
        if yes is no or no is _UNSET or isinstance(yes, Unusable):
            return yes
        if yes is _UNSET or isinstance(no, Unusable):
            return no
        if yes is NO_RESULT or no is NO_RESULT:
            other = no if yes is NO_RESULT else yes
            if (zeros := _zeros_like(other)) is None:
                return other
            yes, no = (zeros, no) if yes is NO_RESULT else (yes, zeros)
        first, second = expression_of(yes), expression_of(no)
        if first is not None and second is not None:
            return yes if first == second else self._number(first, second)
        if type(yes) is type(no) and type(yes) in (list, dict):
            return self._copy(yes, no)
        if type(yes) is type(no) and isinstance(yes, list | tuple | dict):
            contents = self.contents(self.ends[0].get(id(yes), yes), self.ends[1].get(id(no), no))
            return type(yes)(*contents) if hasattr(yes, "_fields") else type(yes)(contents)
        if isinstance(yes, str | bytes | float | range) and type(yes) is type(no) and yes == no:
            return yes
        return Unusable(f"it is {_kind(yes)} on one side of a branch on the input, and {_kind(no)} on the other")

    def _copy(self, yes: Container, no: Container) -> Container:
        if (key := (id(yes), id(no))) not in self._copies:
            self._copies[key] = self.contents(self.ends[0].get(id(yes), yes), self.ends[1].get(id(no), no))
            self.aliases.add(self._copies[key], self.order, (self.test, negation(self.test)), (yes, no))
        return self._copies[key]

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
    if expression_of(value) is not None:
        return "an integer"
    return "None" if value is None else f"a {type(value).__name__}"
