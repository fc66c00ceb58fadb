"""A circuit as a tree of smaller circuits, so that each distinct one is proved once.

A leaf holds gates. Any other node holds calls, and its gates are theirs in order. The compiler builds the tree and
takes its circuit from `assemble`, so what is proved here is what is written.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.ir.steps import PlacedStep, Step
from revcomp.support import limits
from revcomp.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Call:
    """A part, done by the circuit `callee`. Its wires, then its clean and borrowed ones, lie on `layout`."""

    part: PlacedStep
    callee: Derivation
    layout: Array


@dataclass(frozen=True, eq=False)
class Derivation:
    """A circuit for the step, on its wires, then `clean` ones, then `dirty` ones.

    Its gates undo the step if `backward`. A circuit that measures cannot be reversed, so it serves only calls
    in its own direction.
    """

    step: Step
    clean: int
    dirty: int
    gates: Gates | None = None
    calls: tuple[Call, ...] = ()
    backward: bool = False
    by_way_of: Step | None = None

    @cached_property
    def size(self) -> int:
        return sum(call.callee.size for call in self.calls) if self.gates is None else len(self.gates)

    @cached_property
    def touched(self) -> Array:
        """The wires that the gates use."""
        if self.gates is not None:
            return np.unique(self.gates.wires)
        used = np.zeros(self.step.width + self.clean + self.dirty, bool)
        for call in self.calls:
            used[call.layout[call.callee.touched]] = True
        return np.flatnonzero(used)

    def clean_wires_of(self, call: Call) -> list[int]:
        """The wires that must be zero for a call."""
        own, first = call.callee.touched, call.part.step.width
        wires: list[int] = call.layout[own[(own >= first) & (own < first + call.callee.clean)]].tolist()
        return wires


def nodes(root: Derivation) -> Iterator[Derivation]:
    """Each node once, before its callers."""
    seen, stack = {root}, [(root, iter(root.calls))]
    while stack:
        for call in stack[-1][1]:
            if call.callee not in seen:
                seen.add(call.callee)
                stack.append((call.callee, iter(call.callee.calls)))
                break
        else:
            yield stack.pop()[0]


def assemble(root: Derivation) -> Gates:
    limits.GATES.check(root.size, "the circuit would have")
    done: dict[tuple[Derivation, bool], Gates] = {}

    def gates_of(node: Derivation, backward: bool) -> Gates:
        if (node, backward) not in done:
            if node.gates is not None:
                gates = replace(node.gates, unfolded=None)
                done[node, backward] = gates if backward == node.backward else gates.inverse()
            else:
                calls = reversed(node.calls) if backward else node.calls
                placed = [gates_of(call.callee, backward != call.part.inverse).placed(call.layout) for call in calls]
                done[node, backward] = Gates.join(placed)
        return done[node, backward]

    return gates_of(root, root.backward)
