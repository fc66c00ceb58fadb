"""y ^= f(x) for outputs of degree two, with no ancilla and the fewest Toffolis that one output can have.

By Dickson's theorem, a quadratic form of rank 2r is a sum of r products of parities, plus an affine part. Each product
is one Toffoli between CNOTs. The majority of three bits, ab ⊕ ac ⊕ bc, is (a ⊕ c)(b ⊕ c) ⊕ c:

    a ──⊕─────●─────⊕─────
    b ──┼──⊕──●──⊕──┼─────
    c ──●──●──┼──●──●──●──
    y ────────⊕────────⊕──
"""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from revcomp.circuit.gate import Gate, around, fan_out, flip
from revcomp.ir.expression import Lookup, operation_of, walk
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Xor
from revcomp.logic.blast import blast
from revcomp.logic.facts import normal_form
from revcomp.logic.xor_and import ONE, UNIT, NoLogicForm, Signal, XorAndGraph
from revcomp.support.arrays import ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.networks.xag import product_of
from revcomp.synthesis.request import Offers, Request

Form = set[frozenset[int]]
"""A polynomial's monomials, each a set of at most two inputs."""

_WIDEST_TABLE, _WIDEST, _MOST_OUTPUTS = 16, 256, 256
_MOST_MONOMIALS = 1 << 20
_CARRYING = (
    Op.ADD,
    Op.MUL,
    Op.MOD,
    Op.FLOOR_DIV,
    Op.POWER,
    Op.POW_MOD,
    Op.DIVMOD,
    Op.POPCOUNT,
    Op.LT,
    Op.LE,
    Op.GT,
    Op.GE,
    Op.MIN,
    Op.MAX,
)
"""On wide operands these have a higher degree, which is slow to find out."""


def route(step: Xor, request: Request) -> Offers:
    if step.inputs > _WIDEST or step.outputs > _MOST_OUTPUTS:
        return
    names = {operation_of(node) for node in walk(step.value)}
    listed = request.resources.statement or isinstance(step.value, Lookup)
    tabled = step.inputs <= (_WIDEST_TABLE if listed else _WIDEST_TABLE // 2)
    if not tabled and not names.isdisjoint(_CARRYING):
        return
    forms = _from_table(step) if tabled else _from_logic(step)
    if forms is not None:
        yield candidate(quadratic_gates(dict(enumerate(forms, step.inputs))))


def quadratic_gates(forms: Mapping[int, Form]) -> list[Gate]:
    """Gates that XOR each form onto its wire."""
    gates, readers = [], defaultdict[tuple[Signal, Signal], list[int]](list)
    for target, form in forms.items():
        affine = {min(monomial, default=UNIT) for monomial in form if len(monomial) < 2}
        for left, right in _products(form):
            readers[left, right].append(target)
            affine ^= left & right
        gates += [flip(target) if term == UNIT else flip(target, term) for term in sorted(affine)]
    for factors, targets in readers.items():
        if product := product_of(factors, {}):
            gates += around(product[0], fan_out(targets, [flip(targets[0], *product[1])]))
    return gates


def _products(form: Form) -> Iterator[tuple[Signal, Signal]]:
    """Pairs of parities whose products have the form's monomials of degree two. Short ones come first."""
    partners: dict[int, set[int]] = defaultdict(set)
    for i, j in (monomial for monomial in form if len(monomial) == 2):
        partners[i].add(j)
        partners[j].add(i)
    while live := [(len(others), i) for i, others in partners.items() if others]:
        i = min(live)[1]
        j = min((len(partners[j]), j) for j in partners[i])[1]
        left, right = frozenset(partners[j]), frozenset(partners[i])
        for own, other in ((left, right), (right, left)):
            for k in own:
                partners[k] ^= other
        yield left, right


def _from_table(step: Xor) -> list[Form] | None:
    monomials = [np.flatnonzero(column) for column in normal_form(step.columns()[0])]
    if any((np.bitwise_count(masks) > 2).any() for masks in monomials):
        return None
    return [{frozenset(ones(mask)) for mask in masks.tolist()} for masks in monomials]


def _from_logic(step: Xor) -> list[Form] | None:
    """The outputs' forms, if each AND in the expression is of two parities of inputs."""
    graph, work = XorAndGraph(step.inputs), 0
    with contextlib.suppress(NoLogicForm):
        signals = blast(graph, step.value, step.outputs)
        known: dict[int, Form] = {}

        def form_of(signal: Signal) -> Form:
            form: Form = set()
            for term in signal:
                form ^= known[term] if term in known else {frozenset([term]) - ONE}
            return form

        for term in graph.cone(signals):
            (left, right, *more), plus = graph.nodes[term].factors, graph.nodes[term].plus
            if more or max(left | right) >= step.inputs:
                return None
            known[term] = form_of(plus)
            if (work := work + len(known[term]) + len(left) * len(right)) > _MOST_MONOMIALS:
                return None
            for monomial in (frozenset([i, j]) - ONE for i in left for j in right):
                known[term] ^= {monomial}
        return [form_of(signal) for signal in signals]
    return None
