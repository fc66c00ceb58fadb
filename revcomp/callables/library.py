"""What Python's own functions and methods mean on symbolic integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from types import MethodType
from typing import Any, NoReturn

from revcomp.callables.branching import Branching
from revcomp.callables.containers import refill
from revcomp.callables.joining import value_of
from revcomp.callables.tracing import NotTraceable, Symbol, expression_of
from revcomp.ir.building import built
from revcomp.ir.expression import Apply, Const, Expr, applied, combined, joined, truth_of
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import part_of
from revcomp.routines import functions
from revcomp.support.errors import Place


def number(value: Any) -> Expr:
    if (expr := expression_of(value)) is None:
        raise NotTraceable(getattr(value, "why", f"it takes a {type(value).__name__} for an integer"))
    return expr


def is_symbolic(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(is_symbolic, value))
    return isinstance(value, Symbol | Members)


@dataclass(frozen=True)
class Digits:
    """`bin(value)`, which can only have its ones counted."""

    value: Expr

    def count(self, digit: str) -> Any:
        if digit != "1":
            raise NotTraceable("of bin(), only .count('1') can be compiled")
        return value_of(applied(Op.POPCOUNT, self.value))


@dataclass(frozen=True, eq=False)
class Members:
    """A set whose `items` depend on the input, and so may repeat. It serves only where that does not matter."""

    items: tuple[Any, ...]

    def _refuse(self, *_: Any) -> NoReturn:
        raise NotTraceable("this set's size depends on the input; use it with in, min, max, any or all, or use a list")

    __iter__ = __len__ = __eq__ = _refuse


class Library:
    """The functions for one call. `place` is where that stands."""

    def __init__(self, branching: Branching, place: Place) -> None:
        self.branching, self.place = branching, place

    def function(self, given: Any) -> Callable[..., Any] | None:
        if getattr(given, "__name__", None) == "from_bytes" and getattr(given, "__self__", None) is int:
            return _from_bytes
        table: dict[Any, Callable[..., Any]] = {
            min: lambda *items, **options: self._extreme(Op.MIN, items, **options),
            max: lambda *items, **options: self._extreme(Op.MAX, items, **options),
            sorted: self._sorted,
            sum: _sum,
            all: lambda items: connected(Op.AND, items),
            any: lambda items: connected(Op.OR, items),
            bool: lambda value: value_of(truth_of(number(value))),
            int: lambda value: value_of(number(value)),
            bin: lambda value: Digits(number(value)),
            pow: self._power,
            isinstance: lambda value, kinds: isinstance(0 if isinstance(value, Symbol) else value, kinds),
            math.isqrt: lambda value: value_of(functions.isqrt(number(value), self.place)),
            math.gcd: lambda *values: value_of(
                reduce(functions.gcd, map(number, values if len(values) > 1 else (*values, 0)))
            ),
            int.bit_length: lambda value: value_of(functions.bit_length(number(value))),
            int.bit_count: lambda value: value.bit_count(),
        }
        return next((own for known, own in table.items() if known is given), None)

    def method(self, owner: Any, name: str) -> Any:
        if isinstance(owner, Symbol) and name == "bit_length":
            return lambda: value_of(functions.bit_length(owner.expr))
        if isinstance(owner, Symbol) and name == "to_bytes":
            return lambda length=1, byteorder="big": self._to_bytes(owner.expr, length, byteorder)
        if isinstance(owner, list) and name == "sort":
            return MethodType(lambda own, **options: refill(own, self._sorted(own, **options)), owner)
        if isinstance(owner, list | tuple) and name == "count":
            return lambda wanted: _sum(each == wanted for each in owner)
        return getattr(owner, name)

    def _power(self, base: Any, exp: Any, mod: Any = None) -> Any:
        if mod is None:
            return base**exp
        return value_of(built(Op.POW_MOD, [*map(number, (base, exp, mod))], self.place))

    def _to_bytes(self, value: Expr, length: int, order: str) -> tuple[Any, ...]:
        routine = self.branching.routine
        if not 0 <= routine.range_of(value).least <= routine.range_of(value).most < 1 << 8 * length:
            fits = applied(Op.EQ, applied(Op.SHIFT_RIGHT, value, Const(8 * length)), Const(0))
            routine.require(fits, f"the value fits {length} bytes", self.place)
        positions = range(length) if order == "little" else reversed(range(length))
        return tuple(value_of(part_of(value, 8 * i, 8)) for i in positions)

    def _extreme(self, op: Op, given: Sequence[Any], key: Any = None) -> Any:
        items = list(given[0] if len(given) == 1 else given)
        if key is None and not any(isinstance(each, tuple | list) for each in items):
            return value_of(built(op, [*map(number, items)], self.place)) if len(items) > 1 else items[0]
        best, *others = ((self.branching.held(key(each) if key else each), each) for each in items)
        for other in others:
            better = self._below(other[0], best[0]) if op is Op.MIN else self._below(best[0], other[0])
            best = self._choose(better, other, best)
        return best[1]

    def _sorted(self, given: Iterable[Any], key: Any = None, reverse: bool = False) -> list[Any]:
        """By Batcher's network. With a key, only neighbours are exchanged, to keep ties in order."""
        held = self.branching.held
        items = [(held(key(each)), held(each)) if key else (held(each),) for each in given]
        count = len(items)
        neighbours = ((i, i + 1) for turn in range(count) for i in range(turn % 2, count - 1, 2))
        for i, j in neighbours if key else _batcher(count):
            low, high = (items[i], items[j]) if reverse else (items[j], items[i])
            items[i], items[j] = self._choose(self._below(low[0], high[0]), (items[j], items[i]), (items[i], items[j]))
        return [each[-1] for each in items]

    def _below(self, a: Any, b: Any) -> Expr:
        if not isinstance(a, tuple | list):
            return number(a < b)
        result: Expr = Const(int(len(a) < len(b)))
        for p, q in reversed(list(zip(a, b, strict=False))):
            result = built(Op.IF, [number(p == q), result, self._below(p, q)])
        return result

    def _choose(self, test: Expr, yes: Any, no: Any) -> Any:
        if isinstance(test, Const):
            return yes if test.value else no
        return self.branching.either(test, lambda: yes, lambda: no, as_statement=True)


def _batcher(count: int) -> Iterable[tuple[int, int]]:
    """The comparators of the merge-exchange sort (Knuth, volume 3, algorithm 5.2.2M; second hand)."""
    top = 1 << max(0, (count - 1).bit_length() - 1)
    for step in (top >> i for i in range(top.bit_length())):
        span, parity, gap = top, 0, step
        while True:
            yield from ((i, i + gap) for i in range(count - gap) if i & step == parity)
            if span == step:
                break
            span, parity, gap = span // 2, step, span - step


def _sum(items: Iterable[Any], start: Any = 0) -> Any:
    """Terms whose bits never meet are only put side by side."""
    listed = [start, *items]
    if not all(expression_of(each) is not None for each in listed):
        return reduce(lambda total, each: total + each, listed)
    terms = [term for term in map(number, listed) if term != Const(0)]
    spans = sorted((_span(term) for term in terms), key=lambda span: span[0])
    if len(terms) > 1 and all(first >= 0 for first, _, _ in spans) and all(a[1] <= b[0] for a, b in pairwise(spans)):
        ends = [*(first for first, _, _ in spans[1:]), spans[-1][1]]
        fields = [(value, end - first) for (first, _, value), end in zip(spans, ends, strict=True)]
        return value_of(joined(*zip(*([(Const(0), spans[0][0])] if spans[0][0] else []), *fields, strict=True)))
    return value_of(built(Op.ADD, terms) if len(terms) > 1 else combined(Op.ADD, terms))


def _span(term: Expr) -> tuple[int, int, Expr]:
    """Where its bits start and end, and those bits. A term that can be negative starts at -1."""
    if bounds(term).least < 0:
        return -1, 0, term
    match term:
        case Apply(Op.SHIFT_LEFT, (inner, Const(by))):
            return by, max(by + 1, bounds(term).width), inner
    return 0, max(1, bounds(term).width), term


def connected(op: Op, items: Iterable[Any]) -> Any:
    tests = [truth_of(number(each)) if isinstance(each, Symbol) else Const(int(bool(each))) for each in items]
    settling = Const(int(op is Op.OR))
    open_ = [test for test in tests if not isinstance(test, Const)]
    if settling in tests:
        return bool(settling.value)
    return Symbol(combined(op, open_)) if open_ else not settling.value


def _from_bytes(data: Iterable[Any], byteorder: str = "big") -> Any:
    each = [*map(number, data)]
    if byteorder != "little":
        each.reverse()
    if any(bounds(byte).least < 0 or bounds(byte).most > 255 for byte in each):
        raise NotTraceable("a byte may be outside 0 to 255; mask it with & 255")
    return value_of(joined([*each, Const(0)], [8] * len(each) + [1]))
