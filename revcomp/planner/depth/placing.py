"""Shares the ancillas among a plan's calls, so that those which are independent run side by side.

Each call has a *front*: its forms, from the widest and shallowest to the narrowest. First every call is held to one
width, lower and lower, for as long as that may shorten the whole. Then only the calls on the longest path are widened
again (Rădulescu and van Gemund, 2001; second hand). Each choice is tried by placing it: a call takes the ancillas that
came free last before its start, which leaves the others to calls that could start sooner.

Any order and placement give a right circuit, since every call restores its ancillas. Only the depth is at stake.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from revcomp.circuit.budget import rung_below
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.planner.depth.ordering import by_earliest_start
from revcomp.planner.variants import Variant
from revcomp.support.arrays import Array
from revcomp.synthesis.candidates import Call, Candidate, Resources, with_calls

Narrower: TypeAlias = Callable[[Call, int | None], Variant | None]
"""A call's circuit on at most so many clean wires, if there is one. None asks for the one that it has."""

_MOST_WIDENINGS, _MOST_WORK = 16, 1 << 26
"""The work of one placement is its calls times its wires."""


class _Placement(NamedTuple):
    depth: int
    ancillas: int
    calls: tuple[Call, ...]


def side_by_side(plan: Candidate, step: Step, resources: Resources, narrower: Narrower) -> Candidate | None:
    """The plan with other circuits, ancillas and perhaps another order for its calls."""
    size, calls = step.width + resources.clean + resources.dirty, list(plan.calls)
    if len(calls) < 2 or len(calls) * size > _MOST_WORK:
        return None
    chosen = [found for call in calls if (found := narrower(call, None))]
    if len(chosen) < len(calls):
        return None
    if isinstance(step, Block) and not any(call.frame or call.times > 1 for call in calls):
        order = by_earliest_start([call.part for call in calls], [variant.cost for variant in chosen])
        reordered = [calls[i] for i in order], [chosen[i] for i in order]
        if _longest_path(*reordered, size)[0] <= _longest_path(calls, chosen, size)[0]:
            calls, chosen = reordered
    kept = step.width - 1 if resources.sealed else None
    fronts, best = [[variant] for variant in chosen], _placed(calls, chosen, size, kept)
    most = max(variant.width for variant in chosen)
    while most and _longest_path(calls, chosen, size)[0] < best.depth:
        most = rung_below(most)
        for call, front in zip(calls, fronts, strict=True):
            if front[-1].width > most and (found := narrower(call, most)):
                front.append(found)
        chosen = [front[-1] for front in fronts]
        most = min(most, max(variant.width for variant in chosen))
        best = min(best, _placed(calls, chosen, size, kept), key=_order)
    for _ in range(_MOST_WIDENINGS):
        if not (chosen := _widened(fronts, chosen, _longest_path(calls, chosen, size)[1])):
            break
        best = min(best, _placed(calls, chosen, size, kept), key=_order)
    return with_calls(plan, best.calls)


def _order(placement: _Placement) -> tuple[int, int]:
    return placement.depth, placement.ancillas


def _longest_path(calls: Sequence[Call], variants: Sequence[Variant], size: int) -> tuple[int, list[int]]:
    """The depth if there were ancillas for all, and the calls that could not be delayed then."""
    ends = []
    for way in (1, -1):
        level, own = np.zeros(size, np.int64), []
        for call, variant in list(zip(calls, variants, strict=True))[::way]:
            wires = call.layout[variant.own]
            level[wires] = end = int(level[wires].max(initial=0)) + variant.cost * call.times
            own.append(end)
        ends.append(own[::way])
    depth, through = max(ends[0]), zip(calls, variants, *ends, strict=True)
    return depth, [i for i, (call, own, *both) in enumerate(through) if sum(both) - own.cost * call.times == depth]


def _widened(fronts: Sequence[Sequence[Variant]], chosen: Sequence[Variant], critical: Sequence[int]) -> list[Variant]:
    """The narrowest step up for those of the critical calls that gain by it. Empty if none does."""
    better = {}
    for i in critical:
        if shallower := [variant for variant in fronts[i] if variant.cost < chosen[i].cost]:
            better[i] = min(shallower, key=lambda variant: variant.width)
    if not better:
        return []
    most = 3 * min(variant.width for variant in better.values()) // 2
    return [better[i] if i in better and better[i].width <= most else own for i, own in enumerate(chosen)]


def _placed(calls: Sequence[Call], variants: Sequence[Variant], size: int, kept: int | None) -> _Placement:
    """The wire `kept` is never lent."""
    level, used, placed = np.zeros(size, np.int64), np.zeros(size, bool), []
    for call, variant in zip(calls, variants, strict=True):
        width, resources = call.part.step.width, variant.resources
        own, zeros = call.layout[:width], call.layout[width : width + call.resources.clean]
        start = int(level[own[variant.own]].max(initial=0))
        clean, start = _free_in_time(zeros, variant.clean, resources.clean, level, start)
        idle = np.ones(size, bool)
        idle[own] = idle[clean] = False
        if kept is not None:
            idle[kept] = False
        borrowed, start = _free_in_time(np.flatnonzero(idle)[::-1], variant.borrowed, resources.dirty, level, start)
        ancillas = np.concatenate([clean[variant.clean], borrowed[variant.borrowed]])
        level[own[variant.own]] = level[ancillas] = start + variant.cost * call.times
        used[ancillas] = True
        layout = np.concatenate([own, clean, borrowed]).astype(np.int32)
        placed.append(replace(call, candidate=variant.candidate, resources=resources, layout=layout))
    return _Placement(int(level.max()), int(used.sum()), tuple(placed))


def _free_in_time(wires: Array, touched: Array, count: int, level: Array, start: int) -> tuple[Array, int]:
    """`count` of the wires, and when the call can start. It really uses only those at the positions `touched`."""
    if not len(touched):
        return wires[:count], start
    levels = level[wires]
    start = max(start, int(np.partition(levels, len(touched) - 1)[len(touched) - 1]))
    ranked = wires[np.argsort(np.where(levels <= start, -levels, 1), kind="stable")[:count]]
    layout, others = np.empty(count, np.int32), np.ones(count, bool)
    others[touched] = False
    layout[touched], layout[others] = ranked[: len(touched)], ranked[len(touched) :]
    return layout, start
