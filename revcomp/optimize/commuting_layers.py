"""Rebuilds each layer of commuting rotations with fewer T gates.

From a place in the circuit, gather every later rotation that commutes with all those before it. One Clifford circuit
makes them all diagonal, with as few Hadamards as their X parts have rank (Vandaele, Martiel, Perdrix and Vuillot,
arXiv:2302.07040; second hand). So a layer reaches across every Hadamard that can be moved out of its way. Its phase is
then a sum of parities, which TODD shortens.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

from revcomp.algebra import linear
from revcomp.circuit.clifford_t import eighths
from revcomp.circuit.cnots import cnots
from revcomp.circuit.gate import EIGHTHS, Gate, H, S, around, flip, inverse, on
from revcomp.circuit.gates import Gates
from revcomp.optimize.paulis import Frame, Pauli, is_t
from revcomp.optimize.todd import fewer_parities
from revcomp.support.arrays import ones

_FEWEST, _MOST, _WIDEST = 8, 400, 48
"""The sizes of layer that are worth trying."""
_MOST_BLOCKED = 200
"""After passing over this many rotations, a layer is taken to be whole."""


def shorten_layers(gates: Gates, patience: int, restarts: int, seed: int) -> Gates:
    listed, turn, at, width = list(gates), 0, 0, int(gates.wires.max(initial=0)) + 1
    chance, covered = random.Random(seed), set[int]()
    while at < len(listed):
        if is_t(listed[at]) and at not in covered:
            layer = _layer(listed, at, width)
            if len(layer) >= _FEWEST and (found := _rebuilt(listed, layer, patience, restarts, chance)):
                listed[at:] = found[0] + [gate for g, gate in enumerate(listed[at:], at) if g not in layer]
                turn, at, covered = turn + found[1], at + len(found[0]), set()
                continue
            covered.update(g for g, _ in zip(layer, _until_a_gap(listed, layer), strict=False))
        at += 1
    return replace(Gates.of(listed), phase=(gates.phase + Fraction(turn, 4)) % 2)


def _until_a_gap(gates: Sequence[Gate], layer: Mapping[int, Pauli]) -> Iterator[int]:
    """The layer's rotations up to the first that it left out, from which a different layer starts."""
    for g in range(min(layer), max(layer) + 1):
        if is_t(gates[g]):
            if g not in layer:
                return
            yield g


def _layer(gates: Sequence[Gate], start: int, width: int) -> dict[int, Pauli]:
    frame, layer, passed, blocked, span = Frame(width), dict[int, Pauli](), list[Pauli](), 0, dict[int, int]()
    for g in range(start, len(gates)):
        if not is_t(gates[g]):
            frame.follow(gates[g])
            continue
        axis = frame.zs[gates[g].targets[0]]
        if all(map(axis.commutes, passed)):
            layer[g] = axis
        else:
            blocked += 1
        vector = axis.x << width | axis.z
        while vector.bit_length() in span:
            vector ^= span[vector.bit_length()]
        if vector:  # Commuting with a basis is enough.
            span[vector.bit_length()] = vector
            passed.append(axis)
        if blocked > _MOST_BLOCKED or len(layer) == _MOST or len(passed) > 2 * _WIDEST:
            break
    return layer


def _rebuilt(
    gates: Sequence[Gate], layer: Mapping[int, Pauli], patience: int, restarts: int, chance: random.Random
) -> tuple[list[Gate], int] | None:
    """Gates for the layer, and the eighths of global phase that they lack, if they have fewer T gates."""
    shift = max(axis.z.bit_length() for axis in layer.values())
    rank = len(linear.factor([axis.x << shift | axis.z for axis in layer.values()])[0])
    if rank > _WIDEST or rank == len(layer):
        return None
    turning, axes = _diagonal(list(layer.values()))
    basis, parities = linear.factor([axis.z for axis in axes])
    best = min((fewer_parities(parities, patience, chance) for _ in range(restarts)), key=len)
    if len(best) >= len(layer):
        return None
    angles, turn = Counter[int](), 0
    for g, axis, parity in zip(layer, axes, parities, strict=True):
        angle = EIGHTHS[gates[g].op]
        angles[parity] += -angle if axis.power else angle
        if axis.power:
            turn += angle
    angles.subtract(best)
    wanted = Counter(best)
    wanted.update(_as_clifford(angles, len(basis)))
    on_wires = {_combined(basis, parity): angle for parity, angle in wanted.items() if angle % 8}
    return around(turning, _phases(on_wires)), turn


def _combined(basis: Sequence[int], parity: int) -> int:
    total = 0
    for i in ones(parity):
        total ^= basis[i]
    return total


def _diagonal(axes: list[Pauli]) -> tuple[list[Gate], list[Pauli]]:
    """Clifford gates after which the commuting products hold only Z, and those products."""
    gates: list[Gate] = []
    while turned := [axis for axis in axes if axis.x]:
        axis = min(turned, key=lambda axis: axis.x.bit_count())
        wire, *others = ones(axis.x)
        step = [
            *(flip(other, wire) for other in others),
            *([on(S, wire)] if (axis.x & axis.z).bit_count() % 2 else []),
            on(H, wire),
        ]
        for gate in step:
            axes = [_after(axis, gate) for axis in axes]
        gates += step
    return gates, axes


def _after(axis: Pauli, gate: Gate) -> Pauli:
    """The product moved forward through a CNOT, S or H."""
    (x, z, power), (wire,) = axis, gate.targets
    own_x, own_z = x >> wire & 1, z >> wire & 1
    if gate.controls:
        return Pauli(x ^ (x >> gate.controls[0] & 1) << wire, z ^ own_z << gate.controls[0], power)
    if gate.op == S:
        return Pauli(x, z ^ own_x << wire, (power + own_x) % 4)
    return Pauli(x ^ (own_x ^ own_z) << wire, z ^ (own_x ^ own_z) << wire, (power + 2 * own_x * own_z) % 4)


def _as_clifford(angles: Mapping[int, int], width: int) -> Counter[int]:
    """The same phase, which must be a Clifford gate, as quarter turns on at most 3 parities for each variable."""

    def value(state: int) -> int:
        return sum(angle for parity, angle in angles.items() if (parity & state).bit_count() % 2)

    singles, result = [value(1 << i) for i in range(width)], Counter[int]()
    rows = [singles[i] // 2 % 2 << i for i in range(width)]
    for i, j in combinations(range(width), 2):
        if (value(1 << i | 1 << j) - singles[i] - singles[j]) % 8:
            rows[i], rows[j] = rows[i] | 1 << j, rows[j] | 1 << i
    for i in range(width):
        while rows[i]:
            parity = rows[i] if rows[i] >> i & 1 else 1 << i
            result[parity] += 2
            for j in ones(parity):
                rows[j] ^= parity
                singles[j] -= 2
    result.update({1 << i: angle for i, angle in enumerate(singles)})
    return result


def _phases(angles: Mapping[int, int]) -> list[Gate]:
    """Brings each parity onto a wire, the nearest first, and then restores the wires."""
    left, gates = dict(angles), list[Gate]()
    rows = [1 << wire for wire in range(max(left, default=0).bit_length())]
    while left:
        parity = min(left, key=int.bit_count)
        holders = Counter(wire for other in left for wire in ones(other & parity))
        wire, *others = sorted(ones(parity), key=holders.__getitem__)
        for other in others:
            rows[wire] ^= rows[other]
        gates += [*(flip(wire, other) for other in others), *eighths(wire, left.pop(parity))]
        left = {other ^ (other >> wire & 1) * (parity ^ 1 << wire): angle for other, angle in left.items()}
    return gates + inverse(cnots(rows, 1))
