"""The lists, dicts and other changeable objects of a running function, and which of them may be one and the same.

Both sides of a branch run, so what one side changes must be put back for the other. That is done for lists and dicts.
Of any other object we only notice that it changed, and so on which inputs it can still be used.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from revcomp.ir.expression import Const, Expr, applied, combined
from revcomp.ir.operations import Op
from revcomp.ir.steps.promises import ALWAYS

Container = list[Any] | dict[Any, Any]
_NEVER = Const(0)


def reachable(roots: Iterable[Any]) -> list[Container]:
    found: dict[int, Container] = {}
    stack = [root for root in roots if type(root) in (list, dict, tuple)]
    while stack:
        if type(top := stack.pop()) in (list, dict):
            if id(top) in found:
                continue
            found[id(top)] = top
        stack += [each for each in items_of(top) if type(each) in (list, dict, tuple)]
    return list(found.values())


def items_of(container: Any) -> Iterable[Any]:
    found: Iterable[Any] = container.values() if isinstance(container, dict) else container
    return found


def same_items(a: Container, b: Container) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(a[key] is b[key] for key in a)
    return len(a) == len(b) and all(p is q for p, q in zip(a, b, strict=True))


def refill(container: Container, contents: Any) -> None:
    if isinstance(container, list):
        container[:] = contents
    else:
        container.clear()
        container.update(contents)


def watch(value: Any) -> Callable[[], bool]:
    """Tells whether the object has changed since. A new attribute or key, as a cache makes, does not count."""
    if isinstance(value, set | bytearray):
        copy = value.copy()
        return lambda: value != copy
    if isinstance(value, np.ndarray):
        data = value.tobytes()
        return lambda: value.tobytes() != data
    parts: list[Any] = [value] if isinstance(value, list | dict | deque) else []
    parts += reachable([getattr(value, "__dict__", None)])
    copies = [dict(part) if isinstance(part, dict) else list(part) for part in parts]
    return lambda: not all(map(_still_has, parts, copies))


def _still_has(now: Any, old: Container) -> bool:
    if isinstance(old, dict):
        return all(key in now and now[key] is old[key] for key in old)
    return same_items(now, old)


class _Pick(NamedTuple):
    """A copy of whichever of the `sources` has its test hold. Those of one branch share their `order` and tests."""

    copy: Container
    order: int
    tests: Sequence[Expr]
    sources: Sequence[Any]


class Aliases:
    """Where the input picks a list, we make a new one of picked items. In Python it would be the very same list.

    So a change to either must also be made to the other, on the inputs for which they are one.
    """

    def __init__(self) -> None:
        self._picks: dict[int, _Pick] = {}
        self._orders = count()
        self._involved: set[int] = set()
        self._known: dict[tuple[int, int], Expr] = {}

    def __bool__(self) -> bool:
        return bool(self._picks)

    def __contains__(self, container: Container) -> bool:
        return id(container) in self._involved

    def next_order(self) -> int:
        return next(self._orders)

    def add(self, copy: Container, order: int, tests: Sequence[Expr], sources: Sequence[Any]) -> None:
        """A later pick has a higher `order`."""
        self._picks[id(copy)] = _Pick(copy, order, tests, sources)
        self._involved.update(map(id, (copy, *sources)))

    def are_one(self, a: Any, b: Any) -> Expr:
        if a is b:
            return ALWAYS
        if (key := (id(a), id(b))) not in self._known:
            self._known[key] = self._are_one(a, b)
        return self._known[key]

    def _are_one(self, a: Any, b: Any) -> Expr:
        first, second = self._picks.get(id(a)), self._picks.get(id(b))
        if second and (not first or first.order < second.order):
            return self.are_one(b, a)
        if not first:
            return _NEVER
        others = second.sources if second and second.order == first.order else [b] * len(first.sources)
        cases = []
        for test, source, other in zip(first.tests, first.sources, others, strict=True):
            if (inner := self.are_one(source, other)) != _NEVER:
                cases.append(test if inner == ALWAYS else applied(Op.AND, test, inner))
        return combined(Op.OR, cases)
