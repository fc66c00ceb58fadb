"""The sign (-1)^f(x), from a circuit for y ^= f(x) that never reads y: each NOT onto y becomes a controlled Z."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import Gate, H, Z, around, flip, on, wire_of
from revcomp.circuit.gates import Gates
from revcomp.ir.steps.updates import Sign, Xor
from revcomp.logic.xor_and import NoLogicForm
from revcomp.support.arrays import ones
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Call, Candidate, candidate
from revcomp.synthesis.permutations.parity import carried, exchanged
from revcomp.synthesis.request import Offers, Request

_READS_ITS_OUTPUT = frozenset({"tabulate", "structure"})
_WIDEST_TO_PAIR = 22


def route(step: Sign, request: Request) -> Offers:
    outer = request.resources
    resources = replace(outer, controls=0, classical=True, skip=outer.skip | _READS_ITS_OUTPUT, sealed=True)
    yield _as_signs(found := request.solver(step.oracle, resources), step.width, request)
    if "quadratic" in found.routes and not found.calls:  # It spends CNOTs to save Toffolis, but here one is only a CZ.
        with contextlib.suppress(ImpossibleError, NoLogicForm):
            found = request.solver(step.oracle, replace(resources, skip=resources.skip | {"quadratic"}))
            yield _as_signs(found, step.width, request)


def _call_as_signs(call: Call, y: int, request: Request) -> Call:
    layout = np.array([wire - (wire > y) for wire in call.layout.tolist() if wire != y], np.int32)
    step, resources, found = call.part.step, call.resources, call.candidate
    if y in call.part.wires:
        assert isinstance(step, Xor)
        step, resources = Sign(Xor(step.inputs, 1, step.value)), replace(resources, sealed=False)
        found = request.solver(step, resources)
    part = replace(call.part, step=step, wires=tuple(layout[: step.width].tolist()))
    return replace(call, part=part, candidate=found, resources=resources, layout=layout)


def _as_signs(found: Candidate, y: int, request: Request) -> Candidate:
    if found.calls and (request.resources.clean or request.resources.dirty or y > _WIDEST_TO_PAIR):
        calls = tuple(_call_as_signs(call, y, request) for call in found.calls)
        return Candidate((), found.routes, calls=calls, clean=request.clean, findings=found.findings)
    gates = list(found.gates)
    if y > 3 and not request.resources.clean + request.resources.dirty:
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
            signs += around(([flip(wire)] if last < 0 else []), sign)
    without_y = Gates.of(signs).placed([*range(y), -1, *range(y, request.dirty.stop)])
    return candidate(replace(without_y, phase=Fraction(turns % 2)), uses=[found])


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
