"""Exact synthesis of up to four bits, for whole functions and for the optimiser's windows."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import Gate
from revcomp.ir.steps.permutations import Table
from revcomp.logic.facts import table_is_odd
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.permutations import fewest_toffolis, three_bits
from revcomp.synthesis.permutations.toffoli_chain import shortest_chains
from revcomp.synthesis.request import Offers, Request


def route(step: Table, request: Request) -> Offers:
    name, metric = request.gate_set.name, request.metric
    if step.width <= 3:
        proved = name in ("nct", "mct") and metric in ("gates", "toffoli") and not request.resources.controls
        for aim in [metric] if proved else three_bits.WEIGHTS:
            gates = three_bits.optimal(step.images.tolist(), name != "nct", aim)
            yield replace(candidate(gates, settled=proved), optimal=proved)
    elif step.width == 4:
        proved = (
            (name, metric) == ("nct", "toffoli") and not request.resources.controls and not table_is_odd(step.images)
        )
        gates = fewest_toffolis.synthesize(step.images, request.by_effort(1, 24, 400))
        yield replace(candidate(gates, settled=proved and sum(len(g.controls) == 2 for g in gates) > 2), optimal=proved)


def improve(aim: str, images: tuple[int, ...], gates: Sequence[Gate]) -> Sequence[Gate] | None:
    """Gates for the permutation of three or four bits that are cheaper than these, if exact synthesis has any."""
    weights = [*three_bits.WEIGHTS[aim]]
    weights.append(weights[2] * (1 if aim == "gates" else 3))
    better: list[Gate] | None
    if len(images) == 8:
        better = three_bits.optimal(images, True, aim)
    else:
        better = _fewer_toffolis(images, sum(max(0, 2 * len(gate.controls) - 3) for gate in gates))
        if better is None:
            return None
    old, new = (sum(weights[len(gate.controls)] for gate in circuit) for circuit in (gates, better))
    return better if new < old else None


@functools.lru_cache(maxsize=1 << 12)
def _fewer_toffolis(images: tuple[int, ...], toffolis: int) -> list[Gate] | None:
    table = np.array(images)
    if toffolis < 2 or table_is_odd(table) or shortest_chains(table, 1, min(toffolis - 1, 5)) is None:
        return None
    return fewest_toffolis.synthesize(table, 2)
