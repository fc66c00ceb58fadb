"""A comparison of two registers as a sum of products, each of which can control other gates with no ancilla.

For that the carry must lie on a wire, so we use a chain of in-place majorities (Cuccaro et al., quant-ph/0410184).
"""

from __future__ import annotations

from typing import NamedTuple

from revcomp.circuit.gate import FRAME, Gate, flip, with_role
from revcomp.ir.expression import Apply, Bits, Expr, support
from revcomp.ir.operations import OR_EQUAL, Op


class FramedProduct(NamedTuple):
    """`weight` times the AND of the `controls`, read between the `frame` gates and their undoing."""

    frame: list[Gate]
    controls: list[int]
    weight: int


def comparison_terms(condition: Expr) -> list[FramedProduct]:
    """The terms of a comparison of two registers, perhaps joined by `and` with single bits. Empty for other forms."""
    extra, rest = [], []
    for part in condition.args if isinstance(condition, Apply) and condition.op == Op.AND else [condition]:
        match part:
            case Bits((wire,)):
                extra.append(wire)
            case Apply(Op.NOT, (Bits((wire,)),)):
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
        terms += [FramedProduct([], [], 1), FramedProduct([], [~wire for wire in b[n:]], -1)]
    if negated:
        terms = [FramedProduct([], [], 1), *(term._replace(weight=-term.weight) for term in terms)]
    return [term._replace(controls=extra + term.controls) for term in terms]


def _strict(condition: Expr) -> tuple[tuple[int, ...], tuple[int, ...], bool] | None:
    """`(a, b, negated)` if the condition is a < b or its opposite, on registers that share no wire."""
    match condition:
        case Apply(Op.LT | Op.GT | Op.LE | Op.GE as op, (Bits(a), Bits(b))) if len({*a, *b}) == len(a + b):
            return (a, b, op in OR_EQUAL) if op in (Op.LT, Op.GE) else (b, a, op in OR_EQUAL)
    return None


def _below(a: tuple[int, ...], b: tuple[int, ...], controls: list[int]) -> list[FramedProduct]:
    if len(a) == 1:
        return [FramedProduct([], [*controls, ~a[0], b[0]], 1)]
    # The chain takes b[0] as its first carry and leaves the last there. That is too many exactly when the registers
    # are equal and odd.
    chain, differ = [flip(wire) for wire in a[1:]], []
    for x, y in zip(a[1:], b[1:], strict=True):
        chain += [flip(x, b[0]), flip(y, b[0]), flip(b[0], x, y)]
        differ.append(flip(y, x))
    equal_and_odd = [*controls, a[0], b[0], *(~y for y in b[1:])]
    return [
        FramedProduct(with_role(FRAME, chain), [*controls, b[0]], 1),
        FramedProduct(with_role(FRAME, differ), equal_and_odd, -1),
    ]
