"""y ^= a + b >= c, and any other comparison of three operands, without writing a sum down.

The test is the sign of a + b + ~c + 1. Two carry chains run side by side. The first is that of a + b, whose sum bits
are then parities of wires. The second adds those to ~c:

    a, b, carry ──⊕── sum bit ──MAJ── ⊕ ──MAJ── next carry
    ~c, second carry ───────────┘└── next second carry

With measurement that takes 2n Toffolis on 2n clean wires, and one more for each wire short of that, down to n wires.
Without, it takes 4n.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revcomp.circuit.gate import COMPUTE, FRAME, Gate, around, flip, with_role
from revcomp.gadgets import adders
from revcomp.ir.expression import Apply, Const, Expr, applied
from revcomp.ir.operations import OR_EQUAL, Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import ON, Digit, digits, negated, signal_of, wires_of
from revcomp.logic.xor_and import UNIT
from revcomp.synthesis.arithmetic.terms import terms_of


class Sum(NamedTuple):
    """Three words of one length, and two more bits. The test holds if the top bit of their sum is 0."""

    words: list[list[Digit]]
    carries: list[Digit]


def as_sum(test: Expr) -> Sum | None:
    if not isinstance(test, Apply) or test.op not in (Op.LT, Op.GT, Op.LE, Op.GE):
        return None
    larger, smaller = test.args if test.op in (Op.GT, Op.GE) else test.args[::-1]
    difference = applied(Op.ADD, larger, applied(Op.NEG, smaller), Const(0 if test.op in OR_EQUAL else -1))
    least, most = bounds(difference)
    if not least < 0 <= most:
        return None
    width = 1 + max(most, ~least).bit_length()
    words, carries, constant = list[list[Digit]](), list[Digit](), 0
    for term in terms_of(difference, 1 << width):
        if not term.factors and not term.tests:
            constant += term.weight
            continue
        if (word := digits(term._replace(weight=abs(term.weight)).value, width)) is None:
            return None
        if abs(term.weight) == 1 and all(digit is None for digit in word[1:]):
            carries.append(word[0] if term.weight > 0 else negated(word[0]))
            constant -= term.weight < 0
        else:
            words.append(word if term.weight > 0 else [*map(negated, word)])
            constant += term.weight < 0
    if 0 <= constant <= 2 - len(carries):
        carries += [ON] * constant
    else:
        words.append([ON if constant >> i & 1 else None for i in range(width)])
    if len(words) != 3 or len(carries) > 2:
        return None
    return Sum(sorted(words, key=lambda word: -len({*wires_of(word)})), [*carries, None, None][:2])


def flip_unless_negative(total: Sum, target: int, clean: Sequence[int], eager: bool) -> list[Gate] | None:
    """None if the clean wires are too few. If `eager`, the first chain too takes all that it can."""
    (a, b, c), (carry, second) = total
    n = len(a) - 1
    if len(clean) < n:
        return None
    found = adders.chain(a[:n], b[:n], carry, clean[n:], eager, False, [a[n], b[n], *c, second])
    if found is None:
        return None
    links, carry, _ = found
    gates: list[Gate] = []
    for i, link in enumerate(links):
        if c[i] != second:
            if (formed := _on_one_wire([a[i], b[i], link.carry], wires_of([c[i], second]))) is None:
                return None
            frame, digit = formed
            gates += around(frame, with_role(FRAME, adders.flip_by_majority(clean[i], [digit, c[i], second], COMPUTE)))
            second = clean[i]
        gates += link.forward
    top = [gate for digit in (a[n], b[n], c[n], carry, second, ON) for gate in adders.flip_by(target, digit)]
    return around(gates, top)


def _on_one_wire(terms: Sequence[Digit], kept: Sequence[int]) -> tuple[list[Gate], Digit] | None:
    """CNOTs after which one digit is the XOR of the terms. They do not change the wires `kept`."""
    parity = signal_of(terms[0]) ^ signal_of(terms[1]) ^ signal_of(terms[2])
    wires = sorted(parity - {UNIT}, key=lambda wire: (wire not in kept, wire))
    if not wires:
        return [], ON if parity else None
    *others, host = wires
    if others and host in kept:
        return None
    return with_role(FRAME, [flip(host, wire) for wire in others]), ~host if UNIT in parity else host
