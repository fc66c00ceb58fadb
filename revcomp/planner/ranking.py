"""Compares candidates: all by an estimate, and those that come close by their cost once they are lowered."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from revcomp.circuit.cost import measure, rank
from revcomp.ir.step import Step
from revcomp.lowering.prices import price
from revcomp.planner.lowered_blocks import LoweredBlocks
from revcomp.planner.variants import Variants
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Candidate, Resources
from revcomp.synthesis.request import Request

_PRICED_EXACTLY = 24
_WIDEST_RANKED_WHOLE, _MOST_RANKED_WHOLE = 8, 1 << 20
"""On so few wires the gates of neighbouring calls cancel enough to change which plan is cheapest."""

_WORK_PER_LOWERING = 1000
_QUICK_TO_LOWER = 20_000
_UNLOWERABLE = (1 << 62, 0)


class Ranking:
    """`request` gives what a route would be asked with, so that both estimate alike."""

    def __init__(self, blocks: LoweredBlocks, variants: Variants, request: Callable[[Resources], Request]) -> None:
        self._goal, self._blocks, self._variants, self._request = blocks.goal, blocks, variants, request
        self._estimates: dict[tuple[Candidate, Resources], float] = {}
        self._ranks: dict[tuple[Candidate, Resources], tuple[int, int]] = {}
        self.work = 0

    def price(self, controls: int, clean: bool) -> int:
        goal = self._goal if price(2, True, self._goal) else replace(self._goal, metric="gates")
        if controls <= _PRICED_EXACTLY:
            return price(controls, clean, goal)
        last, before = (price(k, clean, goal) for k in (_PRICED_EXACTLY, _PRICED_EXACTLY - 1))
        return last + (last - before) * (controls - _PRICED_EXACTLY)

    def cheapest(self, candidates: list[Candidate], step: Step, resources: Resources) -> Candidate:
        if len(close := self._shortlist(candidates, resources)) == 1:
            return candidates[close[0]]
        ranks = {i: self.rank(candidates[i], step, resources) for i in close}
        best = min(close, key=ranks.__getitem__)
        proved = any(candidates[i].optimal and ranks[best][0] <= ranks[i][0] for i in close)
        return replace(candidates[best], optimal=proved)

    def _shortlist(self, candidates: list[Candidate], resources: Resources) -> list[int]:
        """The positions of those that are worth lowering."""
        if len(candidates) == 1:
            return [0]
        estimates = [self.estimate(found, resources) for found in candidates]
        ranked = sorted(range(len(candidates)), key=estimates.__getitem__)
        margin, most = _shortlist_rule(min(found.size for found in candidates))
        if self._goal.for_depth:
            return sorted({*ranked[: most // 2], *_maybe_shallowest(candidates, 2 * most // 3)})
        if self._goal.measure:  # The estimate knows nothing of it.
            margin, most = 4 * margin, 2 * most
        bound = margin * estimates[ranked[0]] + 8
        close = {i for i in ranked[:most] if estimates[i] <= bound or candidates[i].optimal}
        if resources.clean > 1 and not self._goal.gate_set.wide:  # Wide gates in a row may share most of their ANDs.
            hopes = [self._if_all_were_shared(found, resources) for found in candidates]
            close.add(hopes.index(min(hopes)))
        return sorted(close)

    def estimate(self, found: Candidate, resources: Resources) -> float:
        if (found, resources) not in self._estimates:
            own = sum(self._request(resources).estimate(part) for part in found.own)
            self._estimates[found, resources] = own + sum(
                self.estimate(call.candidate, call.resources) * call.times for call in found.calls
            )
        return self._estimates[found, resources]

    def _if_all_were_shared(self, found: Candidate, resources: Resources) -> float:
        if found.calls or found.look_up or found.size > _QUICK_TO_LOWER:
            return self.estimate(found, resources)
        toffolis = sum(int(np.count_nonzero(part.sizes > 2)) for part in found.own)
        return min(self.estimate(found, resources), 2 * toffolis * self.price(2 + resources.controls, True))

    def rank(self, found: Candidate, step: Step, resources: Resources) -> tuple[int, int]:
        """The candidate's cost once it has its controls and is lowered."""
        if (found, resources) not in self._ranks:
            self._ranks[found, resources] = self._rank(found, step, resources)
        return self._ranks[found, resources]

    def _rank(self, found: Candidate, step: Step, resources: Resources) -> tuple[int, int]:
        if found.look_up and not resources.controls:
            return rank(self._blocks.fullest(found.look_up, step, resources), self._goal.metric)
        is_narrow = step.width <= _WIDEST_RANKED_WHOLE and found.size <= _MOST_RANKED_WHOLE
        if not found.calls or (is_narrow and resources.statement and not self._goal.measure):
            return self._rank_gates(Candidate(found.parts), step, resources)
        calls_overlap = self._goal.for_depth and not resources.controls
        if calls_overlap and (variant := self._variants.measured(found, step, resources)):
            return variant.cost, variant.size
        each = [(self.rank(*call.solution), call.times) for call in found.calls]
        return sum(cost * times for (cost, _), times in each), sum(size * times for (_, size), times in each)

    def _rank_gates(self, found: Candidate, step: Step, resources: Resources) -> tuple[int, int]:
        self.work += _WORK_PER_LOWERING + 10 * sum(len(part.operands) for part in found.parts)
        # An odd part may find its partner, or a wire to borrow, only in the whole function.
        for spare in (0, 1 if self._goal.gate_set.even_only else 0):
            dirty = max(
                resources.dirty + spare,
                self._goal.gate_set.fewest_wires - step.width - resources.clean - resources.controls,
            )
            try:
                metric, size = rank(
                    self._blocks.lowered(found, step, replace(resources, dirty=dirty)), self._goal.metric
                )
            except ImpossibleError:
                continue
            return metric + (spare << 40), size
        return _UNLOWERABLE


def _shortlist_rule(gates: int) -> tuple[float, int]:
    """How far above the best estimate a candidate is still lowered, and how many are. Lowering long ones is slow."""
    if gates < 300:
        return 4.0, 12
    if gates < _QUICK_TO_LOWER:
        return 1.7, 5
    return 1.1, 2


def _maybe_shallowest(candidates: list[Candidate], most: int) -> list[int]:
    """Plans, whose calls are lowered already, and the gates that are shallowest before they are lowered."""
    plain = [i for i, found in enumerate(candidates) if not (found.calls or found.in_layers or found.look_up)]
    ranked = sorted(plain, key=lambda i: measure(candidates[i].gates, "toffoli-depth"))
    return [i for i in range(len(candidates)) if i not in ranked[most:]]
