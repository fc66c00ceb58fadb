"""y / x modulo an odd prime p, in place, by recording a binary GCD of x and p and replaying it on y.

The recurrence is Matt Zweil's "Skywalk", from the ecdsa.fail challenge (second hand). Stein's GCD halves u if it is
even, and otherwise orders u and v, subtracts and halves. Here the pair is held as two signed *rails*, u + v and ±u, so
that a step needs no comparison. It leaves two bits: g, that u was even, and s, that u and v changed places.

Each step is linear. So the same steps modulo p, from (y, 0), keep that pair at y/x times the rails. The product u·v
starts below 4^n and at least halves at every step. After 2n steps the pair is therefore (y/x, y/x), and meanwhile the
rails need ever fewer wires. The record is then undone, which brings x back.

That is the theorem. `stages` lists its steps, and each of those is built and proved like any other.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from revcomp.ir import tables
from revcomp.ir.expression import Bits, Const, Expr, applied, bits, joined, provided
from revcomp.ir.modular import Formula
from revcomp.ir.operations import Op
from revcomp.ir.steps import Add, Load, PlacedStep, Promise, Shuffle, Step, When, Xor, updating

THEOREM = "a binary GCD of n-bit numbers ends within 2n steps, and replaying it divides"
_EXACT_WIDTHS, _WIDTHS = 32, 16
"""Beyond 32 bits the rails shrink in 16 stages, which costs under 1% more and lets the steps share their circuits."""
_PACKED = 3


def _signed(count: int, first: int) -> Expr:
    return applied(Op.SIGNED, bits(count, first), Const(count))


def _zero(first: int, count: int) -> Promise:
    return Promise(tuple(range(first, first + count)), 1)


@dataclass(frozen=True, eq=False)
class GcdStep(Formula):
    """On the rails A and B, and two zeros. The even rail is halved, and moves the odd one toward zero.

    A's lowest wire keeps its bit, and the half lies on its others and the first zero. The second zero becomes s.
    """

    rail: int

    @property
    def width(self) -> int:
        return 2 * self.rail + 2

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (_zero(2 * self.rail, 2),)

    def image(self) -> Expr:
        w, is_odd = self.rail, Bits((0,))
        a, b = _signed(w - 1, 1), _signed(w - 1, w + 1)
        half, upper = applied(Op.IF, is_odd, b, a), applied(Op.IF, is_odd, a, b)
        odd = applied(Op.SIGNED, joined([applied(Op.XOR, Bits((w,)), is_odd), upper], [1, w - 1]), Const(w))
        signs = [applied(Op.LT, each, Const(0)) for each in (half, odd)]
        moved = applied(Op.IF, applied(Op.XOR, *signs), *(applied(Op.ADD, odd, each) for each in (half, _minus(half))))
        turned = applied(Op.XOR, signs[1], applied(Op.SHIFT_RIGHT, moved, Const(w - 1)))
        return joined([is_odd, half, moved, signs[0], turned], [1, w - 1, w, 1, 1])


@dataclass(frozen=True, eq=False)
class HalfSum(Formula):
    """On g, Y, X and a zero: (X + Y) / 2 if g, and else (X - Y) / 2, modulo the modulus.

    X and Y are signed, and at most half the modulus in size. So is the result, which lies one wire higher than X.
    """

    modulus: int

    @property
    def digits(self) -> int:
        return self.modulus.bit_length()

    @property
    def width(self) -> int:
        return 2 * self.digits + 2

    @property
    def promises(self) -> tuple[Promise, ...]:
        n, most = self.digits, self.modulus // 2
        tests = [
            applied(op, _signed(n, first), Const(end))
            for first in (1, n + 1)
            for op, end in ((Op.GE, -most), (Op.LE, most))
        ]
        return _zero(2 * n + 1, 1), Promise.that(applied(Op.AND, *tests))

    def image(self) -> Expr:
        n, g = self.digits, Bits((0,))
        y, x = _signed(n, 1), _signed(n, n + 1)
        total = applied(Op.IF, g, applied(Op.ADD, x, y), applied(Op.ADD, x, _minus(y)))
        toward_zero = applied(Op.IF, applied(Op.LT, total, Const(0)), Const(self.modulus), Const(-self.modulus))
        even = applied(Op.ADD, total, provided(applied(Op.BIT_AND, total, Const(1)), toward_zero))
        return joined([bits(n + 1), even], [n + 1, n + 1])


@dataclass(frozen=True, eq=False)
class Balance(Formula):
    """A number below the modulus becomes the signed one that is equal to it, and at most half the modulus in size."""

    modulus: int

    @property
    def width(self) -> int:
        return self.modulus.bit_length()

    @property
    def promises(self) -> tuple[Promise, ...]:
        return (Promise(tuple(range(self.width)), self.modulus),)

    def image(self) -> Expr:
        y = bits(self.width)
        return applied(Op.ADD, y, provided(applied(Op.GT, y, Const(self.modulus // 2)), Const(-self.modulus)))


def _minus(value: Expr) -> Expr:
    return applied(Op.NEG, value)


@cache
def _packing() -> Step:
    """g and s are never both 1. So three steps have 27 records, and their sixth wire can be made zero."""
    records = [a | b << 2 | c << 4 for a, b, c in product(range(3), repeat=_PACKED)]
    unused = iter(code for code in range(32) if code not in records)
    return tables.partial(6, {record: (next(unused) if record >> 5 else record, 63) for record in sorted(records)}, str)


class Stage(NamedTuple):
    """A part, and the mask of the wires that need not be zero while it runs."""

    part: PlacedStep
    busy: int


class _Wires:
    """Hands out wires at zero, the lowest first, and notes the stages."""

    def __init__(self, busy: int) -> None:
        self.end, self.busy, self.free = busy, (1 << busy) - 1, list[int]()
        self.stages: list[Stage] = []

    def take(self, count: int) -> list[int]:
        while len(self.free) < count:
            heapq.heappush(self.free, self.end)
            self.end += 1
        taken = [heapq.heappop(self.free) for _ in range(count)]
        self.busy |= sum(1 << wire for wire in taken)
        return taken

    def release(self, wires: Iterable[int]) -> None:
        for wire in wires:
            heapq.heappush(self.free, wire)
            self.busy &= ~(1 << wire)

    def do(self, part: PlacedStep) -> None:
        self.stages.append(Stage(part, self.busy))

    def xor(self, target: Sequence[int], source: Sequence[int]) -> None:
        self.do(PlacedStep(Xor(len(source), len(target), bits(len(source))), (*source, *target)))


@lru_cache(maxsize=8)
def stages(modulus: int, packed: bool) -> tuple[Stage, ...]:
    """On x, then y, then clean wires. Where x is 0 or the modulus, it is made 1 for the while, and y stays."""
    n = modulus.bit_length()
    wires, x, y = _Wires(2 * n), list(range(n)), list(range(n, 2 * n))
    flags = wires.take(2)
    for flag, value in zip(flags, (0, modulus), strict=True):
        wires.do(updating(Load, [flag], applied(Op.EQ, bits(n), Const(value))))
    for flag, value in zip(flags, (0, modulus), strict=True):
        wires.do(updating(Xor, x, provided(Bits((flag,)), Const(value ^ 1))))
    wires.do(PlacedStep(Balance(modulus), tuple(y)))
    record = _record(wires, x, modulus, _PACKED if packed else 0)
    undone = [Stage(part.inverted(), busy) for part, busy in reversed(wires.stages)]
    _replay(wires, record, y, modulus)
    return (*wires.stages, *undone)


def _record(wires: _Wires, x: list[int], modulus: int, group: int) -> list[list[int]]:
    """Returns the wires of each step's g and s, or five wires for three steps once they are packed."""
    n, record, last_g = len(x), list[list[int]](), -1
    a, b = wires.take(n + 2), x + wires.take(2)
    wires.xor(a[:n], x)
    wires.do(PlacedStep(Add(0, n + 2, Const(modulus)), tuple(a)))
    stride = 1 if n <= _EXACT_WIDTHS else -(-n // _WIDTHS)
    for step in range(2 * n):
        while len(a) - stride >= 2 * n - step + 2:
            for rail in (a, b):
                wires.do(updating(Xor, rail[-stride:], provided(Bits((rail[-stride - 1],)), Const(-1))))
                wires.release(rail[-stride:])
                del rail[-stride:]
        top, s = wires.take(2)
        wires.do(PlacedStep(GcdStep(len(a)), (*a, *b, top, s)))
        g, a = a[0], [*a[1:], top]
        if step:
            wires.xor([g], [last_g])
        if group and len(record) >= group and all(len(each) == 2 for each in record[-group:]):
            together = [wire for each in record[-group:] for wire in each]
            wires.do(PlacedStep(_packing(), tuple(together)))
            wires.release(together[-1:])
            record[-group:] = [together[:-1]]
        record.append([last_g := g, s])
    wires.xor(b[:1], [last_g])  # The rails have come to 0 and 1, or to 1 and 0.
    wires.do(updating(Xor, a[:1], applied(Op.NOT, Bits((last_g,)))))
    wires.release(a + b)
    return record


def _replay(wires: _Wires, record: list[list[int]], y: list[int], modulus: int) -> None:
    """The first half-sum would turn (2y, 0) into (y, 0), so it is left out."""
    n, is_first = len(y), True
    p, q = list(y), wires.take(n)
    exchange = When(1, Bits((0,)), Shuffle((*range(n, 2 * n), *range(n))))
    for held in record:
        own = held if len(held) == 2 else held + wires.take(1)
        if own != held:
            wires.do(PlacedStep(_packing(), tuple(own), True))
        for g, s in zip(own[::2], own[1::2], strict=True):
            if not is_first:
                top = wires.take(1)
                wires.do(PlacedStep(HalfSum(modulus), (g, *q, *p, *top)))
                wires.release(p[:1])
                p = p[1:] + top
            wires.do(PlacedStep(exchange, (s, *p, *q)))
            is_first = False
        if own != held:
            wires.do(PlacedStep(_packing(), tuple(own)))
            wires.release(own[-1:])
    wires.xor(q, p)
    source_of = dict(zip(y, p, strict=True)) | dict(zip(sorted({*p} - {*y}), sorted({*y} - {*p}), strict=True))
    index = {wire: i for i, wire in enumerate(source_of)}
    wires.busy |= sum(1 << wire for wire in y)
    wires.do(PlacedStep(Shuffle(tuple(index[source] for source in source_of.values())), tuple(index)))
