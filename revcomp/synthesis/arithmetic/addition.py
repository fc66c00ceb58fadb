"""y += value at any width, with no table.

A sum of shifted registers, products and constants becomes a list of additions. Each takes the cheapest adder or
incrementer that the spare wires allow, and none needs a clean wire. Any other value is computed on clean wires,
added and uncomputed.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from revcomp.circuit.gate import FRAME, Gate, around, flip, inverse, with_role, within
from revcomp.circuit.gates import Gates
from revcomp.function.blast import blast
from revcomp.function.expression import Bits, Const, Expr, Op, bits, op
from revcomp.function.logic import Graph, NoLogicForm
from revcomp.function.steps import Add, When, Xor
from revcomp.support import limits
from revcomp.support.arrays import ones
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.arithmetic import adders, incrementers
from revcomp.synthesis.request import Offers, Request, TooFewClean, draft

_WIDEST_CASCADE = 2048


class _Addend(NamedTuple):
    """`factor` times the product of up to two registers."""

    factor: int
    registers: tuple[tuple[int, ...], ...] = ()


def route(step: Add, request: Request) -> Offers:
    y = range(step.inputs, step.width)
    addends = _addends(step.value)
    if addends is not None:
        yield draft(Gates.join([part for addend in addends for part in _add(addend, y, request)]))
    if addends is None or any(len(addend.registers) > 1 for addend in addends):
        yield from _computed(step, y, request, required=addends is None)


def signed_digits(value: int, width: int) -> list[tuple[int, int]]:
    """The fewest `(position, ±1)` whose powers of two add up to the value, modulo 2^width."""
    value %= 1 << width
    changes = (3 * value ^ value) >> 1
    return [(i, 1 if 3 * value >> i + 1 & 1 else -1) for i in ones(changes) if i < width]


def _addends(expr: Expr) -> list[_Addend] | None:
    match expr:
        case Const(value):
            return [_Addend(value)]
        case Bits(wires):
            return [_Addend(1, (wires,))]
        case Op("neg", (inner,)):
            return _addends(op("*", Const(-1), inner))
        case Op("<<", (inner, Const(by))) if 0 <= by <= limits.INTEGER_SIZE.most:
            return _addends(op("*", Const(1 << by), inner))
        case Op("+" | "*" as name, args):
            total = [] if name == "+" else [_Addend(1)]
            for arg in args:
                if (found := _addends(arg)) is None or len(total) * len(found) > 1 << 16:
                    return None
                products = (_Addend(a.factor * b.factor, a.registers + b.registers) for a in total for b in found)
                total = total + found if name == "+" else list(products)
            read = [[wire for register in addend.registers for wire in register] for addend in total]
            simple = all(len(a.registers) <= 2 and len({*w}) == len(w) for a, w in zip(total, read, strict=True))
            return total if simple else None
    return None


def _add(addend: _Addend, y: Sequence[int], request: Request) -> Iterator[Gates]:
    if not addend.registers:
        yield Gates.of(_constant(addend.factor % (1 << len(y)), y, request))
        return
    *multiplier, a = sorted(addend.registers, key=len)
    digits = signed_digits(addend.factor, len(y))
    limits.CONSTRUCTION.check(
        8 * len(y) * len(digits) * len(multiplier[0] if multiplier else [0]), "this sum would take about"
    )
    for shift, sign in digits:
        for i, control in enumerate(multiplier[0][: len(y) - shift]) if multiplier else [(0, None)]:
            high = y[shift + i :]
            if control is None:
                gates = Gates.of(_register(a[: len(high)], high, request))
            else:
                step = Add(len(a), len(high), bits(len(a)))
                gates = request.solve(step, [*a, *high], controls=[control], skip=["tabulate"]).gates
            yield gates if sign > 0 else gates.inverse()


def _idle(request: Request, *used: Sequence[int]) -> list[int]:
    taken = {wire for wires in used for wire in wires}
    return [wire for wire in range(request.dirty.stop) if wire not in taken]


def _cheapest(options: list[list[Gate]], request: Request) -> list[Gate]:
    return min(options, key=request.estimate) if len(options) > 1 else options[0]


def increment(x: Sequence[int], clean: Sequence[int], dirty: Sequence[int], request: Request) -> list[Gate]:
    """x += 1. `dirty` lists every wire that may be borrowed, clean ones included."""
    n = len(x)
    options = [incrementers.increment_directly(x)] if n <= (_WIDEST_CASCADE if request.flat else 12) else []
    if n > 3 and not (options and request.flat):
        if len(clean) >= n - 3:
            options.append(incrementers.increment_with_carries(x, clean))
        elif len(clean) >= incrementers.flags_needed(n):
            options.append(incrementers.increment_with_flags(x, clean))
        elif len(dirty) >= n:
            options.append(incrementers.increment_borrowing_many(x, dirty))
        else:
            options += [incrementers.increment_with_guard(x, dirty[0])] if dirty else []
            if not dirty or len(dirty) >= n - 2:
                options.append([flip(x[-1], *x[:-1]), *increment(x[:-1], clean, [*dirty, x[-1]], request)])
    return _cheapest(options, request)


def _increment_if(controls: Sequence[int], x: Sequence[int], request: Request) -> list[Gate]:
    """x += the AND of one or two wires, by counting them as its lowest bits and then putting them back."""
    through = increment([*controls, *x], request.clean, _idle(request, controls, x), request)
    return through + inverse(incrementers.increment_directly(controls))


def _register(a: Sequence[int], y: Sequence[int], request: Request) -> list[Gate]:
    n = len(a)
    if n == len(y):
        return adders.add(a, y)
    if n == 1:
        return _increment_if(a, y, request)
    low, high = y[:n], y[n:]
    if len(high) == 1:
        return [flip(y[n], a[-1]), *adders.add(a, low, [flip(y[n], a[-1], low[-1])])]
    # The carry out is the top bit of a, moved the other way if the chain's top two wires are both 1.
    complement = with_role(FRAME, [flip(wire, a[-1]) for wire in high])
    carry = around(complement, adders.add(a, low, _increment_if([a[-1], low[-1]], high, request)))
    options = [_increment_if(a[-1:], high, request) + carry]
    if len(request.clean) >= len(high):
        options.append(adders.add([*a, *request.clean[: len(high)]], y))
    elif len(padding := _idle(request, a, y)[: len(high)]) == len(high):
        options.append(adders.add([*a, *padding], y) + inverse(adders.add(padding, high)))
    return _cheapest(options, request)


def _constant(value: int, y: Sequence[int], request: Request) -> list[Gate]:
    if not value:
        return []
    zeros = (value & -value).bit_length() - 1
    value, y = value >> zeros, y[zeros:]
    digits, options = signed_digits(value, len(y)), []
    if len(digits) <= 4 or len(y) <= 8:
        steps = [(increment(y[i:], request.clean, _idle(request, y[i:]), request), sign) for i, sign in digits]
        options.append([gate for gates, sign in steps for gate in (gates if sign > 0 else inverse(gates))])
    if len(digits) > 1 and len(request.clean) >= len(y):
        load = with_role(FRAME, [flip(request.clean[i]) for i in ones(value)])
        options.append(around(load, adders.add(request.clean[: len(y)], y)))
    elif len(digits) > 2 and len(y) > 4:
        options.append(_constant_by_halves(value, y, request))
    return _cheapest(options, request)


def _constant_by_halves(value: int, y: Sequence[int], request: Request) -> list[Gate]:
    """Häner, Roetteler and Svore, arXiv:1611.07995: add the low half's carry to the high half, then recurse."""
    idle = _idle(request, y)
    if not idle:  # Adding an even constant leaves the lowest wire idle.
        return increment(y, (), (), request) + _constant(value - 1, y, request)
    half = (len(y) + 1) // 2
    low, high, low_value = y[:half], y[half:], value % (1 << half)
    flag = request.clean[0] if request.clean else idle[0]
    toggle = with_role(FRAME, _toggle_by_carry(low_value, low, flag, high))
    borrowed = [wire for wire in (*low, *idle) if wire != flag]
    step = [*increment([flag, *high], request.clean[1:], borrowed, request), flip(flag)]
    if request.clean:
        gates = around(toggle, step)
    else:
        gates = step + around(with_role(FRAME, [flip(wire, flag) for wire in high]) + toggle, step)
    return gates + _constant(low_value, low, request) + _constant(value >> half, high, request)


def _toggle_by_carry(value: int, x: Sequence[int], target: int, dirty: Sequence[int]) -> list[Gate]:
    """Flips the target by the carry out of x + value, for odd values. It is a ladder of ANDs and ORs."""
    carries = [x[0], *dirty[: len(x) - 2], target]
    ladder: list[Gate] = []
    for i in range(1, len(x)):
        # The next carry is x AND c where the value has a 0, and x ⊕ (¬x AND c) where it has a 1.
        rung = flip(carries[i], carries[i - 1], ~x[i] if value >> i & 1 else x[i])
        below, ladder = ladder, [rung] * (i > 1) + ladder + [rung] + [flip(carries[i], x[i])] * (value >> i & 1)
    return ladder + inverse(below)


def _computed(step: Add, y: Sequence[int], request: Request, required: bool) -> Offers:
    inputs, offered = list(range(step.inputs)), False
    try:
        graph = Graph(step.inputs)
        word = blast(graph, step.value, step.outputs)
        size = max((i + 1 for i, signal in enumerate(word) if signal), default=1)
        needed = size + len(graph.cone(word))
    except NoLogicForm:
        if step.inputs > limits.TABLE_WIDTH.most:
            raise
        columns = Xor(step.inputs, step.outputs, step.value).columns()[0]
        needed = size = max((i + 1 for i, column in enumerate(columns) if column.any()), default=1)
    if len(request.clean) >= size:
        with contextlib.suppress(ImpossibleError):
            held = request.clean[:size]
            compute = request.solve(Xor(step.inputs, size, step.value), [*inputs, *held], mirrored=True)
            act = request.solve(Add(size, len(y), bits(size)), [*held, *y])
            offered = True
            yield draft(within(list(compute.gates), list(act.gates)), uses=[compute, act])
    if required and (step.inputs <= 12 or size == 1) and not (offered and size > 2):
        bit_by_bit = [
            request.solve(
                When(step.inputs, op("&", op(">>", step.value, Const(i)), Const(1)), Add(0, len(y) - i, Const(1))),
                [*inputs, *y[i:]],
            )
            for i in range(size)
        ]
        yield draft(Gates.join([part.gates for part in bit_by_bit]), uses=bit_by_bit)
    elif required and not offered:
        raise TooFewClean(
            "revcomp computes this addend on clean ancillas before adding it", needed - len(request.clean)
        )
