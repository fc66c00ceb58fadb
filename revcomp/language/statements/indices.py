"""A statement whose target has an index in registers. It means one statement for each value of that index."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from revcomp.ir.expression import Expr
from revcomp.language import expressions
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import length


class OpenIndex(NamedTuple):
    value: Expr
    size: int
    node: Node


def open_index(scope: Scope, action: Node) -> OpenIndex | None:
    """The first index of a target that is not a constant."""
    for reference in _targets(action):
        name, *subscripts = reference.children
        for count, subscript in enumerate(subscripts):
            if subscript.data == "index" and len(subscript.children) == 1:
                (node,) = subscript.children
                index = expressions.index_of(scope, node)
                if index.reads and (size := length(expressions.subscripted(scope, name, subscripts[:count]))):
                    return OpenIndex(index, size, node)
    return None


def changes_nothing(scope: Scope, action: Node) -> bool:
    """Whether it exchanges a place with itself, as `swap a[i], a[j]` does where i is j."""
    if action.data == "swap":
        first, second = (expressions.place(scope, each) for each in _targets(action))
        return first == second
    if action.data != "assign" or len(action.children[0].children) != len(action.children[2:]):
        return False
    targets, values = list(_targets(action)), action.children[2:]
    return len(targets) > 1 and len({expressions.value(scope, each) for each in (*targets, *values)}) == 1


def _targets(action: Node) -> Iterator[Node]:
    if action.data == "swap":
        yield from action.children[1:]
    elif action.data in ("assign", "update"):
        yield from action.children[0].children
    elif (places := action.children[1 if action.data == "table" else -1]) is not None:
        yield from places.children
