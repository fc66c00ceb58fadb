"""What a route gives back: gates, or a plan of smaller steps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import FRAME, PLAIN, Gate, within
from revcomp.circuit.gates import ROLE_SHIFT, Gates
from revcomp.gadgets.lookups import LookUp, filled
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.support import limits
from revcomp.support.arrays import Array

_MOST_FOR_ROLES = 20_000


@dataclass(frozen=True)
class Resources:
    """Where a step is compiled. Its wires are followed by `clean` wires at zero, then `dirty` ones to borrow."""

    clean: int
    dirty: int
    effort: str
    controls: int = 0
    """How many controls the caller will add to each gate that acts."""
    classical: bool = False
    """Whether the caller needs NOT and SWAP gates only."""
    skip: frozenset[str] = frozenset()
    """Routes that would only lead back to the caller."""
    statement: bool = True
    """Whether the user wrote this step. One that a route made up gets no slow searches."""
    backward: bool = False
    """Whether the gates will run backwards. With measurement that changes what they cost."""
    sealed: bool = False
    """Whether an oracle must neither read nor lend its outputs."""


class Solution(NamedTuple):
    """A candidate, with the step that it does and the resources that it was given."""

    candidate: Candidate
    step: Step
    resources: Resources


@dataclass(frozen=True, eq=False)
class Call:
    """A part of a plan. Its candidate's wires lie on `layout`.

    A `frame` is later undone, or `undoes` the call at that index, and so takes no added controls.
    """

    part: PlacedStep
    candidate: Candidate
    resources: Resources
    layout: Array
    frame: bool = False
    undoes: int | None = None
    times: int = 1

    @property
    def solution(self) -> Solution:
        return Solution(self.candidate, self.part.step, self.resources)

    @property
    def size(self) -> int:
        return self.candidate.size * self.times

    @property
    def parts(self) -> list[Gates]:
        placed = [gates.placed(self.layout) for gates in self.candidate.parts] * self.times
        return [gates.inverse() for gates in reversed(placed)] if self.part.inverse else placed


@dataclass(frozen=True, eq=False)
class Candidate:
    """A circuit for a step, before lowering: its `own` gates, or `calls` on the step's wires and the `clean` ones.

    `settled` says that no later route can do better, and `optimal` that this is proved for the metric.
    """

    own: tuple[Gates, ...]
    routes: tuple[str, ...] = ()
    settled: bool = False
    optimal: bool = False
    calls: tuple[Call, ...] = ()
    clean: range = range(0)
    work: int = 0
    """What finding it took beyond its size, in the solver's units."""
    findings: tuple[str, ...] = ()
    """The structure that was found in tables, in words."""
    follows: Step | None = None
    """An equal step that the gates follow more closely than their own. Its proof may go by way of it."""
    look_up: LookUp | None = None
    """If there is one, `own` is only its outline."""
    for_any_data: bool = False
    """Whether every step of the same shape gets the same plan, and so no more gates."""
    in_layers: bool = False
    """Whether its gates were laid out for depth, which optimising them would only spoil."""

    @cached_property
    def size(self) -> int:
        if self.look_up:
            return (self.look_up.most_gates + len(self.own[0])) // 2
        return sum(map(len, self.own)) + sum(call.size for call in self.calls)

    @cached_property
    def parts(self) -> tuple[Gates, ...]:
        """All the gates, in runs that each leave the clean wires at zero."""
        if not self.calls and not self.look_up:
            return self.own
        limits.GATES.check(self.size, "the circuit would have over")
        if self.look_up:
            return (filled(self.own[0], self.look_up),)
        if any(call.frame or max(call.part.wires, default=0) >= self.clean.start for call in self.calls):
            return (self._with_roles(),)
        parts = (gates for call in self.calls for gates in call.parts)
        return tuple(Gates.join(list(run)) for _, run in groupby(parts, lambda g: clean_wires_used(g, self.clean)))

    @property
    def gates(self) -> Gates:
        return Gates.join(self.parts)

    def _with_roles(self) -> Gates:
        done: dict[int, Gates] = {}
        for index, call in enumerate(self.calls):
            gates, first = Gates.join(call.parts), self.calls[call.undoes or 0]
            mirrored = (
                call.undoes in done
                and first.candidate is call.candidate
                and first.layout.tolist() == call.layout.tolist()
            )
            if (
                mirrored
                and first.undoes is None
                and self.size <= _MOST_FOR_ROLES
                and not any(g.phase for g in done.values())
            ):
                _, *between = (done.pop(i) for i in list(done) if i >= (call.undoes or 0))
                gates = Gates.of(within(list(Gates.join(first.parts)), list(Gates.join(between))))
            elif call.frame:
                gates = replace(
                    gates, kinds=np.where(gates.roles == PLAIN, gates.kinds | FRAME << ROLE_SHIFT, gates.kinds)
                )
            done[index] = gates
        return Gates.join(list(done.values()))


def candidate(gates: Gates | Iterable[Gate], *, settled: bool = False, uses: Iterable[Candidate] = ()) -> Candidate:
    """A candidate in one part. `uses` are the candidates that it was made from."""
    return credited(Candidate((gates if isinstance(gates, Gates) else Gates.of(gates),), settled=settled), uses)


def credited(found: Candidate, uses: Iterable[Candidate]) -> Candidate:
    """The candidate, with the routes and findings of those that it was made from."""
    used = dict.fromkeys(uses)
    routes = tuple(dict.fromkeys(name for each in used for name in each.routes))
    findings = tuple(dict.fromkeys([*found.findings, *(text for each in used for text in each.findings)]))
    return replace(found, routes=routes, findings=findings)


def with_calls(plan: Candidate, calls: Sequence[Call]) -> Candidate:
    """The plan with other circuits for its calls, whose routes take the place of the old ones."""
    earlier = {name for call in plan.calls for name in call.candidate.routes}
    own = [name for name in plan.routes if name not in earlier]
    routes = dict.fromkeys([*own, *(name for call in calls for name in call.candidate.routes)])
    return replace(plan, calls=tuple(calls), routes=tuple(routes))


def clean_wires_used(gates: Gates, clean: range) -> int:
    """How many of the clean wires, from the first, the gates use themselves. Lowering may take the rest."""
    if not clean:
        return 0
    wires = gates.wires
    return int(wires[wires < clean.stop].max(initial=clean.start - 1)) + 1 - clean.start
