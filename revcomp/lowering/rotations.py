"""Merges each run of one-qubit gates into U gates, exactly.

Angles are fractions of π, and U(θ, φ, λ) = P(φ) Ry(θ) P(λ). Two gates merge only where the product's angles are
fractions too, and coarse enough that a float keeps every part of them. So no small angle is ever lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import EIGHTHS, ERASE, IF_Z, SUPERPOSITION_SPAN, Angles, H, P, U, X, unitary
from revcomp.circuit.gates import ANGLE_SHIFT, OP_MASK, Gates
from revcomp.lowering.task import Goal, Workspace
from revcomp.support.arrays import Array
from revcomp.support.jit import kernel, scramble

_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)
_LARGEST_NUMERATOR = 1 << 40


class Rotation(NamedTuple):
    """U(θ, φ, λ) times the global phase exp(iπ·phase)."""

    theta: Fraction
    phi: Fraction
    lam: Fraction
    phase: Fraction = _ZERO


def to_cx_u(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    signature, tail, before = _runs(*gates.arrays, space.width)
    ends = np.flatnonzero(signature)
    _, examples, chosen, counts = np.unique(signature[ends], return_index=True, return_inverse=True, return_counts=True)
    kinds, links = gates.kinds.tolist(), before.tolist()
    pieces, bounds, phase = [], [0], gates.phase
    for g, count in zip(tail[ends[examples]].tolist(), counts.tolist(), strict=True):
        run = []
        while g >= 0:
            run.append(_angles(kinds[g], gates.angles))
            g = links[g]
        for rotation in merge_run(run[::-1]):
            phase = phase + count * rotation.phase if rotation.phase else phase
            if any(rotation[:3]):
                pieces.append(unitary(0, rotation[:3]))
        bounds.append(len(pieces))
    # Each CX and measurement stays, and each anchor is repeated once for every piece of its merged run.
    stays = (gates.sizes > 1) | (gates.ops == ERASE) | (gates.ops == IF_Z)
    copies, table = stays.astype(np.int64), Gates.of(pieces)
    copies[ends] = lengths = np.diff(bounds)[chosen]
    merged = gates.take(np.repeat(np.arange(len(gates)), copies))
    picks = np.repeat(np.array(bounds)[chosen] - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    merged.kinds[~np.repeat(stays, copies)] = table.kinds[picks]
    return Gates(*merged.arrays, table.angles, _reduced(phase))


def _angles(kind: int, angles: tuple[Angles, ...]) -> Angles:
    op = kind & OP_MASK
    if op in (U, P):
        return angles[kind >> ANGLE_SHIFT]
    return (_ONE if op == X else _HALF, _ZERO, _ONE) if op in (X, H) else (_ZERO, _ZERO, Fraction(EIGHTHS[op], 4))


def merge_run(run: Sequence[Angles]) -> tuple[Rotation, ...]:
    """As few rotations as exact merging leaves, in time order."""
    if len(run) == 1:
        return (Rotation(*run[0]),)
    merged: list[Rotation] = []
    for angles in run:
        rotation = _normal(Rotation(*angles))
        while merged and (product := _product(merged[-1], rotation)):
            merged.pop()
            rotation = product
        merged.append(rotation)
    return tuple(merged)


def _product(first: Rotation, second: Rotation) -> Rotation | None:
    between, phase = _reduced(second.lam + first.phi), first.phase + second.phase
    phi, lam = second.phi, first.lam
    if not first.theta:
        product = Rotation(second.theta, phi, lam + between, phase)
    elif not second.theta:
        product = Rotation(first.theta, phi + between, lam, phase)
    elif between in (0, 1):
        product = Rotation(first.theta + (-second.theta if between else second.theta), phi + between, lam, phase)
    elif first.theta == 1:
        product = Rotation(second.theta + 1, phi, lam - between, phase + between)
    elif second.theta == 1:
        product = Rotation(first.theta + 1, phi - between, lam, phase + between)
    elif first.theta == second.theta == _HALF:
        product = Rotation(between + 1, phi - _HALF, lam + 3 * _HALF, phase + (between + 1) / 2)
    else:
        return None
    product = _normal(product)
    return product if all(abs(angle.numerator) < _LARGEST_NUMERATOR for angle in product[:3]) else None


def _normal(rotation: Rotation) -> Rotation:
    """The same matrix with θ from 0 to 1, and φ = 0 if θ = 0."""
    theta, phi, lam, phase = rotation
    if not 0 <= theta <= 1:
        turns, theta = divmod(theta, 2)
        phase += turns
        if theta > 1:
            theta, phi, lam, phase = 2 - theta, phi + 1, lam + 1, phase + 1
    if phi and not theta:
        phi, lam = _ZERO, lam + phi
    return Rotation(theta, _reduced(phi), _reduced(lam), phase)


def _reduced(angle: Fraction) -> Fraction:
    return angle if abs(angle.numerator) < angle.denominator else 1 - (1 - angle) % 2


@kernel
def _runs(kinds: Array, starts: Array, operands: Array, width: int) -> tuple[Array, Array, Array]:
    """Each run's hash and last gate, stored at its anchor, and each gate's predecessor in its run.

    The merged gate takes the anchor's place. That is the run's last H or U, so no superposition lasts longer.
    """
    signature, tail = np.zeros(len(kinds), np.int64), np.zeros(len(kinds), np.int64)
    before = np.full(len(kinds), -1)
    anchors = np.full(width, -1)
    for g in range(len(kinds)):
        if starts[g + 1] - starts[g] > 1 or kinds[g] & OP_MASK in (ERASE, IF_Z):
            for i in range(starts[g], starts[g + 1]):
                anchors[operands[i]] = -1
            continue
        wire, so_far = operands[starts[g]], 1
        anchor, mixes = anchors[wire], kinds[g] & OP_MASK in (H, U)
        if anchor >= 0 and not (mixes and kinds[anchor] & OP_MASK in (H, U) and g - anchor > SUPERPOSITION_SPAN):
            so_far, signature[anchor], before[g] = signature[anchor], 0, tail[anchor]
        anchors[wire] = anchor = g if mixes or anchor < 0 else anchor
        signature[anchor], tail[anchor] = scramble(scramble(so_far) ^ kinds[g]) | 1, g
    return signature, tail, before
