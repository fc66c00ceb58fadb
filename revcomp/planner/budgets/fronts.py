"""A block's front: its circuits on each number of ancillas, without those that a narrower one beats.

Routes fit their circuits to the wires by rules of thumb, and are ranked by estimates. So one more wire can lure them to
a dearer circuit. We therefore also build the block on the rungs below its width, on each count below it, and on a few
above it. Those circuits are the same whatever the budget, so a larger budget chooses among more of them.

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
    below: Callable[[int, int], int]
    """The next count to try, from the last one and the width of its circuit."""
    hopeless: float
    """It ends at a circuit that costs this many times the best, and a few more."""
    work: dict[str, int]
    """By effort. Five million take about a second."""
    fewest_builds: int
    """It does not start unless the work would do for so many, the first included."""

    def left(self, first_work: int, effort: str, share: float) -> float:
        return share * self.work[effort] - self.fewest_builds * first_work


_FEW = 8


def _among_the_unused(count: int, width: int) -> int:
    """A circuit that leaves wires unused may have won only because they misled a rival that needs a few of them."""
    return min(count - 1, width + _FEW)


_WALKS = (
    _Walk(lambda _, width: rung_below(width), 2, {"fast": 2_000_000, "normal": 8_000_000, "high": 80_000_000}, 2),
    _Walk(lambda _, width: width - 1, 1.5, {"fast": 1_500_000, "normal": 5_000_000, "high": 100_000_000}, 1),
    _Walk(_among_the_unused, 1.5, {"fast": 500_000, "normal": 2_000_000, "high": 40_000_000}, 1),
)


def is_within_reach(work: int, effort: str, share: float) -> bool:
    """Whether any walk would start from a point that took so much work."""
    return any(walk.left(work, effort, share) > 0 for walk in _WALKS)


def front_from(
    first: Point[T], granted: int, build: Callable[[int, float], Point[T]], effort: str, share: float = 1
) -> list[Point[T]]:
    """The front up to the wires that the first point was `granted`, the cheapest first.

    `build` takes a count and the most work to spend, and raises an error if either is too little. The block gets a
    `share` of the work.
    """
    built: dict[int, Point[T] | None] = {granted: first}
    for walk in _WALKS:
        count, last, left = granted, built[granted], walk.left(first.work, effort, share)
        while last and left > 0 and (count := walk.below(count, last.width)) >= 0:
            if count not in built:
                try:
                    built[count] = point = build(count, left + 2 * first.work)
                    left -= point.work
                except (RevcompError, NoLogicForm):
                    built[count] = None
            last, best = built[count], min(each.rank[0] for each in built.values() if each)
            if last and last.rank[0] > walk.hopeless * best + _FEW:
                break
    return _unbeaten([point for point in built.values() if point])[::-1]


def _unbeaten(points: list[Point[T]]) -> list[Point[T]]:
    """Those that cost less than every narrower one, the narrowest first."""
    kept: list[Point[T]] = []
    for point in sorted(points, key=lambda each: (each.width, each.rank)):
        if not kept or point.rank < kept[-1].rank:
            kept.append(point)
    return kept
