"""A circuit as a tree of smaller circuits, each with the step that it does, so that each distinct one is proved once.

A leaf holds gates. Any other node holds calls, and its gates are theirs in order. The compiler builds the tree and
takes its circuit from `module_of`, so what is proved here is what is written.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Module, calling
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.support.arrays import Array
from revcomp.support.traversal import callees_first


@dataclass(frozen=True, eq=False)
class Call:
    """A part, done `times` times by the circuit `callee`. Its wires, then its ancillas, lie on `layout`."""

    part: PlacedStep
    callee: Derivation
    layout: Array
    times: int = 1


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
    spans: int = 0
    """Gates that only stand for others, to be counted, are taken to use this many wires from the first."""

    @cached_property
    def size(self) -> int:
        return sum(call.callee.size * call.times for call in self.calls) if self.gates is None else len(self.gates)

    @cached_property
    def touched(self) -> Array:
        """The wires that the gates use."""
        used = np.zeros(self.step.width + self.clean + self.dirty, bool)
        used[: self.spans] = True
        if self.gates is not None:
            used[self.gates.wires] = True
        for call in self.calls:
            used.put(call.layout.take(call.callee.touched), True)
        return np.flatnonzero(used)

    def clean_wires_of(self, call: Call) -> list[int]:
        """The wires that must be zero for a call."""
        own, first = call.callee.touched, call.part.step.width
        wires: list[int] = call.layout[own[(own >= first) & (own < first + call.callee.clean)]].tolist()
        return wires


def nodes(root: Derivation) -> Iterator[Derivation]:
    """Each node once, before its callers."""
    return callees_first(root, lambda node: (call.callee for call in node.calls))


def module_of(root: Derivation) -> Module:
    """The circuit, on the root's own wires. Every other definition has just the wires that it uses."""
    listed = list(nodes(root))
    names = {call.callee: name for node in listed for call in node.calls if (name := _users_name(call.part))}
    done: dict[Derivation, Module] = {}
    for node in listed:
        position = np.arange(node.step.width + node.clean + node.dirty, dtype=np.int32)
        if node is not root:
            position[node.touched] = np.arange(len(node.touched))
        calls = [
            calling(
                done[call.callee],
                position.take(call.layout.take(call.callee.touched)),
                (node.backward != call.part.inverse) != call.callee.backward,
                call.times,
            )
            for call in (node.calls[::-1] if node.backward else node.calls)
            if call.callee.size or done[call.callee].phase
        ]
        body = calls if node.gates is None else [replace(node.gates, unfolded=None).placed(position)]
        done[node] = Module(names.get(node) or _own_name(node), tuple(body))
    return done[root]


def _users_name(part: PlacedStep) -> str | None:
    return part.origin.callee if part.origin else None


def _own_name(node: Derivation) -> str:
    """As `.mod_add_32`. No name of the user's starts with a point."""
    kind = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", type(node.step).__name__).lower()
    return f".{'undo_' if node.backward else ''}{kind}_{len(node.step.writes)}"
