"""Completes a partial table to a permutation.

Rows with free output bits are matched to distinct images by augmenting paths. The states left over then close
each chain of moves into a cycle, which moves as few of them as possible.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator
from itertools import combinations

from revcomp.function.facts import is_odd
from revcomp.function.steps import Moves, Partial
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


def exchanges(step: Partial, moves: dict[int, int], rng: random.Random, tries: int) -> Iterator[dict[int, int]]:
    """Other completions, each made from `moves` by exchanging two images. They have the opposite parity."""
    full = (1 << step.width) - 1
    care = dict(zip(step.states.tolist(), step.cares.tolist(), strict=True))
    source = {y: x for x, y in moves.items()}
    nearby = range(min(full + 1, len(care) + 4))
    loose = [x for x in dict.fromkeys([*moves, *nearby]) if care.get(x) != full]
    unlisted = [x for x in loose if not care.get(x)]
    for _ in range(tries if loose else 0):
        a = rng.choice(loose)
        image = moves.get(a, a)
        other = image ^ 1 << rng.choice(ones(full & ~care.get(a, 0)))
        b = rng.choice(unlisted) if unlisted and rng.random() < 0.5 else source.get(other, other)
        if a != b and not (image ^ moves.get(b, b)) & (care.get(a, 0) | care.get(b, 0)):
            yield moves | {a: moves.get(b, b), b: image}


def make_even(step: Partial, moves: dict[int, int], rng: random.Random) -> dict[int, int]:
    """`moves`, changed to an even completion if it is odd and one exchange allows that."""
    if is_odd(Moves(step.width, moves)):
        return next(exchanges(step, moves, rng, 1 << 12), moves)
    return moves
