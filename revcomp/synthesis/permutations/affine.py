"""Affine functions: CNOTs and NOTs, or SWAPs where the wires are only reordered."""

from __future__ import annotations

from revcomp.circuit.cnots import cnots
from revcomp.circuit.gate import flip, swap
from revcomp.ir.steps.permutations import Affine, Shuffle, Table
from revcomp.logic.facts import as_affine, cycles
from revcomp.support.arrays import ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.permutations.sparse import reflections
from revcomp.synthesis.request import Offers, Request


def route(step: Table | Affine | Shuffle, request: Request) -> Offers:
    found = as_affine(step.images) if isinstance(step, Table) else step
    if isinstance(found, Affine) and not found.constant and all(row.bit_count() == 1 for row in found.rows):
        found = Shuffle(tuple(row.bit_length() - 1 for row in found.rows))
    if isinstance(found, Shuffle):
        rounds = reflections(cycles({source: wire for wire, source in enumerate(found.sources)}))
        yield candidate([swap(*pair) for pairs in rounds for pair in pairs], settled=True)
    elif found:
        tries = request.by_effort(2, 64, 1024) >> max(0, found.width // 8 - 1)
        gates = [*cnots(found.rows, max(1, tries)), *map(flip, ones(found.constant))]
        yield candidate(gates, settled=found.width > 4 or not request.flat)
