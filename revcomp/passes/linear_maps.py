"""Turns an assignment to several registers of one modulus into updates of one register at a time.

A value that alone reads some register can be made in that register's place, as in a Feistel round. What is left must be
a linear map of the registers, plus terms that read none of them. Elimination writes its matrix as a product of
elementary ones, and each of those is an addition, a multiplication by a unit, or an exchange:

    u, v = u + v, u + 2 * v        is        u += v; v += u
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from revcomp.ir.expression import Const, Expr, applied
from revcomp.ir.operations import Op
from revcomp.ir.statements import TypedWires
from revcomp.passes.sums import Polynomial, Sums, TooLong
from revcomp.support.arrays import mask_of


class OneAtATime(NamedTuple):
    """After each of the `updates` has given its register a new value, target i's result is in register `homes[i]`."""

    updates: list[tuple[TypedWires, Expr]]
    homes: list[int]


def one_at_a_time(targets: Sequence[TypedWires], values: Sequence[Expr]) -> OneAtATime | None:
    if len({(len(target.wires), target.modulus) for target in targets}) > 1:
        return None
    sums = Sums(targets[0].limit)
    try:
        own = [next(iter(sums.expanded(target.value))) for target in targets]
        pending = {i: sums.expanded(value) for i, value in enumerate(values)}
    except TooLong:
        return None
    free, homes, updates = list(range(len(targets))), [0] * len(targets), []

    def reads(polynomial: Polynomial, registers: Sequence[int]) -> bool:
        wires = mask_of(wire for j in registers for wire in targets[j].wires)
        return any(sums.atoms[atom].reads & wires for monomial in polynomial for atom in monomial)

    def can_hold(j: int, i: int) -> bool:
        others = [{m: w for m, w in each.items() if (k, m) != (i, own[j])} for k, each in pending.items()]
        return gcd(pending[i].get(own[j], 0), sums.modulus) == 1 and not any(reads(each, [j]) for each in others)

    while found := next(((j, i) for i in pending for j in free if can_hold(j, i)), None):
        homes[found[1]] = found[0]
        free.remove(found[0])
        updates.append((targets[found[0]], sums.written(pending.pop(found[1]))))
    rests = {i: {m: w for m, w in each.items() if m not in [own[j] for j in free]} for i, each in pending.items()}
    if any(reads(rest, range(len(targets))) for rest in rests.values()):
        return None
    registers = [targets[j] for j in free]
    matrix = [[each.get(own[j], 0) for j in free] for each in pending.values()]
    if (eliminated := _eliminated(matrix, registers, sums.modulus)) is None:
        return None
    updates += eliminated.updates
    for (i, rest), home in zip(rests.items(), eliminated.homes, strict=True):
        homes[i] = free[home]
        if rest:
            updates.append((registers[home], applied(Op.ADD, registers[home].value, sums.written(rest))))
    return OneAtATime(updates, homes)


def _eliminated(matrix: list[list[int]], registers: Sequence[TypedWires], modulus: int) -> OneAtATime | None:
    """Each row is reduced until it is one register. Those steps, undone last first, build the rows up again."""
    rows, undoing, homes = range(len(matrix)), list[tuple[int, int, int]](), dict[int, int]()

    def nearest(number: int) -> int:
        return (number + (modulus - 1) // 2) % modulus - (modulus - 1) // 2

    def subtract(row: int, other: int, factor: int) -> None:
        if factor := nearest(factor):
            matrix[row] = [nearest(a - factor * b) for a, b in zip(matrix[row], matrix[other], strict=True)]
            undoing.append((row, other, factor))

    for column in rows:
        while True:
            live = sorted(
                (row for row in rows if row not in homes and matrix[row][column]),
                key=lambda row: abs(matrix[row][column]),
            )
            pivot = next((row for row in live if gcd(matrix[row][column], modulus) == 1), None)
            if pivot is not None or len(live) < 2:
                break
            subtract(live[1], live[0], matrix[live[1]][column] // matrix[live[0]][column])  # A step of Euclid's.
        if pivot is None:
            return None
        homes[pivot] = column
        for row in rows:
            if row != pivot:
                subtract(row, pivot, matrix[row][column] * pow(matrix[pivot][column], -1, modulus))
    held = [registers[homes[row]] for row in rows]
    scales = [(held[row], matrix[row][homes[row]]) for row in rows]
    updates: list[tuple[TypedWires, Expr]] = [(x, applied(Op.MUL, Const(k), x.value)) for x, k in scales if k != 1]
    for row, other, factor in reversed(undoing):
        multiple = held[other].value if factor == 1 else applied(Op.MUL, Const(factor), held[other].value)
        updates.append((held[row], applied(Op.ADD, held[row].value, multiple)))
    return OneAtATime(updates, [homes[row] for row in rows])
