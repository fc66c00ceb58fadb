"""Follows basis states through a quantum circuit, with amplitudes, at any number of wires.

A circuit for a permutation leaves most wires unentangled, so each wire is two amplitudes of its own. Only a wire
in superposition that controls a gate joins the one entangled cluster, which is a short list of branches. A wire
leaves the cluster when all branches agree on it.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from revcomp.circuit.gate import EIGHTHS, ERASE, H, P, U, X, Z
from revcomp.circuit.gates import ANGLE_SHIFT, OP_MASK, Gates
from revcomp.support.arrays import Array
from revcomp.support.errors import InputError
from revcomp.support.jit import bare_kernel, helper, unsigned, widened

_MOST_BRANCHES = 1 << 10
_NEGLIGIBLE = 1e-16
"""A probability below this is rounding error."""


def run_quantum(gates: Gates, bits: Array) -> tuple[Array, Array]:
    """For each column of `bits`, the likeliest basis state that it reaches, and its amplitude there.

    An ERASE gate stands for the outcome 0, and there is no IF_Z.
    """
    gates = gates.as_nots()
    matrices = np.zeros((P + len(gates.angles), 4), np.complex128)
    matrices[H] = np.array([1, 1, 1, -1]) / math.sqrt(2)
    matrices[ERASE] = [1, 1, 0, 0]
    matrices[Z:P, 3] = np.exp(0.25j * np.pi * np.array(EIGHTHS[Z:P]))
    theta, phi, lam = (
        np.array([a.numerator / a.denominator for angles in gates.angles for a in angles]).reshape(-1, 3) * np.pi
    ).T
    cos, sin = np.cos(theta / 2), np.sin(theta / 2)
    matrices[P:] = np.stack([cos, -np.exp(1j * lam) * sin, np.exp(1j * phi) * sin, np.exp(1j * (phi + lam)) * cos], 1)
    states = np.array(bits.T, order="C")
    amplitudes = _run(*gates.arrays, matrices, states)
    if np.isnan(amplitudes).any():
        raise InputError(
            f"the circuit spreads a basis state over more than {_MOST_BRANCHES} entangled branches, the simulation "
            "limit; check it with a state-vector simulator"
        )
    return states.T, amplitudes * cmath.exp(1j * math.pi * float(gates.phase % 2))


@helper
def _weight(amplitude: complex) -> float:
    return amplitude.real * amplitude.real + amplitude.imag * amplitude.imag


@helper
def _split(
    b: int, count: int, wire: int, members: Array, size: int, branches: Array, hashes: Array, keys: Array
) -> None:
    """Copies branch b to the end, with the wire flipped."""
    for m in range(size):
        branches[count, members[m]] = branches[b, members[m]]
    branches[count, wire] ^= 1
    hashes[count] = hashes[b] ^ keys[wire]


def _run(kinds: Array, starts: Array, operands: Array, matrices: Array, states: Array) -> Array:
    width, room = states.shape[1], 2 * _MOST_BRANCHES
    results = np.full(len(states), np.nan, np.complex128)
    wires = np.empty(width, np.complex128), np.empty(width, np.complex128), np.zeros(width, np.bool_)
    cluster = np.empty(width, np.int64), np.zeros((room, width), np.uint8), np.empty(room, np.complex128)
    hashes, slots = np.empty(room, np.int64), np.empty(2 * room, np.int64)
    keys = np.random.default_rng(0).integers(0, 1 << 63, width)
    _follow(kinds, starts, operands, matrices, states, results, *wires, *cluster, hashes, keys, slots)
    return results


@bare_kernel
def _follow(
    kinds: Array,
    starts: Array,
    operands: Array,
    matrices: Array,
    states: Array,
    results: Array,
    zero: Array,
    one: Array,
    joined: Array,
    members: Array,
    branches: Array,
    amplitudes: Array,
    hashes: Array,
    keys: Array,
    slots: Array,
) -> None:
    """Each wire has the amplitudes `zero` and `one`, unless it has `joined` the cluster's `members`.

    A branch's hash is the XOR of the `keys` of the wires on which it has changed. Gives up when branches run out.
    """
    width = states.shape[1]
    for s in range(len(states)):
        for wire in range(width):
            zero[wire], one[wire], joined[wire] = 1 - states[s, wire], states[s, wire], False
        count, size, amplitudes[0], hashes[0] = 1, 0, 1, 0
        for g in range(len(kinds)):
            op, first, last = kinds[g] & OP_MASK, starts[g], starts[g + 1] - 1
            target = unsigned(operands[last])
            m = unsigned(P + (kinds[g] >> ANGLE_SHIFT) if op in (U, P) else op)
            if op >= Z:
                if not joined[target]:
                    one[target] *= matrices[m, 3]
                for b in range(count if joined[target] else 0):
                    if branches[b, target]:
                        amplitudes[b] *= matrices[m, 3]
                continue
            fires, entangles = True, False
            for i in range(first, last):
                wire = unsigned(operands[i] ^ (operands[i] >> 31))
                if joined[wire] or min(_weight(zero[wire]), _weight(one[wire])) > _NEGLIGIBLE:
                    entangles = True
                elif (_weight(one[wire]) > 0.5) == (operands[i] < 0):
                    fires = False
            if not fires:
                continue
            if not entangles and not joined[target]:
                low, high = zero[target], one[target]
                zero[target] = high if op == X else matrices[m, 0] * low + matrices[m, 1] * high
                one[target] = low if op == X else matrices[m, 2] * low + matrices[m, 3] * high
                continue

            for i in range(first, last + 1):
                wire = operands[i] ^ (operands[i] >> 31)
                if not joined[wire]:
                    joined[wire], members[size], size = True, wire, size + 1
                    likely = _weight(one[wire]) > 0.5
                    major, minor = (one[wire], zero[wire]) if likely else (zero[wire], one[wire])
                    for b in range(count):
                        branches[b, wire] = likely
                        if _weight(minor) > _NEGLIGIBLE:
                            _split(b, widened(count), widened(wire), members, widened(size), branches, hashes, keys)
                            amplitudes[count], count = amplitudes[b] * minor, count + 1
                        amplitudes[b] *= major
                    if count > _MOST_BRANCHES:
                        return
            before, room = count, 4
            if op != X:  # Index the branches by their hashes, to find each one's partner.
                while room < 4 * before:
                    room *= 2
                for slot in range(room):
                    slots[slot] = before
                for b in range(before):
                    slot = hashes[b] & room - 1
                    while slots[slot] != before:
                        slot = slot + 1 & room - 1
                    slots[slot] = b
            for b in range(before):
                if op == X:
                    fires = True
                    for i in range(first, last):
                        fires = fires and branches[b, operands[i] ^ (operands[i] >> 31)] != (operands[i] < 0)
                    if fires:
                        branches[b, target] ^= 1
                        hashes[b] ^= keys[target]
                    continue
                slot = (hashes[b] ^ keys[target]) & room - 1
                while slots[slot] != before and hashes[slots[slot]] != hashes[b] ^ keys[target]:
                    slot = slot + 1 & room - 1
                partner = slots[slot]
                if partner == before:
                    _split(b, widened(count), widened(target), members, widened(size), branches, hashes, keys)
                    partner, amplitudes[count], count = count, 0, count + 1
                if partner > b:
                    p, q = (partner, b) if branches[b, target] else (b, partner)
                    low, high = amplitudes[p], amplitudes[q]
                    amplitudes[p] = matrices[m, 0] * low + matrices[m, 1] * high
                    amplitudes[q] = matrices[m, 2] * low + matrices[m, 3] * high
            for b in range(count - 1 if op != X else -1, -1, -1):
                if _weight(amplitudes[b]) < _NEGLIGIBLE:
                    count -= 1
                    amplitudes[b], hashes[b] = amplitudes[count], hashes[count]
                    for j in range(size):
                        branches[b, members[j]] = branches[count, members[j]]
            if count > _MOST_BRANCHES:
                return
            for j in range(size - 1, -1, -1):
                wire = members[j]
                agree = True
                for b in range(1, count):
                    agree = agree and branches[b, wire] == branches[0, wire]
                if agree:
                    zero[wire], one[wire], joined[wire] = 1 - branches[0, wire], branches[0, wire], False
                    size -= 1
                    members[j] = members[size]
        best = 0
        for b in range(count):
            best = b if _weight(amplitudes[b]) > _weight(amplitudes[best]) else best
        results[s] = amplitudes[best]
        for wire in range(width):
            states[s, wire] = branches[best, wire] if joined[wire] else _weight(one[wire]) > 0.5
            if not joined[wire]:
                results[s] *= one[wire] if states[s, wire] else zero[wire]
