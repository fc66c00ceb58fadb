"""Computes a graph on few wires: the reversible pebble game (Bennett, 1989; second hand).

A node can be made or cleared only while those that it reads are held. We go through the nodes in order, and when wires
run out we clear one that will not be read again. That may strand its readers, which stay as checkpoints. Running the
whole trail backwards then clears everything, so N nodes of width w fit on about √(2Nw) wires at four times the cost.

Each further level runs a stretch in that way and then backwards, keeping only what is still needed. It doubles the
cost.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate

_WORK_PER_NODE = 40

Reads = Mapping[int, Sequence[int]]


def orders(reads: Reads, lasting: Sequence[int]) -> Iterator[list[int]]:
    """Orders of the nodes under the `lasting` ones. Which holds the fewest values at once depends on the graph."""
    depth: dict[int, int] = {}
    for node in (plain := _depth_first(reads, lasting)):
        depth[node] = 1 + max((depth[read] for read in reads[node]), default=0)
    deepest_first = {node: sorted(reads[node], key=depth.__getitem__, reverse=True) for node in plain}
    yield _eager(reads, _depth_first(deepest_first, sorted(lasting, key=depth.__getitem__)), lasting)
    yield _eager(reads, _depth_first(deepest_first, sorted(lasting, key=depth.__getitem__, reverse=True)), lasting)
    yield _eager(reads, plain, lasting)


def _depth_first(reads: Reads, roots: Sequence[int]) -> list[int]:
    done, stack = dict[int, None](), list(reversed(roots))
    while stack:
        if missing := [read for read in reversed(reads[stack[-1]]) if read not in done]:
            stack += missing
        else:
            done[stack.pop()] = None
    return list(done)


def _eager(reads: Reads, order: Sequence[int], lasting: Collection[int]) -> list[int]:
    """Brings forward each node that takes no wire, or that is the last to read another."""
    readers: dict[int, set[int]] = {node: set() for node in order}
    for node in order:
        for read in reads[node]:
            readers[read].add(node)
    missing, free, done = {node: len(reads[node]) for node in order}, set(lasting), dict[int, None]()
    for first in order:
        stack = [first]
        while stack:
            if (node := stack.pop()) in done:
                continue
            done[node] = None
            for read in reads[node]:
                readers[read].discard(node)
            for reader in readers[node]:
                missing[reader] -= 1
            near = readers[node].union(*(readers[read] for read in reads[node] if len(readers[read]) == 1))
            stack += sorted(
                other
                for other in near
                if not missing[other] and (other in free or any(len(readers[read]) == 1 for read in reads[other]))
            )
    return list(done)


class Game:
    """A `lasting` node is made once, on a wire of its own, and never cleared."""

    def __init__(self, reads: Reads, order: Sequence[int], lasting: Collection[int]) -> None:
        self.order, position = order, {node: i for i, node in enumerate(order)}
        self.lasting = [node in lasting for node in order]
        self.reads = [[position[read] for read in reads[node] if read not in lasting] for node in order]
        self.last_read = list(range(len(order)))
        for node, own in enumerate(self.reads):
            for read in own:
                self.last_read[read] = node
        changes = [0] * len(order)
        for node, last in enumerate(self.last_read):
            changes[node] += 1
            changes[last] -= 1
        self.width = max(accumulate(changes), default=0)
        """The most values that are ever waiting to be read. No fewer wires will do."""
        self._work = 0

    def trail(self, wires: int, level: int) -> list[int] | None:
        """The nodes to make or clear, in turn, until every lasting one is made. None if the wires are too few."""
        reserves = sorted({max(1, wires // share) for share in (12, 6, 3)}) if level else [0]
        for reserve in reserves if self.width <= wires else ():
            self._work = _WORK_PER_NODE * len(self.order)
            moves, reached = self._advance(level, 0, wires, reserve)
            if reached == len(self.order):
                return [self.order[move] for move in moves]
        return None

    def _advance(self, level: int, start: int, wires: int, reserve: int) -> tuple[list[int], int]:
        """Moves from `start` on, and the first node that they cannot make. Earlier nodes are left alone."""
        if not level:
            moves, reached = self._greedy(start, wires)
            self._work -= len(moves) + 1
            return moves, reached
        trail: list[int] = []
        while wires > 0 and self._work > 0:
            moves, reached = self._advance(level - 1, start, wires, reserve)
            if reached == len(self.order):
                return trail + moves, reached
            short, reached = self._advance(level - 1, start, wires - reserve, reserve)
            if not (stop := self._narrowest(start, reached, reserve)):
                break
            short = short[: short.index(stop)] if stop < reached else short
            kept = {node for node in range(start, stop) if self.last_read[node] >= stop}
            trail += short + [node for node in reversed(short) if node not in kept and not self.lasting[node]]
            start, wires = stop, wires - len(kept)
        moves, reached = self._advance(level - 1, start, wires, reserve)
        return trail + moves, reached

    def _narrowest(self, start: int, end: int, most: int) -> int:
        """Where to stop so that the fewest values stay for each node made, or 0 if too many always would."""
        changes = [0] * (end - start + 1)
        for node in range(start, end):
            changes[node - start] += 1
            changes[min(self.last_read[node], end) - start] -= 1
        crossing = enumerate(accumulate(changes[:-1]), start + 1)
        stops = [
            ((live + 0.5) / (stop - start), stop) for stop, live in crossing if live <= min(most, stop - start - 1)
        ]
        return min(stops)[1] if stops else 0

    def _greedy(self, start: int, wires: int) -> tuple[list[int], int]:
        moves, held, stranded = list[int](), set[int](), set[int]()
        readers: dict[int, list[int]] = {}
        needed_by, unread, spent = Counter[int](), list[int](), list[int]()
        """`spent` nodes will not be read again. Clearing one that is also `unread` strands no other. Both are heaps."""

        def release(reader: int, now: int) -> None:
            for read in self.reads[reader]:
                needed_by[read] -= 1
                if not needed_by[read] and self.last_read[read] < now and read in held:
                    heapq.heappush(unread, -read)

        for node in range(start, len(self.order)):
            while len(held) >= wires and not self.lasting[node]:
                if not unread and not spent:
                    return moves, node
                if (gone := -heapq.heappop(unread or spent)) in held and gone not in stranded:
                    held.remove(gone)
                    moves.append(gone)
                    release(gone, node)
                    for reader in readers.get(gone, ()):
                        if reader in held and reader not in stranded:
                            stranded.add(reader)
                            release(reader, node)
            moves.append(node)
            held.update([] if self.lasting[node] else [node])
            for read in self.reads[node]:
                readers.setdefault(read, []).append(node)
                needed_by[read] += not self.lasting[node]
                if self.last_read[read] == node and read in held:
                    heapq.heappush(spent if needed_by[read] else unread, -read)
        return moves, len(self.order)
