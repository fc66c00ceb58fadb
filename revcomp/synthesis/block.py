"""Statements in order, each compiled on its own wires with the others lent to it."""

from __future__ import annotations

from itertools import groupby

from revcomp.circuit.gates import Gates
from revcomp.function.steps import Block
from revcomp.support import limits
from revcomp.synthesis.request import Draft, Offers, Request, TooFewClean, clean_wires_used


def route(step: Block, request: Request) -> Offers:
    parts, routes, size = list[Gates](), dict[str, None](), 0
    shortfalls = []
    for part in step.parts:
        try:
            found = request.solve(part.step, part.wires)
        except TooFewClean as error:
            shortfalls.append(error)
            continue
        parts += [gates.inverse() for gates in reversed(found.parts)] if part.inverse else found.parts
        routes.update(dict.fromkeys(found.routes))
        limits.GATES.check(size := size + sum(map(len, found.parts)), "the circuit would have over")
    if shortfalls:
        raise max(shortfalls, key=lambda error: error.more)
    alike = groupby(parts, lambda gates: clean_wires_used(gates, request.clean))
    yield Draft(tuple(Gates.join(list(group)) for _, group in alike), tuple(routes))
