"""y ^= f(x) for logic with no word structure: take out ANDs, then pebble what is left on the clean wires."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Apply, Bits, Const, Cover, Expr, Lookup, Network, bits, walk
from revcomp.ir.network import TRUE, Builder, LogicNetwork
from revcomp.ir.operations import BITWISE, Op
from revcomp.ir.steps.updates import Load, Xor
from revcomp.logic.blast import blast
from revcomp.logic.xor_and import UNIT, NoLogicForm, Signal, XorAndGraph
from revcomp.support.arrays import all_inputs, ones
from revcomp.synthesis.candidates import Candidate, candidate
from revcomp.synthesis.networks import layout
from revcomp.synthesis.networks.fewer_ands import best_of_several, local_stages, optimized
from revcomp.synthesis.request import Offers, Request, TooFewClean

_LOGICAL = (*BITWISE, Op.NOT, Op.AND, Op.OR, Op.IF, Op.JOIN, Op.EQ, Op.NE, Op.SHIFT_LEFT, Op.SHIFT_RIGHT)
_FEWEST_ANDS, _MOST_ANDS = 4, 20_000
"""An expression's graph is taken on only within these sizes. A file's is at any."""
_WIDEST_LOOKUP, _WIDEST_CONE, _TABLED = 6, 12, 16
_WIDTHS = (2, 64)
"""The most factors in a product: first as in the network, and then as many as save wires."""
_LEVELS, _WORK_PER_AND, _MANY_ANDS = 3, 2000, 800
_PRACTICAL_COST, _MOST_COST = 16, 256
"""Toffolis for each AND, with no budget given and with one."""
_WORTH_RESTARTS = 20
_LITTLE_GAINED = 0.9
"""If rewriting leaves this share of the ANDs, the network as it was written may be the easier to pebble."""

_Fitted = tuple[LogicNetwork, layout.Schedule]


def route(step: Xor, request: Request) -> Offers:
    """A cover has a route of its own, which comes back here if its sum of cubes turns out dear."""
    if request.chosen or not isinstance(step.value, Cover):
        yield from as_network(step, request)


def as_network(step: Xor, request: Request) -> Iterator[Candidate]:
    given = isinstance(step.value, Network)
    if (
        not given
        and not request.chosen
        and not (request.resources.statement and len(request.clean) > 1 and _is_logic(step))
    ):
        return
    if (logic := logic_of(step.value, step.inputs, step.outputs)) is None:
        return
    if not given and not request.chosen and not _has_depth(logic):
        return
    zeros, clean, wide = (
        isinstance(step, Load) and not request.resources.sealed,
        len(request.clean),
        step.inputs > _TABLED,
    )
    quick, effort = optimized(logic, "fast", request.seed), request.resources.effort
    start, worth_restarts = logic, logic.ands >= _WORTH_RESTARTS and not isinstance(step.value, Lookup)
    if worth_restarts and (luckier := best_of_several(logic, request.seed)) is not quick:
        start = quick = luckier
    pebbled = request.practical and quick.ands > _MANY_ANDS  # The search for the fewest wires then takes the time.
    effort = "brief" if effort == "normal" and (pebbled or not (given or request.chosen)) else effort
    if effort == "normal" and not request.chosen and _loses_to_a_table(logic, clean, request.seed):
        effort = "brief"
    levels = 1 if request.practical or not (wide or request.chosen) else _LEVELS
    most = (_PRACTICAL_COST if request.practical else _MOST_COST) * (quick.ands + 64)
    fitting = partial(_fitting, zeros=zeros, levels=levels, most=most)
    found = fitting(quick, clean)
    if quick.ands >= _LITTLE_GAINED * logic.ands and quick is not logic and not _any_direct(found):
        found = _cheapest_two(found + fitting(logic, clean))
    if effort != "fast" and (found or 4 * clean * clean > max(4, quick.ands)):
        searched = optimized(start if effort == "brief" else logic, effort, request.seed)  # A long one needs no luck.
        best = fitting(quick if quick.ands < searched.ands else searched, clean)
        if given and effort != "brief" and not _any_direct(best):  # The fewest ANDs can be hard to pebble.
            stages = [each for stage in local_stages(logic, request.seed) for each in fitting(stage, clean)]
            found = _cheapest_two(stages + found)
        found = best + found
    for rewritten, schedule in found[:4]:
        made = candidate(layout.gates_of(schedule, step.writes, request.clean, zeros), settled=given and wide)
        follows = replace(step, value=Network(bits(step.inputs), rewritten), free=None)
        yield replace(
            made, work=_WORK_PER_AND * logic.ands * (6 if effort in ("normal", "high") else 1), follows=follows
        )
        if layout.is_direct(schedule):
            return
    if found or not given:
        return
    if cones := list(_by_cones(logic, request)):
        yield candidate(Gates.join([cone.gates for cone in cones]), uses=cones)
    elif wide or request.chosen:
        more = _least(lambda wires: bool(fitting(quick, wires)), clean) - clean
        raise TooFewClean("revcomp needs more clean ancillas to hold this network's signals", more)


def _any_direct(found: Sequence[_Fitted]) -> bool:
    return any(layout.is_direct(schedule) for _, schedule in found)


def _cheapest_two(found: Sequence[_Fitted]) -> list[_Fitted]:
    return sorted(found, key=lambda each: layout.products(each[1]))[:2]


def _loses_to_a_table(logic: LogicNetwork, clean: int, seed: int) -> bool:
    """Whether a brief search leaves it far dearer than a look-up, which takes about 2√(entries · outputs) ANDs."""
    if logic.inputs > _WIDEST_CONE:
        return False
    half = math.isqrt(len(logic.outputs) << logic.inputs)
    return clean >= half and optimized(logic, "brief", seed).ands > 2.6 * half


def _is_logic(step: Xor) -> bool:
    if isinstance(step.value, Lookup):
        return step.inputs <= _WIDEST_LOOKUP
    return all(
        isinstance(n, Bits | Const | Cover) or (isinstance(n, Apply) and n.op in _LOGICAL) for n in walk(step.value)
    )


def _has_depth(logic: LogicNetwork) -> bool:
    """Whether it is more than a few ANDs for each output, or one tree of them. Other routes do those as well."""
    reads = len({literal >> 1 for gate in logic.gates for literal in gate[1:] if literal >> 1 <= logic.inputs})
    return max(_FEWEST_ANDS, reads, 2 * len(logic.outputs)) <= logic.ands


@lru_cache(maxsize=64)
def logic_of(value: Expr, inputs: int, outputs: int) -> LogicNetwork | None:
    builder = Builder(inputs)
    if isinstance(value, Network):
        results = builder.include(value.logic, (2 * wire + 2 for wire in value.source.wires))
        return builder.logic([*results, *[0] * outputs][:outputs])
    with contextlib.suppress(NoLogicForm):
        graph = XorAndGraph(inputs, most_nodes=_MOST_ANDS)
        return logic_under(graph, blast(graph, value, outputs))
    return None


def logic_under(graph: XorAndGraph, signals: Sequence[Signal]) -> LogicNetwork:
    builder, known = Builder(graph.inputs), {UNIT: TRUE} | {wire: 2 * wire + 2 for wire in range(graph.inputs)}

    def literal(signal: Signal) -> int:
        return builder.parity(known[term] for term in sorted(signal))

    for term in graph.cone(signals):
        node = graph.nodes[term]
        known[term] = builder.xor(builder.every(map(literal, node.factors)), literal(node.plus))
    return builder.logic([*map(literal, signals)])


@lru_cache(maxsize=256)
def _fitting(logic: LogicNetwork, clean: int, zeros: bool, levels: int, most: int) -> list[_Fitted]:
    found = []
    for widest in _WIDTHS:
        if schedule := layout.schedule(logic, clean, zeros, widest, levels, most):
            found.append((logic, schedule))
            if layout.is_direct(schedule):
                break
    return found


def _least(fits: Callable[[int], bool], failed: int) -> int:
    enough = failed + 1
    while not fits(enough):
        failed, enough = enough, 2 * enough
    while enough - failed > 1:
        middle = (failed + enough) // 2
        failed, enough = (failed, middle) if fits(middle) else (middle, enough)
    return enough


def _by_cones(logic: LogicNetwork, request: Request) -> Iterator[Candidate]:
    """Each output as a table of the inputs that it reads, if those are few. A table needs no clean wire."""
    reads = [0, *(1 << wire for wire in range(logic.inputs))]
    for _, a, b in logic.gates:
        reads.append(reads[a >> 1] | reads[b >> 1])
    if logic.inputs <= _WIDEST_CONE or max(reads[out >> 1].bit_count() for out in logic.outputs) > _WIDEST_CONE:
        return
    for i, out in enumerate(logic.outputs):
        wires = ones(reads[out >> 1])
        states = np.zeros((logic.inputs, 1 << len(wires)), np.uint8)
        states[wires] = all_inputs(len(wires))
        table = logic.only([i]).run(states)[0].astype(np.int64)
        value = Lookup(table, bits(len(wires))) if wires else Const(int(table[0]))
        yield request.solve(Xor(len(wires), 1, value), [*wires, logic.inputs + i], effort="fast", skip=["network"])
