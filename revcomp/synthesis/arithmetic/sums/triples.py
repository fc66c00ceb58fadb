"""Counts bits with no clean wire, at about two Toffolis each.

Three bits add up to their parity plus twice their majority. A full adder needs a fourth wire to hold both, but either
alone can be made in place: the parity by CNOTs, and the majority by Cuccaro's MAJ gate.

    a ──⊕──⊕──┤ count ├──⊕──⊕────●──●──⊕──┤ count, ├──⊕──●──●──
    b ──●──│─────────────│──●────⊕──│──●──┤  twice ├──●──│──⊕──
    c ─────●─────────────●──────────⊕──●──────────────●──⊕─────

So all the triples' parities are counted, and then all their majorities. For n bits that takes
T(n) = 2n/3 + 2T(n/3) Toffolis, which is 2n and a lower order for the last few bits of each branch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from revcomp.circuit.gate import wire_of
from revcomp.ir.expression import applied, combined
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import Digit, spelt, wires_of
from revcomp.synthesis.arithmetic.terms import Term
from revcomp.synthesis.plans import PlanBuilder

_MOST_WEIGHTS = 12
"""The others are planned anew after each weight. More of them are left to go by the digits of their weights."""


def ways(terms: Sequence[Term], y: Sequence[int], empty: bool, spare: int) -> Iterator[Callable[[PlanBuilder], object]]:
    """For y += the terms, or y = them if it is `empty`, when more bits share a weight than full adders could count."""
    columns: dict[int, dict[int, tuple[Term, Digit]]] = defaultdict(dict)
    for term in terms:
        if (literal := term.literal) is not None:
            columns[term.weight][wire_of(literal)] = term, literal
    column = list(max(columns.values(), key=len, default={}).values())
    if len(column) >= spare + 3 and len(columns) <= _MOST_WEIGHTS:
        chosen = dict(column[: len(column) // 3 * 3])
        rest = [term for term in terms if term not in chosen]
        yield partial(_by_triples, list(chosen.values()), column[0][0].weight, rest, y, empty)


def _by_triples(
    bits: Sequence[Digit], weight: int, rest: Sequence[Term], y: Sequence[int], empty: bool, builder: PlanBuilder
) -> None:
    a, b, c = (list(bits[i::3]) for i in range(3))
    hosts = [Term(weight, (), (spelt([digit]),)) for digit in a]
    changed = spelt(bits).reads
    with builder.frame() as act:
        builder.xor(wires_of(a), applied(Op.XOR, spelt(b), spelt(c)))
        act()
        _add([*hosts, *(term for term in rest if not term.value.reads & changed)], y, empty, builder)
    _add([term for term in rest if term.value.reads & changed], y, False, builder)
    with builder.frame() as act:
        builder.xor(wires_of(b), spelt(a))
        builder.xor(wires_of(c), spelt(a))
        builder.xor(wires_of(a), applied(Op.BIT_AND, spelt(b), spelt(c)))
        act()
        _add(hosts, y[1:], False, builder)


def _add(terms: Sequence[Term], y: Sequence[int], empty: bool, builder: PlanBuilder) -> None:
    if terms:
        least, most = bounds(value := combined(Op.ADD, [term.value for term in terms]))
        if empty:
            builder.load(y[: None if least < 0 else most.bit_length()], value)
        else:
            builder.add(y, value)
