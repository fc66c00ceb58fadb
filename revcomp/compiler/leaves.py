"""Lowers a draft that has gates of its own, and turns a plan into a derivation from its lowered leaves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import fits
from revcomp.compiler.finish import LIGHT, THOROUGH, USUAL, Zeros, finish
from revcomp.function.steps import Load, Step
from revcomp.lowering.task import Goal
from revcomp.synthesis.draft import Draft, Site
from revcomp.verify.derivation import Call, Derivation

MOST_FOR_VARIANTS = 50_000
_MOST_TO_OPTIMISE = 1 << 26
"""Past this many operands, optimising would double the memory for a gain of about 2%."""
_MOST_THOROUGH = 24
"""The windows of the thorough level are slow, so only this many of a program's statements get them."""


def levels_for(parts: Sequence[Gates], goal: Goal, thorough: bool) -> list[int]:
    size, several = sum(len(part.operands) for part in parts), sum(map(len, parts)) > 1
    levels = [USUAL] + [THOROUGH] * (thorough and several and size <= MOST_FOR_VARIANTS)
    return levels + [LIGHT] * ("depth" in goal.metric or (thorough and several and size <= MOST_FOR_VARIANTS // 25))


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


class Leaves:
    """Remembers each draft's gates in the gate set, for the solver's comparisons and then for the circuit."""

    def __init__(self, goal: Goal, effort: str) -> None:
        self.goal, self.effort = goal, effort
        self._lowered: dict[tuple[tuple[Gates, ...], int, int, int, bool], Gates] = {}

    def lowered(self, found: Draft, step: Step, site: Site, thorough: bool = False) -> Gates:
        """With the site's controls on the wires after its dirty ones. Raises ImpossibleError if it lacks a wire."""
        key = found.own, site.clean, site.dirty, site.controls, site.backward
        if thorough or key not in self._lowered:
            first = step.width + site.clean + site.dirty
            parts = [part.controlled(range(first, first + site.controls)) for part in found.own]
            options = lowerings(
                parts,
                step,
                Budget(site.clean, site.dirty + site.controls),
                self.goal,
                levels_for(parts, self.goal, thorough),
                site.backward,
            )
            self._lowered[key] = min(options, key=lambda gates: (*rank(gates, self.goal.metric), gates.measures))
        return self._lowered[key]

    def derive(self, plan: Draft, step: Step, site: Site, thorough: bool) -> Derivation:
        done: dict[tuple[Draft, Step, Site], Derivation] = {}
        left = _MOST_THOROUGH * (thorough and self.effort != "fast")

        def node(found: Draft, step: Step, site: Site) -> Derivation:
            nonlocal left
            if (key := (found, step, site)) not in done:
                if found.calls:
                    calls = [
                        Call(call.part, node(call.draft, call.part.step, call.site), call.layout)
                        for call in found.calls
                    ]
                    done[key] = Derivation(step, site.clean, site.dirty, calls=tuple(calls), backward=site.backward)
                else:
                    searched = left > 0 and site.statement and step.width <= 16
                    left -= searched
                    gates = self.lowered(found, step, site, searched)
                    done[key] = Derivation(step, site.clean, site.dirty, gates, (), site.backward, found.follows)
            return done[key]

        return node(plan, step, site)
