"""Splits a question on the few nodes that steer whole words, such as a control, or the sign after a subtraction.

A bit that depends on a sign and on its own carry has a decision diagram that it shares with no other bit, so a word's
diagrams grow as the square of its width. With the sign taken as 0 and then as 1, they grow in proportion to it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from revcomp.verify.solvers.graph import AND, FALSE, INPUT, TRUE, Graph

_LEAST_USES, _MOST_SELECTORS = 48, 4


def selectors_of(graph: Graph, cone: Sequence[int]) -> list[int]:
    """The nodes that have many users, or none if there are too many such nodes to try each setting."""
    uses = Counter(side >> 1 for node in cone for side in (graph.lefts[node], graph.rights[node]))
    found = [node for node in cone if uses[node] >= _LEAST_USES]
    return found if len(found) <= _MOST_SELECTORS else []


def cases(graph: Graph, selectors: list[int], goals: list[int], assumed: int) -> Iterator[tuple[list[int], int]]:
    """For each setting of the selectors: the goals as they then are, and the assumption that it is that setting."""
    cone = graph.cone([*goals, assumed])
    for values in product((FALSE, TRUE), repeat=len(selectors)):
        image, conditions = _with_constants(graph, cone, dict(zip(selectors, values, strict=True)))
        yield [_image_of(goal, image) for goal in goals], graph.every([*conditions, _image_of(assumed, image)])


def _with_constants(graph: Graph, cone: Sequence[int], setting: dict[int, int]) -> tuple[dict[int, int], list[int]]:
    """The literal that each node becomes, and the literals which say that the set nodes do have those values."""
    image, conditions = {0: FALSE}, []
    for node in cone:
        if graph.kinds[node] == INPUT:
            image[node] = 2 * node
        else:
            left, right = _image_of(graph.lefts[node], image), _image_of(graph.rights[node], image)
            image[node] = graph.both(left, right) if graph.kinds[node] == AND else graph.xor(left, right)
        if node in setting:
            conditions.append(image[node] if setting[node] == TRUE else image[node] ^ 1)
            image[node] = setting[node]
    return image, conditions


def _image_of(literal: int, image: dict[int, int]) -> int:
    return image[literal >> 1] ^ literal & 1
