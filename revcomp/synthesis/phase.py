"""The sign (-1)^f(x), from a circuit for y ^= f(x) that never reads y: each NOT onto y becomes a controlled Z."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from fractions import Fraction

from revcomp.circuit.gate import Gate, H, Z, around, flip, on, wire_of
from revcomp.circuit.gates import Gates
from revcomp.function.logic import NoLogicForm
from revcomp.function.steps import Sign
from revcomp.support.arrays import ones
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.permutations.parity import carried, exchanged
from revcomp.synthesis.request import Draft, Offers, Request, Site, draft

_READS_ITS_OUTPUT = frozenset({"tabulate"})


def route(step: Sign, request: Request) -> Offers:
    site = Site(request.site.clean, request.site.dirty, request.site.effort, classical=True, skip=_READS_ITS_OUTPUT)
    yield _as_signs(found := request.solver(step.oracle, site), step.width, request)
    if "quadratic" in found.routes:  # It spends CNOTs to save Toffolis, but here a Toffoli is only a CZ.
        with contextlib.suppress(ImpossibleError, NoLogicForm):
            found = request.solver(step.oracle, replace(site, skip=site.skip | {"quadratic"}))
            yield _as_signs(found, step.width, request)


def _as_signs(found: Draft, y: int, request: Request) -> Draft:
    gates = list(found.gates)
    if y > 3 and not request.site.clean + request.site.dirty:
        gates = _pair_minterms(gates, y)
    signs, turns = [], 0
    for gate in gates:
        if gate.targets != (y,):
            signs.append(gate)
        elif not gate.controls:
            turns += 1
        else:
            *others, last = gate.controls
            wire = wire_of(last)
            sign = around([on(H, wire)], [flip(wire, *others)]) if others else [on(Z, wire)]
            signs += around([flip(wire)] * (last < 0), sign)
    without_y = Gates.of(signs).placed([*range(y), -1, *range(y, request.dirty.stop)])
    return draft(replace(without_y, phase=Fraction(turns % 2)), uses=[found])


def _pair_minterms(gates: list[Gate], y: int) -> list[Gate]:
    """Joins the signs on single states two by two, since one alone would touch every wire."""
    result: list[Gate] = []
    waiting: tuple[int, int] | None = None
    for gate in gates:
        if len(gate.controls) < y:
            result.append(gate)
            waiting = waiting and carried(waiting, [gate])
        elif waiting is None:
            waiting = exchanged(gate)
        else:
            state = exchanged(gate)[0]
            if differ := ones((state ^ waiting[0]) & ~(1 << y)):
                frame = [flip(wire, differ[0]) for wire in differ[1:]]
                state = carried((state, state), frame)[0]
                result += around(frame, [flip(y, *(w if state >> w & 1 else ~w for w in range(y) if w != differ[0]))])
            waiting = None
    if waiting:
        result.append(flip(y, *(w if waiting[0] >> w & 1 else ~w for w in range(y))))
    return result
