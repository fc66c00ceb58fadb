"""Two ancillas and logarithmic depth (Khattar and Gidney, arXiv:2407.17966).

The first ancilla records two controls. The others are folded in batches, each into the wires that earlier batches
freed, so the batches double. A ladder on the second ancilla joins their roots:

    c0 c1 │ c2 c3 c4 │ c5 ... c11 │ ...      Clean: 2k-3 Toffolis. Dirty: 4k-8.
      a       root 1     root 2              Further clean ancillas first shrink the controls by a tree.
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import COMPUTE, Gate, around, flip, with_role
from revcomp.gadgets.incrementers import fold
from revcomp.lowering.gadgets import late_first, loose_and
from revcomp.lowering.task import Task
from revcomp.lowering.wide_nots.conditional import fold_ladder
from revcomp.lowering.wide_nots.tree import gather


def two_ancillas(controls: Sequence[int], target: int, a: int, b: int, clean: bool) -> list[Gate]:
    # With dirty ancillas the roots must not depend on `a`, so c0 is kept back as the ladder's workspace. Using `a`
    # there instead is right up to 19 controls and wrong from 20.
    record = loose_and(controls[:2], a)
    folds, roots = _batches(controls[2:], controls[:2] if clean else controls[1:2])
    if len(roots) == 1:
        joining, act = [], flip(target, a, roots[0])
    else:
        ladder, (rest,) = fold_ladder([a if clean else controls[0], *roots])
        joining, act = [*loose_and([a, roots[0]], b), *ladder], flip(target, b, rest)
    middle = around(late_first(record + folds + joining)[1:], [act])
    return around(record, middle) + ([] if clean else middle)


def _batches(controls: Sequence[int], workspace: Sequence[int]) -> tuple[list[Gate], list[int]]:
    pool = [(1, wire) for wire in sorted(workspace)]  # By when each wire is last used, so that batches overlap.
    gates, roots, done = [], [], 0
    while done < len(controls):
        queue = deque((0, wire) for wire in controls[done : done + len(pool) + 1])
        done += len(queue)
        freed = []
        while len(queue) > 1:
            (first, a), (second, b), (third, wire) = queue.popleft(), queue.popleft(), heapq.heappop(pool)
            time = max(first, second, third) + 1
            gates += fold(a, b, wire)
            queue.append((time, wire))
            freed += [(time, a), (time, b)]
        roots.append(queue[0][1])
        for entry in freed:
            heapq.heappush(pool, entry)
    return with_role(COMPUTE, gates), roots


def build(task: Task) -> Iterator[list[Gate]]:
    if not (task.for_depth or task.chosen) or len(task.spare) < 2:
        return
    if len(task.clean) < 2:
        yield two_ancillas(task.controls, task.target, task.spare[0], task.spare[1], clean=False)
        return
    a, b, *others = task.clean
    for count in dict.fromkeys([0, min(len(others), len(task.controls) - 3)]):
        gates, live = gather(task.controls, others[:count], tree=True)
        yield around(gates, two_ancillas(live, task.target, a, b, clean=True))
