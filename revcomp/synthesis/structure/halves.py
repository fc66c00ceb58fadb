"""A power map of GF(2^2m) in place, by steps on its two halves. The AES S-box takes about 80 Toffolis on 9 wires.

Write x = b·(tω + 1), with b and t in the subfield. Then x^d = b^d·c(t)·(μ(t)·ω^d + 1), for some tables c and μ:

    a ──fix──────────÷──────────────●──μ───────×───────      ÷ and × take their factor as a logarithm, whose bits
    b ───○────log────●────to b^d────×─────log──●──exp──      each control a multiplication by a constant.

The logarithm of c(t) is a weighted sum of parities of t, by a Walsh transform modulo 2^m - 1, so each parity controls
one such multiplication too. Where b is 0 there is no t, and the first step puts that case right.
"""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import Gate, flip, within
from revcomp.ir.expression import Const, applied, bits
from revcomp.ir.operations import Op
from revcomp.ir.steps.permutations import Table
from revcomp.ir.steps.updates import When
from revcomp.logic.facts import table_is_odd
from revcomp.support.arrays import Array, inverse_of
from revcomp.synthesis.permutations.toffoli_chain import shortest_chains
from revcomp.synthesis.request import Request
from revcomp.synthesis.structure.power_maps import PowerMap
from revcomp.synthesis.structure.subfield import Subfield

_MOST_BASES, _MOST_LABELLINGS = 64, 2000


def in_place(found: PowerMap, request: Request) -> list[Gate]:
    k, exponent = Subfield(found.field, request), found.exponent
    gf, a, b = k.gf, range(k.size), range(k.size, 2 * k.size)
    outside = np.flatnonzero(k.bits < 0).tolist()
    options = (_lines(k, omega, exponent) for omega in k.chance.sample(outside, min(len(outside), _MOST_BASES)))
    omega, mu, shift, weights = min(options, key=lambda option: len(option[3]))
    log = k.table(k.code, b, mirrored=True)
    return [
        *k.table(inverse_of(k.pairs(omega))[found.before], range(2 * k.size)),
        *_when_zero(k, inverse_of(mu)[k.raised(exponent)]),
        *k.table(k.code, b),
        *k.scale(k.by_code(-1), a, b),
        *k.table(k.raised(exponent, shift)[inverse_of(k.code)], b),
        *k.scale(weights, b, a),
        *k.table(mu, a),
        *within(log, k.scale(k.by_code(1), a, b)),
        *k.table(found.after[k.pairs(int(gf.power(omega, exponent)))], range(2 * k.size)),
    ]


def _lines(k: Subfield, omega: int, exponent: int) -> tuple[int, Array, int, dict[int, int]]:
    """ω, μ, and the logarithm of c as a constant and the weights of parities."""
    gf, t = k.gf, np.arange(k.order + 1)
    images = inverse_of(k.pairs(int(gf.power(omega, exponent))))[gf.power(gf.times(k.elements, omega) ^ 1, exponent)]
    logs, low = k.code[images >> k.size], images & k.order
    mu = k.exp[(k.code[low] - logs) % k.order] * (low != 0)
    walsh = -2 * (1 - 2 * (np.bitwise_count(t[:, None] & t).astype(np.int64) & 1)) @ logs % k.order
    return omega, mu, int(logs[0]), {mask: weight for mask, weight in enumerate(walsh.tolist()) if mask and weight}


def _when_zero(k: Subfield, images: Array) -> list[Gate]:
    """A permutation of a, where b is 0. An inversion pairs all values but two, so under new labels it flips one bit."""
    request, a, b, values = k.request, range(k.size), range(k.size, 2 * k.size), np.arange(len(images))
    if not np.array_equal(images[images], values) or np.count_nonzero(images == values) != 2:
        step = When(k.size, applied(Op.EQ, bits(k.size), Const(0)), Table(images))
        return list(request.solve(step, [*b, *a], skip=["tabulate"]).gates)
    spare, zero = [*request.clean, *request.dirty][:1], [~wire for wire in b]
    flips = [flip(0, *zero), flip(0, *zero, *a[1:])]
    if spare:  # Where the first two bits of b are 0 they serve as clean wires, and then so do the others.
        ladder = [
            flip(b[0], *zero[2:]),
            flip(b[2], a[1], a[2]),
            *(flip(b[i], b[i - 1], a[i]) for i in range(3, k.size)),
        ]
        inner = within([*ladder, flip(b[1], b[0], ~b[-1])], [flip(0, spare[0], b[1])])
        flips = within([flip(spare[0], *zero[:2])], inner)
        if not request.clean:
            flips += inner
    return within(k.table(_labels(k, images), a, mirrored=True), flips)


def _labels(k: Subfield, images: Array) -> Array:
    """An even permutation after which each pair differs in bit 0, and the two values left alone are the last."""
    values, best, fewest = np.arange(len(images)), images, 7
    pairs = [[x, y] for x, y in enumerate(images.tolist()) if x < y]
    for _ in range(k.request.by_effort(1, 1, 5) * _MOST_LABELLINGS if k.size == 4 else 1):
        listed = [*k.chance.sample(pairs, len(pairs)), values[images == values].tolist()]
        order = np.array([x for pair in listed for x in k.chance.sample(pair, 2)])
        if table_is_odd(order):
            order[[0, 1]] = order[[1, 0]]
        if k.size != 4:
            return inverse_of(order)
        if (chains := shortest_chains(order, 1, fewest if fewest == 7 else min(3, fewest - 1))) is not None:
            best, fewest = inverse_of(order), chains.shape[1]
    return best
