"""Four bits, fewest gates: a beam search guided by the smallest sum of cubes for what each wire still lacks.

A permutation is its four 16-bit truth tables, so a whole level of the beam is a few array operations.
"""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np

from revcomp.circuit.gate import flip, literals
from revcomp.circuit.gates import Gates
from revcomp.ir.steps.permutations import Table
from revcomp.support.arrays import Array, inverse_of, ones
from revcomp.synthesis.oracles.kronecker import smallest_sums
from revcomp.synthesis.permutations.toffoli_chain import pack
from revcomp.synthesis.request import Offers, Request, Stop

_LONGEST = 20


def route(step: Table, request: Request) -> Offers:
    if (
        step.width == 4
        and (request.chosen or request.metric in ("gates", "depth"))
        and request.resources.effort != "fast"
    ):
        for backward in (False, True):
            yield partial(search, step.images, request.gate_set.wide, request.by_effort(0, 500, 40000), backward)


def search(images: Array, wide: bool, beam: int, backward: bool, stop: Stop) -> Gates | None:
    """With `wide`, gates have any controls of either polarity. Without, they have at most two positive ones."""
    cubes = [(c, v) for c, v in product(range(16), repeat=2) if (c & v == v if wide else c == v and c.bit_count() < 3)]
    gates = [(target, care, value) for target in range(4) for care, value in cubes if not care >> target & 1]
    identity, start = (
        np.array([pack(t)]).view("<u2") for t in (np.arange(16), images if backward else inverse_of(images))
    )
    weights = smallest_sums()[0]
    level, history, seen = start[:, None], list[tuple[Array, Array]](), np.zeros(0, np.int64)
    while len(history) < _LONGEST and not stop():
        lacking = weights[level ^ identity[:, None]]
        if not (totals := lacking.sum(axis=0)).min():
            index, circuit = int(totals.argmin()), []
            for parents, chosen in reversed(history):
                target, care, value = gates[chosen[index]]
                circuit.append(flip(target, *literals(care, value)))
                index = parents[index]
            return Gates.of(circuit if backward else circuit[::-1])
        columns, scores = np.empty((2, len(gates), level.shape[1]), np.uint16)
        for g, (target, care, value) in enumerate(gates):
            fires = np.uint16(0xFFFF)
            for wire in ones(care):
                fires = fires & (level[wire] if value >> wire & 1 else ~level[wire])
            columns[g] = level[target] ^ fires
            scores[g] = totals - lacking[target] + weights[columns[g] ^ identity[target]]
        chosen, parents = np.divmod(np.argsort(scores, axis=None, kind="stable")[: 4 * beam], level.shape[1])
        children = np.ascontiguousarray(level[:, parents].T)
        children[np.arange(len(chosen)), np.array(gates)[chosen, 0]] = columns[chosen, parents]
        keys, firsts = np.unique(children.view(np.int64), return_index=True)
        kept = np.sort(firsts[~np.isin(keys, seen)])[:beam]
        seen = np.concatenate([seen[-2 * beam :], children[kept].view(np.int64).ravel()])
        level = np.ascontiguousarray(children[kept].T)
        history.append((parents[kept], chosen[kept]))
    return None
