"""Tests a table for each class of structure, and offers the circuit that goes with what it finds.

Every test is for a whole class of functions, and gives up on a random table after a few passes over it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from revcomp.circuit.gate import flip, within
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Expr, Lookup, Network, bits
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import Table
from revcomp.ir.steps.updates import Xor
from revcomp.ir.tables import collision
from revcomp.logic.facts import as_affine
from revcomp.support.arrays import from_bits
from revcomp.synthesis.candidates import Candidate, candidate
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.structure import formulas, halves
from revcomp.synthesis.structure.crossed_layers import as_crossed_layers
from revcomp.synthesis.structure.hidden_rounds import as_hidden_rounds
from revcomp.synthesis.structure.peeling import Peeled, peel
from revcomp.synthesis.structure.power_maps import PowerMap, power_map
from revcomp.synthesis.structure.rounds import as_rounds
from revcomp.synthesis.structure.tower import Tower

_NARROWEST, _WIDEST_FIELD, _WIDEST_PEELED = 5, 16, 16
_SURE_FROM = 7
"""From this width, a circuit that is a fraction of a random table's cost ends the search."""
_BEAMS = {"fast": 2, "normal": 12, "high": 64}

Finding = tuple[str, PowerMap | Step | Expr]


def describe(step: Step) -> str | None:
    """What a table or an oracle's table secretly is."""
    if not isinstance(step, Table | Xor):
        return None
    if found := _finding(step):
        return found[0]
    peeled = _peeled(step, "normal") if isinstance(step, Table) else None
    return _short(peeled) if peeled else None


def _values(step: Table | Xor) -> Table | None:
    """The permutation that the step is, or that an oracle looks up."""
    if isinstance(step, Table):
        return step
    return (
        Table(values) if step.inputs == step.outputs and not collision(values := from_bits(step.columns()[0])) else None
    )


@lru_cache(maxsize=64)
def _finding(step: Table | Xor) -> Finding | None:
    if isinstance(step, Xor):
        if (
            not isinstance(step.value, Lookup)
            or step.free
            or step.inputs < _NARROWEST
            or step.outputs > 2 * step.inputs
        ):
            return None
        if 1 << step.inputs > 2 * len(step.value.table):
            return None
        if found := formulas.as_value(from_bits(step.columns()[0]), step.outputs):
            return found
    table = _values(step)
    if table is None or table.width < _NARROWEST or as_affine(table.images):
        return None
    if table.width <= _WIDEST_FIELD and (power := power_map(table.images)):
        return str(power), power
    if step is not table:
        return None
    tests = (formulas.as_update, as_rounds, as_crossed_layers, as_hidden_rounds)
    return next(filter(None, (test(table.images) for test in tests)), None)


def route(step: Table | Xor, request: Request) -> Offers:
    if not request.resources.statement or not (found := _finding(step)):
        return
    text, what = found
    if isinstance(what, PowerMap):
        candidates = _for_power(what, step, request) if what.field.degree % 2 == 0 else iter(())
    else:
        own = what if isinstance(what, Step) else _with_value(step, what)
        candidates = iter([request.solve(own, range(step.width), skip=["tabulate"])])
    yield from (_offer(each, text, step, request) for each in candidates)


def _with_value(step: Step, value: Expr) -> Xor:
    assert isinstance(step, Xor)
    return replace(step, value=value)


def _offer(found: Candidate, text: str, step: Table | Xor, request: Request) -> Candidate:
    width = step.inputs if isinstance(step, Xor) else step.width
    random_cost = request.price(2) * (1 << width) * (0.4 if request.flat or isinstance(step, Xor) else 1)
    sure = width >= _SURE_FROM and request.estimate(found.gates) < 0.6 * random_cost
    return replace(found, settled=sure, optimal=False, findings=(text, *found.findings))


def _for_power(found: PowerMap, step: Table | Xor, request: Request) -> Iterator[Candidate]:
    n = found.field.degree
    tower = Tower(found, request) if found.exponent == -1 and len(request.clean) >= n // 2 else None
    if isinstance(step, Table):
        yield candidate(tower.in_place() if tower else halves.in_place(found, request))
    elif tower:
        yield candidate(tower.oracle(step.writes))
        if len(request.clean) > n and n <= 12:
            network = replace(step, value=Network(bits(n), tower.network()))
            yield request.solve(network, range(2 * n), effort="fast", skip=["tabulate", "esop", "lookup", "quadratic"])
    else:
        there = request.solve(
            Table(found.after[found.field.power(found.before, found.exponent)]), range(n), mirrored=True
        )
        yield candidate(within(list(there.gates), [flip(n + i, i) for i in range(n)]))


@lru_cache(maxsize=64)
def _peeled(step: Table, effort: str) -> Peeled | None:
    if not _NARROWEST <= step.width <= _WIDEST_PEELED:
        return None
    return peel(step.images, max(1, _BEAMS[effort] >> max(0, step.width - 12)))


def _short(found: Peeled) -> str:
    return f"a short circuit of {found.toffolis} Toffolis" + (" around one output" if found.left else "")


def peeling(step: Table, request: Request) -> Offers:
    if found := _peeled(step, request.resources.effort):
        rest = request.solve(Table(found.tables[0]), range(step.width), effort="fast", skip=["peeling"])
        gates = Gates.join([Gates.of(found.ends[1]), rest.gates, Gates.of(found.ends[0][::-1])])
        yield _offer(candidate(gates), _short(found), step, request)
