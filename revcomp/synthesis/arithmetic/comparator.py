"""Compares two registers in place, with no ancilla.

a < b is the carry out of ~a + b. To flip a wire by it takes the adder's carry chain and its undoing: 2n-1 Toffolis
(Takahashi, Tani and Kunihiro, arXiv:0910.2530). To control other gates the carry must lie on a wire, so we use a
chain of in-place majorities, as Cuccaro et al. do (quant-ph/0410184).
"""

from __future__ import annotations

from typing import NamedTuple

from revcomp.circuit.gate import FRAME, Gate, around, flip, with_role, within
from revcomp.function.expression import Bits, Const, Expr, Op, support
from revcomp.function.steps import Xor
from revcomp.synthesis.arithmetic.adders import carry_chain
from revcomp.synthesis.request import Offers, Request, draft


class Term(NamedTuple):
    """`weight` times the AND of the `controls`, read between the `frame` gates and their undoing."""

    frame: list[Gate]
    controls: list[int]
    weight: int


def route(step: Xor, request: Request) -> Offers:
    condition, target = step.value, step.inputs
    match condition:
        case (
            Op("if", (inner, Const(1), Const(0))) | Op("!=", (Op() as inner, Const(0))) | Op("join", (inner, Const(1)))
        ):
            condition = inner
    if step.outputs != 1:
        return
    if (found := _strict(condition)) and len(found[0]) == len(found[1]) > 1:
        a, b, negated = found
        carry = [flip(target, a[-1]), *within(carry_chain(a, b), [flip(target, a[-1], b[-1])])]
        yield draft(around(with_role(FRAME, map(flip, a)), carry) + [flip(target)] * negated)
    elif terms := comparison_terms(condition):
        yield draft(gate for term in terms for gate in around(term.frame, [flip(target, *term.controls)]))


def comparison_terms(condition: Expr) -> list[Term]:
    """The terms of a comparison of two registers, perhaps joined by `and` with single bits. Empty for other forms."""
    extra, rest = [], []
    for part in condition.args if isinstance(condition, Op) and condition.name == "and" else [condition]:
        match part:
            case Bits((wire,)):
                extra.append(wire)
            case Op("not", (Bits((wire,)),)):
                extra.append(~wire)
            case _:
                rest.append(part)
    if (
        len(rest) != 1
        or not (found := _strict(rest[0]))
        or len(support(condition)) != len(extra) + len(found[0] + found[1])
    ):
        return []
    a, b, negated = found
    n = min(len(a), len(b))
    terms = _below(a[:n], b[:n], [~wire for wire in a[n:] + b[n:]])
    if len(b) > n:  # Any high bit of b settles it.
        terms += [Term([], [], 1), Term([], [~wire for wire in b[n:]], -1)]
    if negated:
        terms = [Term([], [], 1), *(term._replace(weight=-term.weight) for term in terms)]
    return [term._replace(controls=extra + term.controls) for term in terms]


def _strict(condition: Expr) -> tuple[tuple[int, ...], tuple[int, ...], bool] | None:
    """`(a, b, negated)` if the condition is a < b or its opposite, on registers that share no wire."""
    match condition:
        case Op("<" | ">" | "<=" | ">=" as name, (Bits(a), Bits(b))) if len({*a, *b}) == len(a + b):
            return (a, b, "=" in name) if name in ("<", ">=") else (b, a, "=" in name)
    return None


def _below(a: tuple[int, ...], b: tuple[int, ...], controls: list[int]) -> list[Term]:
    if len(a) == 1:
        return [Term([], [*controls, ~a[0], b[0]], 1)]
    # The chain takes b[0] as its first carry and leaves the last there. That is too many exactly when the registers
    # are equal and odd.
    chain, differ = [flip(wire) for wire in a[1:]], []
    for x, y in zip(a[1:], b[1:], strict=True):
        chain += [flip(x, b[0]), flip(y, b[0]), flip(b[0], x, y)]
        differ.append(flip(y, x))
    equal_and_odd = [*controls, a[0], b[0], *(~y for y in b[1:])]
    return [Term(with_role(FRAME, chain), [*controls, b[0]], 1), Term(with_role(FRAME, differ), equal_and_odd, -1)]
