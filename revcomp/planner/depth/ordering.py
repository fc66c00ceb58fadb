"""Reorders a block's statements for depth. Of those that are free to go, the one that can start first does.

Two statements on a wire may pass each other if both only read it, or if both XOR onto the same register, or both add.
"""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Add, Xor


@dataclass(eq=False)
class _Turn:
    """Statements in a row that use a wire in one way. `later` is the turn after this one."""

    use: Hashable
    members: list[int] = field(default_factory=list)
    later: _Turn | None = None
    done: int = 0
    tail: int = 0
    """The longest way from the start of any member to the end of the block."""


def by_earliest_start(parts: Sequence[PlacedStep], depths: Sequence[int]) -> list[int]:
    """The parts' positions, in an order that means the same. Ties go to the one with the longest way still to go."""
    turns, blocked = _turns(parts)
    tails = [0] * len(parts)
    for i in reversed(range(len(parts))):
        tails[i] = depths[i] + max((turn.later.tail for turn in turns[i] if turn.later), default=0)
        for turn in turns[i]:
            turn.tail = max(turn.tail, tails[i])
    order, free_at = list[int](), dict[int, int]()
    queue = sorted((0, -tails[i], i) for i in range(len(parts)) if not blocked[i])
    while queue:
        hoped, _, i = heapq.heappop(queue)
        start = max((free_at.get(wire, 0) for wire in parts[i].wires), default=0)
        if start > hoped:
            heapq.heappush(queue, (start, -tails[i], i))
            continue
        order.append(i)
        free_at.update(dict.fromkeys(parts[i].wires, start + depths[i]))
        for turn in turns[i]:
            turn.done += 1
            for j in turn.later.members if turn.later and turn.done == len(turn.members) else ():
                blocked[j] -= 1
                if not blocked[j]:
                    heapq.heappush(queue, (0, -tails[j], j))
    return order


def _turns(parts: Sequence[PlacedStep]) -> tuple[list[list[_Turn]], list[int]]:
    """Each part's turn on each of its wires, and on how many of those it must wait for an earlier one."""
    turns, blocked = list[list[_Turn]](), [0] * len(parts)
    first, last = dict[int, _Turn](), dict[int, _Turn]()
    for i, part in enumerate(parts):
        written = set(part.writes)
        commutes = type(part.step) in (Xor, Add) and not getattr(part.step, "free", None)
        writing = (type(part.step), tuple(part.writes)) if commutes else i
        for wire in part.wires:
            use = writing if wire in written else "read"
            if wire not in last:
                first[wire] = last[wire] = _Turn(use)
            elif last[wire].use != use:
                last[wire].later = _Turn(use)
                last[wire] = last[wire].later or last[wire]
            last[wire].members.append(i)
            blocked[i] += last[wire] is not first[wire]
        turns.append([last[wire] for wire in part.wires])
    return turns, blocked
