"""Completes a partial table to a permutation.

Rows with free output bits are matched to distinct images by augmenting paths. The states left over then close
each chain of moves into a cycle, which moves as few of them as possible.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator
from itertools import combinations

from revcomp.ir.steps.permutations import Partial
from revcomp.support.arrays import mask_of, ones


def assign(step: Partial, rng: random.Random | None = None) -> dict[int, int] | int:
    """A distinct image for each listed state, or a state that can have none.

    Free bits keep their input's value where they can, or lean to random values if `rng` is given.
    """
    full = (1 << step.width) - 1
    rows: dict[int, tuple[int, int]] = {
        x: (y, care) for x, y, care in zip(*(a.tolist() for a in (step.states, step.images, step.cares)), strict=True)
    }
    wishes = {x: y | (rng.getrandbits(step.width) if rng else x) & ~care for x, (y, care) in rows.items() if care}
    owner: dict[int, int] = {}
    waiting: list[int] = []
    for x in sorted(wishes, key=lambda x: -rows[x][1].bit_count()):
        if owner.setdefault(wishes[x], x) != x:
            waiting.append(x)
    image = {x: y for y, x in owner.items()}
    for first in waiting:
        reached: dict[int, int] = {}
        queue, searched, vacant = deque([first]), set(), None
        while queue and vacant is None:
            x = queue.popleft()
            if rows[x] in searched:
                continue
            searched.add(rows[x])
            for y in _nearby(wishes[x], full & ~rows[x][1]):
                if y not in reached:
                    reached[y] = x
                    if y not in owner:
                        vacant = y
                        break
                    queue.append(owner[y])
        if vacant is None:
            return first
        while vacant is not None:
            x = reached[vacant]
            owner[vacant], image[x], vacant = x, vacant, image.get(x)
    return image


def _nearby(state: int, free: int) -> Iterator[int]:
    positions = ones(free)
    for distance in range(len(positions) + 1):
        for flipped in combinations(positions, distance):
            yield state ^ mask_of(flipped)


def complete(step: Partial, rng: random.Random | None = None) -> dict[int, int]:
    """The moves of one permutation that obeys the table."""
    moves = assign(step, rng)
    assert isinstance(moves, dict), "partial tables are checked when they are made"
    images = set(moves.values())
    for head in [x for x in moves if x not in images]:
        tail = head
        while tail in moves:
            tail = moves[tail]
        moves[tail] = head
    return moves
