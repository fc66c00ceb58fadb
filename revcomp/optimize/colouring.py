"""Orders each run of commuting NOTs in layers, by colouring the gates so that two on one wire differ.

The next gate is the one whose neighbours have the most colours (Brélaz, 1979; second hand). That is exact where two
layers are enough, as for the ring of ANDs in a round of Simon.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import COMPUTE, Gate, X, wire_of

_BUSIEST_WIRE = 64
"""A run ends once a wire has this many gates, since the work grows as their square."""


def in_layers(gates: Sequence[Gate], smallest: int) -> list[Gate]:
    """Gates on fewer than `smallest` wires take no time, and come first in their run."""
    ordered: list[Gate] = []
    for run in _runs(gates):
        ordered += [gate for gate in run if len(gate.wires) < smallest]
        timed = [gate for gate in run if len(gate.wires) >= smallest]
        ordered += [timed[i] for _, i in sorted((colour, i) for i, colour in _colours(timed).items())]
    return ordered


def _runs(gates: Sequence[Gate]) -> Iterator[list[Gate]]:
    """A gate that may get wrong phases must meet the same value on its target, so it shares that with no other."""
    run, read, written, loose, uses = list[Gate](), set[int](), set[int](), set[int](), defaultdict[int, int](int)
    for gate in gates:
        controls, target, is_loose = [*map(wire_of, gate.controls)], gate.targets[0], gate.role >= COMPUTE
        clashes = target in read or target in (written if is_loose else loose) or not written.isdisjoint(controls)
        if clashes or gate.op != X or (run and run[-1].op != X) or max(uses[w] for w in gate.wires) == _BUSIEST_WIRE:
            yield run
            run, read, written, loose, uses = [], set(), set(), set(), defaultdict(int)
        run.append(gate)
        read.update(controls)
        written.add(target)
        loose.update([target] if is_loose else [])
        for wire in gate.wires:
            uses[wire] += 1
    yield run


def _colours(gates: Sequence[Gate]) -> dict[int, int]:
    on_wire = defaultdict[int, list[int]](list)
    for i, gate in enumerate(gates):
        for wire in gate.wires:
            on_wire[wire].append(i)
    colours, seen = dict[int, int](), [set[int]() for _ in gates]
    queue = [(0, i) for i in range(len(gates))]
    while queue:
        if (i := heapq.heappop(queue)[1]) in colours:
            continue
        colours[i] = colour = next(c for c in range(len(seen[i]) + 1) if c not in seen[i])
        for other in (j for wire in gates[i].wires for j in on_wire[wire] if j not in colours):
            if colour not in seen[other]:
                seen[other].add(colour)
                heapq.heappush(queue, (-len(seen[other]), other))
    return colours
