"""Walks a graph of calls, however deep, without recursion."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def callees_first(root: Node, callees: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """Each node once, before its callers."""
    seen, stack = {root}, [(root, iter(callees(root)))]
    while stack:
        for callee in stack[-1][1]:
            if callee not in seen:
                seen.add(callee)
                stack.append((callee, iter(callees(callee))))
                break
        else:
            yield stack.pop()[0]
