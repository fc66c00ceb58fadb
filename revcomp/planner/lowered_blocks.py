"""Lowers a candidate that has gates of its own, and turns a plan into a derivation from its lowered leaves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import fits
from revcomp.ir.steps import Load, Step
from revcomp.lowering.task import Goal
from revcomp.planner.finish import LIGHT, THOROUGH, USUAL, Zeros, finish
from revcomp.synthesis.candidates import Candidate, Resources
from revcomp.verify.derivation import Call, Derivation

MOST_FOR_VARIANTS = 50_000
_MOST_TO_OPTIMISE = 1 << 26
"""Past this many operands, optimising would double the memory for a gain of about 2%."""
_MOST_THOROUGH = 24
"""The windows of the thorough level are slow, so only this many of a program's statements get them."""


def levels_for(parts: Sequence[Gates], goal: Goal, thorough: bool) -> list[int]:
    size, several = sum(len(part.operands) for part in parts), sum(map(len, parts)) > 1
    levels = [USUAL] + ([THOROUGH] if thorough and several and size <= MOST_FOR_VARIANTS else [])
    return levels + (
        [LIGHT] if "depth" in goal.metric or (thorough and several and size <= MOST_FOR_VARIANTS // 25) else []
    )


def lowerings(
    parts: Sequence[Gates], step: Step, budget: Budget, goal: Goal, levels: Sequence[int], backward: bool = False
) -> Iterator[Gates]:
    """The parts in the gate set, run backwards if so asked, at each level, with measurement and without."""
    parts = [part.inverse() for part in reversed(parts)] if backward else parts
    if all(fits(part, goal.gate_set) for part in parts):
        yield Gates.join(parts).plain()
        if sum(len(part.operands) for part in parts) > _MOST_TO_OPTIMISE:
            return
    yield from (finish(parts, step.width, budget, goal, level) for level in levels)
    loaded = step.writes if isinstance(step, Load) else ()
    if goal.measure and (budget.zeroed or loaded):
        zeros = Zeros(last=loaded) if backward else Zeros(first=loaded)
        yield from (finish(parts, step.width, budget, goal, level, zeros=zeros) for level in {*levels, LIGHT})


class LoweredBlocks:
    """Remembers each candidate's gates in the gate set, for the solver's comparisons and then for the circuit."""

    def __init__(self, goal: Goal, effort: str) -> None:
        self.goal, self.effort = goal, effort
        self._lowered: dict[tuple[tuple[Gates, ...], int, int, int, bool], Gates] = {}

    def lowered(self, found: Candidate, step: Step, resources: Resources, thorough: bool = False) -> Gates:
        """With the resources' controls on the wires after its dirty ones. Raises ImpossibleError if it lacks a wire."""
        key = found.own, resources.clean, resources.dirty, resources.controls, resources.backward
        if thorough or key not in self._lowered:
            first = step.width + resources.clean + resources.dirty
            parts = [part.controlled(range(first, first + resources.controls)) for part in found.own]
            options = lowerings(
                parts,
                step,
                Budget(resources.clean, resources.dirty + resources.controls),
                self.goal,
                levels_for(parts, self.goal, thorough),
                resources.backward,
            )
            self._lowered[key] = min(options, key=lambda gates: (*rank(gates, self.goal.metric), gates.measures))
        return self._lowered[key]

    def derive(self, plan: Candidate, step: Step, resources: Resources, thorough: bool) -> Derivation:
        done: dict[tuple[Candidate, Step, Resources], Derivation] = {}
        left = _MOST_THOROUGH if thorough and self.effort != "fast" else 0

        def node(found: Candidate, step: Step, resources: Resources) -> Derivation:
            nonlocal left
            if (key := (found, step, resources)) not in done:
                if found.calls:
                    calls = [
                        Call(call.part, node(call.candidate, call.part.step, call.resources), call.layout)
                        for call in found.calls
                    ]
                    done[key] = Derivation(
                        step, resources.clean, resources.dirty, calls=tuple(calls), backward=resources.backward
                    )
                else:
                    searched = left > 0 and resources.statement and step.width <= 16
                    left -= searched
                    gates = self.lowered(found, step, resources, searched)
                    done[key] = Derivation(
                        step, resources.clean, resources.dirty, gates, (), resources.backward, found.follows
                    )
            return done[key]

        return node(plan, step, resources)
