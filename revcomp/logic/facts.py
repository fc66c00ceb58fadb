"""Facts about a step: parity, cycles, and whether it is conservative or affine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from revcomp.algebra import linear
from revcomp.ir.expression import Const, Expr, as_cube, support
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.modular import ModScale
from revcomp.ir.steps.permutations import Affine, Shuffle, SparsePermutation, Table, as_table
from revcomp.ir.steps.updates import Add, Load, Sign, When, Xor
from revcomp.logic.blast import blast
from revcomp.logic.cubes import expand
from revcomp.logic.xor_and import NoLogicForm, XorAndGraph
from revcomp.support.arrays import Array, width_of

SMALL = 20
"""The widest step whose facts are worth reading off a table that the user did not give."""


def cycles(moves: Mapping[int, int]) -> list[list[int]]:
    """The cycles of two or more states."""
    found, seen = [], set()
    for first in moves:
        cycle, state = [], first
        while state not in seen:
            seen.add(state)
            cycle.append(state)
            state = moves[state]
        if len(cycle) > 1:
            found.append(cycle)
    return found


def moves_of(images: Array) -> dict[int, int]:
    moved = np.flatnonzero(images != np.arange(len(images)))
    return dict(zip(moved.tolist(), images[moved].tolist(), strict=True))


def cycle_type(moves: Mapping[int, int], width: int) -> dict[int, int]:
    """How many cycles there are of each length, fixed states included."""
    lengths = Counter(map(len, cycles(moves)))
    lengths[1] = (1 << width) - sum(length * count for length, count in lengths.items())
    return dict(sorted((+lengths).items(), reverse=True))


def cycle_leaders(images: Array) -> Array:
    """For each state, the least state on its cycle."""
    leader, jump = np.arange(len(images)), images
    for _ in range((len(images) - 1).bit_length()):
        leader, jump = np.minimum(leader, leader[jump]), jump[jump]
    return leader


def table_is_odd(images: Array) -> bool:
    return bool(np.count_nonzero(cycle_leaders(images) != np.arange(len(images))) % 2)


def is_odd(step: Step) -> bool | None:
    """Whether the step has determinant -1 on its own wires. None if that is open or too hard to tell."""
    match step:
        case Table(images):
            return table_is_odd(images)
        case SparsePermutation():
            return sum(len(cycle) - 1 for cycle in cycles(step.moves)) % 2 == 1
        case Block():
            parts = [is_odd(part.step) for part in step.parts if len(part.wires) == step.width]
            return None if None in parts else parts.count(True) % 2 == 1
        case When():
            body = is_odd(step.body)
            return body and _odd_weight(step.condition, step.inputs)
        case Sign(oracle):
            return is_odd(oracle)
        case Xor() if step.outputs > 1:
            return False
        case Load():
            return None
        case Xor() | Add():
            return None if isinstance(step, Xor) and step.free else _odd_weight(step.value, step.inputs)
        case ModScale() if step.wraps and not step.inputs:
            return step.value == Const(1) and step.factor % 4 == 3
        case Shuffle() | Affine():
            return step.width <= 2 and is_odd(as_table(step))
    return None


def _odd_weight(expr: Expr, inputs: int) -> bool | None:
    """Whether the lowest bit of the expression is 1 on an odd number of inputs."""
    if (cube := as_cube(expr)) is not None:
        return len(cube) == inputs
    if len(support(expr)) < inputs:
        return False
    if inputs <= SMALL:
        return bool(Xor(inputs, 1, expr).columns()[0].sum() % 2)
    graph = XorAndGraph(inputs)
    try:
        (cubes,) = expand(graph, blast(graph, expr, 1), exclusive=True)
    except NoLogicForm:
        return None
    return sum(care.bit_count() == inputs for care, _ in cubes) % 2 == 1


def weight_change(images: Array) -> int | None:
    """A state whose number of ones changes, or None if the table is conservative."""
    changed = np.flatnonzero(np.bitwise_count(images) != np.bitwise_count(np.arange(len(images))))
    return int(changed[0]) if len(changed) else None


def odd_layers(moves: Mapping[int, int]) -> int:
    """For a conservative function, the mask of the Hamming weights whose states it permutes oddly."""
    layers = 0
    for cycle in cycles(moves):
        layers ^= (len(cycle) - 1) % 2 << cycle[0].bit_count()
    return layers


def as_affine(images: Array) -> Affine | None:
    width, constant = width_of(images), int(images[0])
    columns = [int(images[1 << i]) ^ constant for i in range(width)]
    for i, column in enumerate(columns):
        if not np.array_equal(images[1 << i : 2 << i], images[: 1 << i] ^ column):
            return None
    return Affine(tuple(linear.transpose(columns, width)), constant)


def normal_form(values: Array) -> Array:
    """The Möbius transform along the last axis: entry m is the coefficient of the monomial on the wires m."""
    result = values.copy()
    for i in range(values.shape[-1].bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << i)
        halves[:, 1] ^= halves[:, 0]
    return result
