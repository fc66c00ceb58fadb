"""Hands a list of cubes, as in a PLA, to the routes for logic, if those may beat its exclusive sum of products.

An exclusive sum needs no flag for a cube, and usually wins by far. The routes for logic take seconds on a few hundred
cubes. So they come last, and run only if a hopeful guess at their cost is below the best so far.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

from revcomp.ir.expression import Cover
from revcomp.ir.steps.updates import Xor
from revcomp.logic.xor_and import NoLogicForm
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.arithmetic import words
from revcomp.synthesis.networks import network
from revcomp.synthesis.request import Offers, Request

_FEW_TOFFOLIS = 64
"""Below this cost every route is quick."""

_ANDS_PER_TOFFOLI = 3
"""On ample clean wires, a network is seldom cheaper than this share of the ANDs that it started with."""


def route(step: Xor, request: Request) -> Offers:
    if not isinstance(cover := step.value, Cover):
        return
    rival = request.toffolis_to_beat
    small = rival < _FEW_TOFFOLIS and len(cover.rows) < _FEW_TOFFOLIS
    if small or rival > _as_a_network(step, len(request.clean)):
        with contextlib.suppress(ImpossibleError, NoLogicForm):
            for found in network.as_network(step, request):
                yield replace(found, routes=("network", *found.routes))
    if small or rival > _on_flags(cover):
        yield from words.in_plain_form(step, request)


def _as_a_network(step: Xor, clean: int) -> float:
    """With fewer clean wires than ANDs, some are computed again."""
    logic = network.logic_of(step.value, step.inputs, step.outputs) if clean > 1 else None
    toffolis = logic.ands / _ANDS_PER_TOFFOLI if logic else 0
    return toffolis * max(1, toffolis / max(1, clean))


def _on_flags(cover: Cover) -> int:
    """Each output computes its own cubes."""
    return sum(care.bit_count() * outputs.bit_count() for care, _, outputs in cover.rows)
