"""Cancels and merges gates that meet once they are moved through the gates that they commute with.

Two gates commute if, on every wire that they share, both are diagonal (a control or a phase) or both are NOT
targets. Each wire keeps a linked list of its gates, so a new gate finds its partner by walking back its target's
list. NOT gates with the same target merge when they differ in one control:

    a·b ⊕ a·¬b = a        a·b ⊕ a = a·¬b
"""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import BY_EIGHTHS, COMPUTE, EIGHTHS, SUPERPOSITION_SPAN, SWAP, TARGETS, H, P, X, Z
from revcomp.circuit.gates import OP_MASK, ROLE_SHIFT, Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import helper, lazy_kernel

_REACH, _SHORT_REACH = 48, 8
"""How many gates back to look for a partner: in general, and among very many wide gates."""
_DIAGONAL, _FLIPPED, _OTHER = range(3)
_DEAD = -1


def cancel(gates: Gates, merge: bool) -> Gates:
    """`merge` allows results with negative controls."""
    width = int(gates.wires.max(initial=0)) + 1
    reach = _SHORT_REACH if len(gates.operands) > max(1 << 16, 4 * len(gates)) else _REACH
    return gates.rebuilt(_cancel(gates.kinds.copy(), gates.starts, gates.operands.copy(), width, merge, reach))


@helper
def _commutes_back(wire: int, action: int, to: int, top: Array, links: Array, kinds: Array) -> bool:
    """Whether every live gate on the wire after gate `to` acts on it as `action` does."""
    i = top[wire]
    for _ in range(8 * _REACH):
        if i < 0 or links[i, 1] <= to:
            return True
        if kinds[links[i, 1]] != _DEAD and (action == _OTHER or links[i, 2] != action):
            return False
        i = links[i, 0]
    return False


@lazy_kernel()
def _cancel(
    kinds: Array, starts: Array, operands: Array, width: int, merge: bool, reach: int
) -> tuple[Array, Array, Array]:
    links = np.empty((len(operands), 3), np.int32)  # The operand below on the same wire, the gate, and its action.
    top = np.full(width, -1, np.int32)
    firsts = starts[:-1].copy()
    marked_by, marked_at = np.full(width, -1), np.zeros(width, np.int64)
    alive, alive_before = 0, np.zeros(len(kinds), np.int32)
    for g in range(len(kinds)):
        op, end = kinds[g] & OP_MASK, starts[g + 1]
        split = end - TARGETS[op]
        loose = kinds[g] >> ROLE_SHIFT & 3 >= COMPUTE and split - firsts[g] > 1
        if op >= Z:
            action = _DIAGONAL
        elif op == X and not loose:
            action = _FLIPPED
        else:
            action = _OTHER
        for i in range(firsts[g], end):
            wire = operands[i] ^ (operands[i] >> 31)
            marked_by[wire], marked_at[wire] = g, i
            while top[wire] >= 0 and kinds[links[top[wire], 1]] == _DEAD:
                top[wire] = links[top[wire], 0]
        below, steps = top[operands[end - 1]], 0
        while below >= 0 and steps < reach and kinds[g] != _DEAD:
            h, other_action = links[below, 1], links[below, 2]
            at, below, steps = below, links[below, 0], steps + 1
            if kinds[h] == _DEAD:
                continue
            if other_action != action:
                break
            below = -1 if action == _OTHER else below
            other_op, other_end = kinds[h] & OP_MASK, starts[h + 1]
            if action == _DIAGONAL:
                if op < P and Z <= other_op < P and at == other_end - 1:
                    total = (EIGHTHS[op] + EIGHTHS[other_op]) % 8
                    if total not in (3, 5):
                        kinds[h], kinds[g] = _DEAD, BY_EIGHTHS[total]
                        op, alive = kinds[g], alive - 1
                continue
            surplus = (other_end - firsts[h]) - (end - firsts[g])
            if other_op != op or op not in (X, SWAP, H) or abs(surplus) > (merge and action == _FLIPPED):
                continue
            if op == H and alive - alive_before[h] > SUPERPOSITION_SPAN:
                continue
            # Count the other gate's operands that this one lacks or has with the opposite polarity.
            missing = opposed = misplaced = odd_one = 0
            for i in range(firsts[h], other_end):
                wire = operands[i] ^ (operands[i] >> 31)
                if marked_by[wire] != g or (marked_at[wire] >= split) != (i >= other_end - (end - split)):
                    missing, odd_one = missing + 1, i
                elif operands[marked_at[wire]] != operands[i]:
                    opposed, odd_one = opposed + 1, marked_at[wire]
                elif marked_at[wire] - firsts[g] != i - firsts[h]:
                    misplaced += 1
            if missing != max(surplus, 0) or opposed > (merge and action == _FLIPPED and surplus == 0):
                continue
            roles = (kinds[g] >> ROLE_SHIFT & 3, kinds[h] >> ROLE_SHIFT & 3)
            if loose and (misplaced or (roles[0] == roles[1] and split - firsts[g] > 2)):
                continue
            smaller, free = g if surplus > 0 else h, True
            for i in range(firsts[smaller], starts[smaller + 1] - 1):
                wire = operands[i] ^ (operands[i] >> 31)
                free = free and _commutes_back(
                    wire, _DIAGONAL if marked_at[wire] < split else _OTHER, h, top, links, kinds
                )
            if not free:
                continue
            kinds[smaller], alive = _DEAD, alive - (smaller == h)
            if surplus > 0:
                operands[odd_one] = ~operands[odd_one]
            elif surplus < 0:
                extra = 0
                for i in range(firsts[g], split):
                    extra ^= operands[i]
                for i in range(firsts[h], other_end - 1):
                    extra ^= operands[i]
                operands[marked_at[extra ^ (extra >> 31)]] = ~extra
                below = top[operands[end - 1]]
            elif opposed:
                marked_by[operands[odd_one] ^ (operands[odd_one] >> 31)] = -1
                for i in range(odd_one, firsts[g], -1):
                    operands[i] = operands[i - 1]
                    marked_at[operands[i] ^ (operands[i] >> 31)] = i
                firsts[g] += 1
                below = top[operands[end - 1]]
            else:
                kinds[g] = _DEAD
        alive_before[g], alive = alive, alive + (kinds[g] != _DEAD)
        for i in range(firsts[g], end if kinds[g] != _DEAD else 0):
            wire = operands[i] ^ (operands[i] >> 31)
            links[i, 0], links[i, 1], links[i, 2] = top[wire], g, _DIAGONAL if i < split else action
            top[wire] = i
    new_starts = np.zeros(len(starts), np.int64)
    count = size = 0
    for g in range(len(kinds)):
        if kinds[g] != _DEAD:
            for i in range(firsts[g], starts[g + 1]):
                operands[size] = operands[i]
                size += 1
            kinds[count] = kinds[g]
            count += 1
            new_starts[count] = size
    return kinds[:count], new_starts[: count + 1], operands[:size]
