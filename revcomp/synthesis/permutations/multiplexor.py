"""Young subgroup gates as multiplexed rotations, for the fewest CX (Möttönen et al., quant-ph/0404089).

Flipping a wire by f of the others is Ry(π·f), up to signs. That is 2^(n-1) plain rotations between CZ gates in
Gray code order, and the last CZ is only more signs:

    ─────●───────────●──
    ─────┼─────●─────┼──  ...      (2n-1)·(2^(n-1) - 1) CX in all.
    ──Ry─●──Ry─●──Ry─●──

Adding 2π to an angle is free and gives a sign that ignores the target. Each of the first n gates uses that to clear
half of the signs that are left, so at most one state keeps a sign, and only if the permutation is odd.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import H, U, around, flip, on
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.ir.steps.permutations import Table
from revcomp.support.arrays import Array
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.permutations.young import stages
from revcomp.synthesis.request import Offers, Request

_WIDEST = 16


def route(step: Table, request: Request) -> Offers:
    width = step.width
    if "u" not in dict(request.gate_set.controls) or request.resources.classical or not 2 <= width <= _WIDEST:
        return
    found, states = stages(step.images, range(width)), np.arange(1 << width)
    signs, now, after = np.zeros(len(states), np.uint8), states, []
    for wire, truth in found:  # Signs are kept by the state that each path starts from.
        flips = truth[_without(now, wire)]
        signs ^= flips & (now >> wire & 1).astype(np.uint8)
        now = now ^ flips.astype(np.int64) << wire
        signs ^= (now >> wire & now >> _others(wire, width)[-1] & 1).astype(np.uint8)
        after.append(now)
    half = 1 << width - 1
    angles = tuple((Fraction(n, half), Fraction(0), Fraction(0)) for n in range(4 * half))
    parts = []
    for index, (wire, truth) in enumerate(found):
        turns = truth.astype(np.int64)
        if index < width:
            low = after[index] >> wire & 1 == 0
            extra = np.zeros(half, np.uint8)
            extra[_without(after[index][low], wire)] = signs[low]
            signs ^= extra[_without(after[index], wire)]
            turns += 2 * extra
        parts.append(_multiplexor(wire, width, turns, angles))
        if index == width - 1 and signs.any():
            parts.append(Gates.of(around([on(H, 0)], [flip(0, *range(1, width))])))
    # A dense table of seven bits or more takes half as many CX this way as with Toffolis.
    dense = width >= 7 and int(np.count_nonzero(step.images != states)) > half
    yield candidate(Gates.join(parts), settled=dense and request.metric == "cx" and request.resources.effort == "fast")


def _without(states: Array, wire: int) -> Array:
    return np.asarray(states >> wire + 1 << wire | states & (1 << wire) - 1)


def _others(wire: int, width: int) -> list[int]:
    return [w for w in range(width) if w != wire]


def _multiplexor(wire: int, width: int, turns: Array, angles: tuple[tuple[Fraction, Fraction, Fraction], ...]) -> Gates:
    """Ry(π·turns[x]), then CZ from the last other wire. H gates around it make each CZ a CX and negate the angles."""
    spectrum, steps = turns.copy(), np.arange(len(turns))
    for i in range(width - 1):
        halves = spectrum.reshape(-1, 2, 1 << i)
        halves[:, 0], halves[:, 1] = halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]
    controls = np.array(_others(wire, width))[np.bitwise_count((steps[1:] & -steps[1:]) - 1)]
    kinds, sizes = np.zeros(2 * len(turns) - 1, np.int32), np.resize([1, 2], 2 * len(turns) - 1)
    kinds[::2] = U | -spectrum[steps ^ steps >> 1] % len(angles) << ANGLE_SHIFT
    operands = np.full(3 * len(turns) - 2, wire, np.int32)
    operands[1::3] = controls
    hadamard = Gates.of([on(H, wire)])
    return Gates.join([hadamard, Gates(kinds, np.concatenate([[0], np.cumsum(sizes)]), operands, angles), hadamard])
