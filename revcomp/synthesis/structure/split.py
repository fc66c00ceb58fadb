"""Finds structure in a table before any search: idle bits, independent blocks, and bits that only control."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import literals
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Lookup, bits
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.permutations import Shuffle, Table
from revcomp.ir.steps.updates import Xor
from revcomp.support.arrays import Array, gather, inverse_of, mask_of, ones, scatter
from revcomp.synthesis.candidates import Candidate, candidate
from revcomp.synthesis.request import Offers, Request

_MOST_CASES = 64


def route(step: Table, request: Request) -> Offers:
    images, width = step.images, step.width
    states = np.arange(len(images))
    reach = [int(np.bitwise_or.reduce(images ^ images[states ^ 1 << wire])) for wire in range(width)]
    groups = _groups(reach)
    if len(groups) > 1:
        found = request.solve(_blocks(images, groups), range(width), skip=["tabulate"])
        yield replace(found, settled=width > 4, optimal=False)
        return
    changed = int(np.bitwise_or.reduce(images ^ states))
    kept, moved = ones(len(images) - 1 & ~changed), ones(changed)
    if not kept or not moved:
        return
    # Row c holds the permutation of the other wires when the controlling wires spell c.
    cases = gather(
        images[scatter(np.arange(1 << len(kept)), kept)[:, None] | scatter(np.arange(1 << len(moved)), moved)], moved
    )
    if np.array_equal(cases, cases[:, :1] ^ np.arange(cases.shape[1])):
        oracle = Xor(len(kept), len(moved), Lookup(cases[:, 0], bits(len(kept))))
        found = request.solve(oracle, kept + moved, skip=["tabulate"])
        yield replace(found, settled=width > 6, optimal=False)
    else:
        for rows in (_one_by_one(cases), _by_differences(cases)):
            if len(rows) <= _MOST_CASES:
                yield _controlled(rows, kept, moved, request)


def _groups(reach: Sequence[int]) -> list[tuple[int, int]]:
    """Masks of inputs and of the outputs that depend on them alone."""
    groups: list[tuple[int, int]] = []
    for wire, outputs in enumerate(reach):
        linked = [group for group in groups if group[1] & outputs]
        groups = [group for group in groups if group not in linked]
        groups.append((sum(g[0] for g in linked) | 1 << wire, sum(g[1] for g in linked) | outputs))
    return groups


def _blocks(images: Array, groups: list[tuple[int, int]]) -> Block:
    """Each block on its input wires, then a reordering that takes its outputs to their wires."""
    parts, sources = [], dict[int, int]()
    for inputs, outputs in groups:
        staying = ones(inputs & outputs)
        wires, ends = staying + ones(inputs & ~outputs), staying + ones(outputs & ~inputs)
        table = gather(images[scatter(np.arange(1 << len(wires)), wires)], ends)
        if not np.array_equal(table, np.arange(len(table))):
            parts.append(PlacedStep(Table(table), tuple(wires)))
        sources.update(zip(ends, wires, strict=True))
    if any(end != wire for end, wire in sources.items()):
        parts.append(PlacedStep(Shuffle(tuple(sources[i] for i in range(len(sources)))), tuple(range(len(sources)))))
    return Block(len(sources), tuple(parts))


Row = tuple[int, int, Array]
"""A cube of the controlling wires, as care and value, and the permutation that acts under it."""


def _one_by_one(cases: Array) -> list[Row]:
    acting = np.flatnonzero((cases != np.arange(cases.shape[1])).any(axis=1))[: _MOST_CASES + 1]
    return [(len(cases) - 1, int(case), cases[case]) for case in acting]


def _by_differences(cases: Array) -> list[Row]:
    """Each case corrects what the cases with fewer ones have done to it, so it needs only its ones as controls."""
    rows, done, numbers = list[Row](), np.tile(np.arange(cases.shape[1]), (len(cases), 1)), np.arange(len(cases))
    while len(rows) <= _MOST_CASES and len(wrong := np.flatnonzero((done != cases).any(axis=1))):
        case = int(wrong[0])
        rows.append((case, case, cases[case][inverse_of(done[case])]))
        done[numbers & case == case] = rows[-1][2][done[numbers & case == case]]
    return rows


def _controlled(rows: list[Row], kept: list[int], moved: list[int], request: Request) -> Candidate:
    found = []
    for care, value, table in rows:
        wires = [kept[i] for i in ones(care)]
        controls = literals(mask_of(wires), mask_of(kept[i] for i in ones(value)))
        found.append(request.solve(Table(table), moved, controls=controls, effort="fast" if len(rows) > 2 else None))
    return candidate(Gates.join([part.gates for part in found]), uses=found)
