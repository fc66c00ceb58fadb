"""A block's front: its circuits on each number of ancillas, without those that a narrower one beats.

Routes fit their circuits to the wires by rules of thumb, and are ranked by estimates. So one more wire can lure them to
a dearer circuit. We therefore also build the block on the rungs below its width, and then on each count below it. Those
circuits are the same whatever the budget, so a larger budget chooses among more of them, and cannot cost more.

A wide block has too many widths to try. Each walk ends once the circuits are far dearer, or its work is spent.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from revcomp.circuit.budget import rung_below
from revcomp.logic.xor_and import NoLogicForm
from revcomp.support.errors import RevcompError

T = TypeVar("T")


@dataclass(frozen=True)
class Point(Generic[T]):
    """A circuit that uses `width` ancillas. `work` is what it took to build and lower, in the solver's units."""

    circuit: T
    width: int
    rank: tuple[int, int]
    work: int


class _Walk(NamedTuple):
    below: Callable[[int], int]
    hopeless: float
    """It ends at a circuit that costs this many times the best, and a few more."""
    work: dict[str, int]
    """By effort. A million is about a second."""
    fewest_builds: int
    """It does not start unless the work would do for so many, the first included."""

    def left(self, first_work: int, effort: str, share: float) -> float:
        return share * self.work[effort] - self.fewest_builds * first_work


_WALKS = (
    _Walk(rung_below, 2, {"fast": 1_000_000, "normal": 4_000_000, "high": 40_000_000}, 2),
    _Walk(lambda count: count - 1, 1.5, {"fast": 250_000, "normal": 1_000_000, "high": 20_000_000}, 1),
)
_FEW = 8


def is_within_reach(work: int, effort: str, share: float) -> bool:
    """Whether any walk would start from a point that took so much work."""
    return any(walk.left(work, effort, share) > 0 for walk in _WALKS)


def front_from(first: Point[T], build: Callable[[int], Point[T]], effort: str, share: float = 1) -> list[Point[T]]:
    """The front up to the first point's width, the cheapest first. The block gets a `share` of the work."""
    built: dict[int, Point[T] | None] = {}
    points = [first]
    for walk in _WALKS:
        last, left = first, walk.left(first.work, effort, share)
        while last.width and left > 0:
            if (count := walk.below(last.width)) not in built:
                try:
                    built[count] = point = build(count)
                except (RevcompError, NoLogicForm):  # There are too few wires.
                    built[count] = None
                else:
                    points.append(point)
                    left -= point.work
            found = built[count]
            if not found or found.rank[0] > walk.hopeless * min(each.rank[0] for each in points) + _FEW:
                break
            last = found
    return unbeaten(points)[::-1]


def unbeaten(points: list[Point[T]]) -> list[Point[T]]:
    """Those that cost less than every narrower one, the narrowest first."""
    kept: list[Point[T]] = []
    for point in sorted(points, key=lambda each: (each.width, each.rank)):
        if not kept or point.rank < kept[-1].rank:
            kept.append(point)
    return kept
