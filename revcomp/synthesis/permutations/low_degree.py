"""Five or six bits of low degree, such as cipher S-boxes: a beam search over Toffolis with affine maps free.

Each step applies x ↦ x + w·a(x)·b(x) to the outputs. A permutation is scored by all the parities of its outputs:
by the degree of each one's algebraic normal form, and by how spread out its Walsh spectrum is. Both ignore affine
maps, and both are zero exactly when the permutation is affine.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from revcomp.circuit.cnots import cnots, parity_toffoli
from revcomp.circuit.gate import Gate, flip
from revcomp.circuit.gates import Gates
from revcomp.ir.steps.permutations import Table
from revcomp.logic.facts import as_affine, normal_form, table_is_odd
from revcomp.support.arrays import Array, inverse_of, ones, width_of
from revcomp.support.jit import helper, kernel, popcount, scramble
from revcomp.synthesis.permutations.toffoli_chain import toffolis
from revcomp.synthesis.request import Offers, Request, Stop

_LONGEST = 24
_DEGREE_WEIGHT = 0.5
_ALIKE = 2
"""How many permutations with the same spectra a level keeps. Most such are the same up to affine maps."""


def route(step: Table, request: Request) -> Offers:
    if step.width not in (5, 6) or not (request.chosen or (not request.flat and request.resources.effort != "fast")):
        return
    degree = min(np.bitwise_count(np.flatnonzero(normal_form(t))).max() for t in (step.images, inverse_of(step.images)))
    if not table_is_odd(step.images) and (degree <= 3 or request.chosen or step.width == 5):
        beam = request.by_effort(32, 128, 2048) >> 4 * (step.width - 5)
        for backward in (False, True):
            yield partial(search, step.images, beam, backward)


def search(images: Array, beam: int, backward: bool, stop: Stop) -> Gates | None:
    start = images if backward else inverse_of(images)
    gates = toffolis(width_of(images))
    level, history, seen = start[None], list[tuple[Array, Array]](), np.zeros(0, np.int64)
    while as_affine(level[0]) is None:
        if len(history) == _LONGEST or stop():
            return None
        scores, signatures = (a.ravel() for a in _children(level, gates))
        order = np.argsort(scores, kind="stable")[: 256 * beam]
        order = order[np.argsort(signatures[order], kind="stable")]
        repeated = np.concatenate([np.zeros(_ALIKE, bool), signatures[order[_ALIKE:]] == signatures[order[:-_ALIKE]]])
        order = np.sort(order[~repeated])
        order = order[np.argsort(scores[order] + 2.0 * np.isin(signatures[order], seen), kind="stable")[:beam]]
        parents, chosen = np.divmod(order, len(gates))
        w, a, b = gates[chosen].T[:, :, None]
        level = level[parents]
        level = level ^ w * (np.bitwise_count(level & a) & np.bitwise_count(level & b) & 1)
        history.append((parents, chosen))
        seen = np.concatenate([seen, signatures[order]])
    index, circuit = 0, list[Gate]()
    for parents, chosen in reversed(history):
        circuit, index = parity_toffoli(*gates[chosen[index]].tolist()) + circuit, parents[index]
    last = as_affine(inverse_of(level[0]))
    assert last is not None
    found = Gates.of([*circuit, *cnots(last.rows), *map(flip, ones(last.constant))])
    return found.inverse() if backward else found


@helper
def _judge(truth: int, linear: Array, of_degree: Array) -> tuple[float, int]:
    """A function's score, and a hash of its spectrum and degree."""
    size, spread, fourth = len(linear), 0, 0
    for u in range(size):
        walsh = abs(size - 2 * popcount(truth ^ linear[u]))
        spread, fourth = spread + walsh, fourth + walsh * walsh * walsh * walsh
    for i in range(len(of_degree) - 1):
        truth ^= (truth & ~linear[1 << i]) << (1 << i)
    degree = len(of_degree) - 1
    while degree > 1 and not truth & of_degree[degree]:
        degree -= 1
    return np.log2(spread / size) + _DEGREE_WEIGHT * (degree - 1), scramble(
        scramble(fourth << 16 | spread << 3 | degree)
    ) >> 8


@kernel
def _children(level: Array, gates: Array) -> tuple[Array, Array]:
    size = level.shape[1]
    linear, of_degree = np.zeros(size, np.int64), np.zeros(popcount(size - 1) + 1, np.int64)
    for x in range(size):
        of_degree[popcount(x)] |= 1 << x
        for u in range(size):
            linear[u] |= (popcount(u & x) & 1) << x
    scores, signatures = np.zeros((len(level), len(gates))), np.zeros((len(level), len(gates)), np.int64)
    parities, judged, hashed = np.empty(size, np.int64), np.zeros((2, size)), np.zeros((2, size), np.int64)
    for p in range(len(level)):
        for u in range(size):
            parities[u] = 0
            for x in range(size):
                parities[u] |= (popcount(u & level[p, x]) & 1) << x
            judged[0, u], hashed[0, u] = _judge(parities[u], linear, of_degree)
        for g in range(len(gates)):
            w, a, b = gates[g, 0], gates[g, 1], gates[g, 2]
            if g == 0 or a != gates[g - 1, 1] or b != gates[g - 1, 2]:
                for u in range(1, size):
                    judged[1, u], hashed[1, u] = _judge(parities[u] ^ parities[a] & parities[b], linear, of_degree)
            for u in range(1, size):
                scores[p, g] += judged[popcount(u & w) & 1, u]
                signatures[p, g] += hashed[popcount(u & w) & 1, u]
            scores[p, g] = np.rint(scores[p, g] * 1e6) / 1e6
    return scores, signatures
