"""Adds a constant when there are too few clean wires for its carries.

A constant with few signed digits is a few increments. Any other goes by halves (Häner, Roetteler and Svore,
arXiv:1611.07995): add the low half's carry to the high half, then each half of the constant to its own. That takes
O(n log n) Toffolis with one wire, which may be borrowed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import FRAME, Gate, around, flip, inverse, wire_of, with_role
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Bits, Const, applied, combined, provided, support
from revcomp.ir.operations import Op
from revcomp.synthesis.arithmetic.counters import increment_if
from revcomp.synthesis.arithmetic.terms import Term, signed_digits
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Request

_FEW_DIGITS, _SHORT, _SHORTEST_HALVED = 4, 8, 4


def by_increments(value: int, controls: Sequence[int], y: Sequence[int], request: Request) -> Iterator[Gates]:
    digits = signed_digits(value, len(y))
    if len(digits) > _FEW_DIGITS and len(y) > _SHORT:
        return
    wires, nots = [*map(wire_of, controls)], with_role(FRAME, [flip(~c) for c in controls if c < 0])
    gates: list[Gate] = []
    for i, sign in digits:
        once = increment_if(wires, y[i:], request.clean, request)
        gates += once if sign > 0 else inverse(once)
    yield Gates.of(around(nots, gates))
    if controls and len(y) <= _SHORT:
        gates = []
        for i, sign in digits:
            cascade = [flip(y[j], *y[i:j], *controls) for j in reversed(range(i, len(y)))]
            gates += cascade if sign > 0 else inverse(cascade)
        yield Gates.of(gates)


def worth_halving(term: Term, y: Sequence[int], request: Request, has_other: bool) -> bool:
    digits = signed_digits(term.weight, len(y))
    return not has_other or (len(digits) > 2 and len(y) - digits[0][0] > max(_SHORTEST_HALVED, len(request.clean) + 3))


def by_halves(term: Term, y: Sequence[int], builder: PlanBuilder) -> None:
    value, condition = term.weight % (1 << len(y)), term.condition
    zeros = (value & -value).bit_length() - 1
    value, y = value >> zeros, y[zeros:]
    if not builder.spare and not (borrowed := builder.idle([*y, *support(condition)], 1)):
        builder.add(y, provided(condition, Const(1)))  # Adding an even constant leaves the lowest wire idle.
        builder.add(y[1:], provided(condition, Const(value >> 1)))
        return
    is_crowded = len(y) > _SHORT and len(builder.idle(y, 2)) < 2
    half = (len(y) + 1 + is_crowded) // 2  # Then the low half must lend a wire for the carry, and each high bit.
    low, high, low_value = y[:half], y[half:], value % (1 << half)
    carry = combined(Op.AND, [*term.tests, applied(Op.GE, Bits(tuple(low)), Const((1 << half) - low_value))])
    with builder.frame() as act:
        if builder.spare:
            flag = builder.held(carry, 1)
            act()
            builder.add(high, flag)
        else:
            builder.xor(high, provided(flag := Bits(tuple(borrowed)), Const(-1)))
            act()
            builder.add(high, flag, minus=True)
            with builder.frame() as toggled:
                builder.xor(borrowed, carry)
                toggled()
                builder.add(high, flag)
    for wires, part in ((low, low_value), (high, value >> half)):
        builder.add(wires if part else (), provided(condition, Const(part)))
