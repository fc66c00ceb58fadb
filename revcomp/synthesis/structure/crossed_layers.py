"""Three layers of two 4-bit boxes, with two wires of each half crossing over between layers.

    u ──[P]──╮╭──[A]──╮╭──[T]── t
             ╳        ╳
    v ──[Q]──╯╰──[B]──╯╰──[R]── r

Each middle box reads two bits of each first box. So while its four inputs are fixed, u and v each range over a class
of four values, and so do t and r. We look for such squares. Two families of them give all six boxes.

Any numbering of four classes is affine in any other, so the choice costs no Toffoli.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, count
from operator import or_

import numpy as np

from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.permutations import Table
from revcomp.ir.tables import collision
from revcomp.support.arrays import Array, inverse_of

_LOW, _HIGH = (0, 1, 2, 3), (4, 5, 6, 7)
_CROSSED = (0, 1, 4, 5), (2, 3, 6, 7)
_MOST_SQUARES = 100


def as_crossed_layers(images: Array) -> tuple[str, Block] | None:
    if len(images) != 256:
        return None
    try:
        families = list(_families(images.reshape(16, 16)))
    except _TooPlain:
        return None
    found = (_layers(images, first, second) for first, second in combinations(families, 2))
    return next(filter(None, found), None)


class _TooPlain(Exception):
    """A table with very many squares has a plainer structure, and a cheaper circuit than six boxes."""


def _families(grid: Array) -> Iterator[Array]:
    """Each way to put the values of u, v, t and r into four classes, so that squares of classes go to such squares."""
    squares = count()
    for others in combinations(range(1, 16), 3):
        for v in _classes(grid[:, [0, *others]], squares):
            for u in _classes(grid[v == 0].T, squares):
                t, r = (_classes_met(side, u, v) for side in (grid % 16, grid // 16))
                if t is not None and r is not None:
                    yield np.array([u, v, t, r])


def _classes(lines: Array, squares: Iterator[int]) -> Iterator[Array]:
    """Each way to put the 16 lines into four classes, whose entries have only four values of t and four of r."""
    t, r = (np.bitwise_or.reduce(1 << half, axis=1).tolist() for half in (lines % 16, lines // 16))

    def is_narrow(*group: int) -> bool:
        return all(reduce(or_, (values[line] for line in group)).bit_count() <= 4 for values in (t, r))

    def orders(left: list[int]) -> Iterator[list[int]]:
        if not left:
            yield []
        for others in combinations([line for line in left[1:] if is_narrow(left[0], line)], 3):
            if is_narrow(*(group := (left[0], *others))):
                if next(squares) > _MOST_SQUARES:
                    raise _TooPlain
                yield from ([*group, *rest] for rest in orders([line for line in left if line not in group]))

    return (np.argsort(order) // 4 for order in orders(list(range(16))))


def _classes_met(side: Array, u: Array, v: Array) -> Array | None:
    """The class of each value of one output half, if the squares meet just four sets of four."""
    sets = sorted({frozenset(side[np.ix_(v == i, u == j)].flat) for i in range(4) for j in range(4)}, key=min)
    if [*map(len, sets)] != [4] * 4:
        return None
    classes = np.zeros(16, np.int64)
    for number, values in enumerate(sets):
        classes[list(values)] = number
    return classes


def _layers(images: Array, first: Array, second: Array) -> tuple[str, Block] | None:
    p, q, t, r = outer = first | second << 2
    if any(map(collision, outer)):
        return None
    states, middle = np.arange(256), []
    for classes in (first, second):
        box = np.zeros(16, np.int64)
        box[_paired(classes[:2], states)] = _paired(classes[2:], images)
        middle.append(box)
    boxes = [p, q, *middle, inverse_of(t), inverse_of(r)]
    places = [_LOW, _HIGH, *_CROSSED, _LOW, _HIGH]
    parts = tuple(PlacedStep(Table(box), wires) for box, wires in zip(boxes, places, strict=True))
    return "three layers of boxes on two halves", Block(8, parts)


def _paired(classes: Sequence[Array] | Array, values: Array) -> Array:
    return np.asarray(classes[0][values % 16] | classes[1][values // 16] << 2)
