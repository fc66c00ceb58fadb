"""Lowers a candidate that has gates of its own, and turns a plan into a derivation from its lowered leaves."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import measure, rank
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Call as ModuleCall
from revcomp.circuit.module import Module, flatten
from revcomp.circuit.netlist import fits
from revcomp.gadgets.lookups import LookUp, Shape, filled, on_the_output, outline
from revcomp.ir.expression import operation_of
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import on_all_wires
from revcomp.ir.steps.control import Computes
from revcomp.ir.steps.promises import zeros_of
from revcomp.ir.steps.updates import Add, Load, Xor
from revcomp.lowering.measuring import measure_ands
from revcomp.lowering.task import Goal, Workspace
from revcomp.optimize.colouring import in_layers
from revcomp.optimize.shared_controls import with_copies
from revcomp.planner.finish import LIGHT, THOROUGH, USUAL, Zeros, finish
from revcomp.support.choices import resolve
from revcomp.support.fingerprint import fingerprint
from revcomp.synthesis.candidates import Candidate, Resources, clean_wires_used
from revcomp.verify.derivation import Call, Derivation

MOST_FOR_VARIANTS = 50_000
_MOST_TO_OPTIMISE = 1 << 26
"""Past this many operands, optimising would double the memory for a gain of about 2%."""
_WIDE = 128
_MOST_THOROUGH = 24
"""The windows of the thorough level are slow, so only this many of a program's statements get them."""


def levels_for(parts: Sequence[Gates], goal: Goal, thorough: bool) -> list[int]:
    size, several = sum(len(part.operands) for part in parts), sum(map(len, parts)) > 1
    levels = [USUAL]
    if thorough and several and size <= MOST_FOR_VARIANTS:
        levels.append(THOROUGH)
    if goal.for_depth or (thorough and several and size <= MOST_FOR_VARIANTS // 25):
        levels.append(LIGHT)
    return levels


def lowerings(
    parts: Sequence[Gates], step: Step, budget: Budget, goal: Goal, levels: Sequence[int], backward: bool = False
) -> Iterator[Gates]:
    """The parts in the gate set, run backwards if so asked, at each level, with measurement and without."""
    yield from _at_each_level(parts, step, budget, goal, levels, backward)
    if goal.for_depth and (shallower := _shallower(parts, step.width, budget, goal)):
        yield from _at_each_level([shallower], step, budget, goal, [LIGHT], backward)


def _shallower(parts: Sequence[Gates], width: int, budget: Budget, goal: Goal) -> Gates | None:
    """The gates in layers, and with copies of their shared controls, if that saves any depth before lowering."""
    if sum(len(part.operands) for part in parts) > MOST_FOR_VARIANTS or not (whole := Gates.join(parts)).is_classical:
        return None
    clean = range(width, width + (0 if goal.gate_set.conservative else budget.zeroed))
    spare = clean[clean_wires_used(whole, clean) :]
    if whole.sizes.max(initial=0) > 3:  # Wide gates need clean wires of their own.
        spare = spare[: len(spare) // 2]
    metric, smallest = ("depth", 1) if goal.metric == "depth" else ("toffoli-depth", 3)
    layered = in_layers(list(whole), smallest)
    options = [whole, *(replace(Gates.of(each), phase=whole.phase) for each in (layered, with_copies(layered, spare)))]
    best = min(options, key=lambda gates: measure(gates, metric))
    return None if best is whole else best


def _at_each_level(
    parts: Sequence[Gates], step: Step, budget: Budget, goal: Goal, levels: Sequence[int], backward: bool
) -> Iterator[Gates]:
    parts = [part.inverse() for part in reversed(parts)] if backward else parts
    if all(fits(part, goal.gate_set) for part in parts):
        yield Gates.join(parts).plain()
        if sum(len(part.operands) for part in parts) > _MOST_TO_OPTIMISE:
            return
        if list(levels) == [LIGHT] and goal.metric == "toffoli":
            levels = []
    yield from (finish(parts, step.width, budget, goal, level) for level in levels)
    loaded = zeros_of(step)
    if goal.measure and (budget.zeroed or loaded):
        zeros = Zeros(last=loaded) if backward else Zeros(first=loaded)
        yield from (finish(parts, step.width, budget, goal, level, zeros=zeros) for level in {*levels, LIGHT})


class LoweredBlocks:
    """Remembers each candidate's gates in the gate set, for the solver's comparisons and then for the circuit."""

    def __init__(self, goal: Goal, effort: str, counting: bool) -> None:
        self.goal, self.effort, self.counting = goal, effort, counting
        self._lowered: dict[Hashable, Gates] = {}

    def lowered(self, found: Candidate, step: Step, resources: Resources, thorough: bool = False) -> Gates:
        """With the resources' controls on the last wires. Raises ImpossibleError if it lacks a wire."""
        if found.look_up and not resources.controls and self.goal.gate_set.can_measure:
            return filled(_lowered_outline(found.look_up.shape, _erases(step, resources), self.goal), found.look_up)
        clean, dirty = _useful_ancillas(found, step.width, resources, self.goal)
        is_light = found.in_layers and not resources.controls
        gains_nothing = _gains_nothing(step, self.goal)
        setting = step.width, tuple(zeros_of(step)), clean, dirty, resources.controls, resources.backward
        key = _contents(found), setting, is_light, gains_nothing, thorough
        if key not in self._lowered:
            first = step.width + clean + dirty
            parts = [part.controlled(range(first, first + resources.controls)) for part in found.parts]
            budget = Budget(clean, dirty + resources.controls)
            if is_light:
                options = _at_each_level(parts, step, budget, self.goal, [LIGHT], resources.backward)
            else:
                levels = [LIGHT] if gains_nothing else levels_for(parts, self.goal, thorough)
                options = lowerings(parts, step, budget, self.goal, levels, resources.backward)
            self._lowered[key] = min(options, key=lambda gates: (*rank(gates, self.goal.metric), gates.measures))
        return self._lowered[key]

    def fullest(self, look_up: LookUp, step: Step, resources: Resources) -> Module:
        """A circuit that costs what the look-up would if every output had every product. It is only for counting."""
        return _fullest(look_up.shape, look_up.outputs, _erases(step, resources), self.goal)

    def derive(self, plan: Candidate, step: Step, resources: Resources, thorough: bool) -> Derivation:
        done: dict[tuple[Candidate, Step | None, Resources], Derivation] = {}
        left = _MOST_THOROUGH if thorough and self.effort != "fast" else 0

        def node(found: Candidate, step: Step, resources: Resources) -> Derivation:
            nonlocal left
            if (key := (found, None if self.counting else step, resources)) not in done:
                if found.look_up and self.counting:
                    done[key] = _as_derivation(self.fullest(found.look_up, step, resources), step, resources)
                elif found.calls:
                    calls = [
                        Call(call.part, node(call.candidate, call.part.step, call.resources), call.layout, call.times)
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


def _contents(found: Candidate) -> Hashable:
    """Routes make the same gates again for each budget. Equal keys let those be lowered once."""
    if found.size > MOST_FOR_VARIANTS or not all(part.is_classical and not part.phase for part in found.parts):
        return found.parts
    return fingerprint(*(part.arrays for part in found.parts))


def _useful_ancillas(found: Candidate, width: int, resources: Resources, goal: Goal) -> tuple[int, int]:
    """The clean and dirty wires to lower it on. Beyond one clean wire for each of a gate's own, more change nothing."""
    if not goal.for_depth and found.size <= MOST_FOR_VARIANTS:
        reach = max([width, *(int(part.wires.max(initial=0)) + 1 for part in found.parts)])
        widest = max((int(part.sizes.max(initial=0)) for part in found.parts), default=0) + resources.controls
        if (ample := reach - width + max(widest, goal.gate_set.fewest_wires)) <= resources.clean:
            return ample, 0
    return resources.clean, resources.dirty


def _gains_nothing(step: Step, goal: Goal) -> bool:
    """Whether optimising would be slow, and could take out only a few CNOTs."""
    if isinstance(step, Computes):
        return True
    is_formula = isinstance(step, Add) or (isinstance(step, Xor) and operation_of(step.value) is Op.GF_MUL)
    return is_formula and step.width > _WIDE and goal.metric == "toffoli"


def _erases(step: Step, resources: Resources) -> bool:
    return isinstance(step, Load) and resources.backward


@lru_cache(maxsize=64)
def _lowered_outline(shape: Shape, erasing: bool, goal: Goal) -> Gates:
    """It is not optimised, since that would merge the gates that stand for the table's entries."""
    gates, space = outline(shape).gates, Workspace(shape.inputs + 1 + shape.clean)
    if goal.measure:
        clean, y = list(range(shape.inputs + 1, space.width)), [shape.inputs] if erasing else []
        gates = measure_ands(gates, space.width, clean, clean + y, goal)
    for stage in goal.gate_set.stages[1:]:
        gates = resolve("lowering", stage)(gates, space, goal)
    return gates.plain()


@lru_cache(maxsize=64)
def _fullest(shape: Shape, outputs: int, erasing: bool, goal: Goal) -> Module:
    """The outline, and its gates on the output once more for each further one. Every call holds all the wires."""
    gates, wires = _lowered_outline(shape, erasing, goal), np.arange(shape.inputs + outputs + shape.clean)
    column = gates.take(np.flatnonzero(on_the_output(gates, shape.inputs)))
    calls = ((gates, 1), (column, outputs - 1))
    return Module("", tuple(ModuleCall(Module("", (own,)), wires, False, times) for own, times in calls))


def _as_derivation(fullest: Module, step: Step, resources: Resources) -> Derivation:
    """Its leaves are taken to touch every wire of their calls."""
    leaves = (
        Derivation(step, resources.clean, 0, flatten(call.module), backward=resources.backward, spans=len(call.wires))
        for call in fullest.calls
    )
    part = on_all_wires(step)
    calls = (Call(part, leaf, call.wires, call.times) for leaf, call in zip(leaves, fullest.calls, strict=True))
    return Derivation(step, resources.clean, resources.dirty, calls=tuple(calls), backward=resources.backward)
