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
from typing import NamedTuple

from revcomp.ir.expression import Bits, Const, Expr, applied, bits, joined, provided
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.modular import Formula
from revcomp.ir.steps.permutations import Shuffle
from revcomp.ir.steps.promises import Promise
from revcomp.ir.steps.updates import Add, Load, When, Xor
from revcomp.support.arrays import mask_of

THEOREM = "a binary GCD of n-bit numbers ends within 2n steps, and replaying it divides"
_EXACT_WIDTHS, _WIDTHS = 32, 24
"""Beyond 32 bits the rails shrink in 24 stages, which costs under 1% more and lets the steps share their circuits."""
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
    """g and s are never both 1. So three steps' records a, b and c fit on five wires, by four Toffolis.

    The code 11 is free in each pair. One state that has the last wire set takes that code in a. The other two leave two
    wires at zero, so c moves there and takes the code itself.
    """
    c0, c1, a0, a1, b0, last = range(6)
    exchange = When(1, Bits((0,)), Shuffle((2, 3, 0, 1)))
    parts = (
        _copy([a0], [last]),
        updating(Xor, [last], applied(Op.AND, Bits((a0,)), Bits((a1,)))),
        PlacedStep(exchange, (last, a1, b0, c0, c1)),
        updating(Xor, [c0, c1], provided(Bits((last,)), Const(3))),
        updating(Xor, [last], applied(Op.AND, Bits((c0,)), Bits((c1,)))),
    )
    return Block(6, parts)


class Stage(NamedTuple):
    """A part, and the mask of the wires that need not be zero while it runs."""

    part: PlacedStep
    busy: int


class Layout(NamedTuple):
    """Ways to leave more wires free for carries.

    Three steps' records may be `packed` on five wires. The first steps may be replayed `early`, as soon as they are
    recorded, while the record is still short.
    """

    packed: bool
    early: bool


LAYOUTS = (Layout(False, False), Layout(False, True), Layout(True, True), Layout(True, False))
"""Each fits on fewer wires than the last, or leaves more of them free."""


class _Wires:
    """Hands out wires at zero, the lowest first, and notes the stages."""

    def __init__(self, busy: int) -> None:
        self.end, self.busy, self.free = busy, (1 << busy) - 1, list[int]()
        self.stages: list[Stage] = []
        self.to_undo: list[Stage] = []
        self.replaying = 0
        """The mask of the wires that the replay has taken. They are zero again before anything is undone."""

    def take(self, count: int) -> list[int]:
        while len(self.free) < count:
            heapq.heappush(self.free, self.end)
            self.end += 1
        taken = [heapq.heappop(self.free) for _ in range(count)]
        self.busy |= mask_of(taken)
        return taken

    def release(self, wires: Iterable[int]) -> None:
        for wire in wires:
            heapq.heappush(self.free, wire)
            self.busy &= ~(1 << wire)

    def do(self, part: PlacedStep) -> None:
        self.stages.append(Stage(part, self.busy))

    def do_for_now(self, part: PlacedStep) -> None:
        self.do(part)
        self.to_undo.append(Stage(part, self.busy & ~self.replaying))

    def xor_for_now(self, target: Sequence[int], source: Sequence[int]) -> None:
        self.do_for_now(_copy(target, source))


def _copy(target: Sequence[int], source: Sequence[int]) -> PlacedStep:
    return PlacedStep(Xor(len(source), len(target), bits(len(source))), (*source, *target))


class _Replay:
    """The pair (p, q), which starts as (y, 0). Each halving moves p up by one, round a ring of n + 1 wires."""

    def __init__(self, wires: _Wires, y: list[int], modulus: int) -> None:
        self.wires, self.y, self.half_sum, n = wires, y, HalfSum(modulus), len(y)
        self.exchange = When(1, Bits((0,)), Shuffle((*range(n, 2 * n), *range(n))))
        self.ring, self.q, self.steps = list(y), list[int](), 0

    def step(self, g: int, s: int) -> None:
        """The first half-sum would turn (2y, 0) into (y, 0), so it is left out."""
        if self.steps:
            self.wires.do(PlacedStep(self.half_sum, (g, *self.q, *self.ring)))
            self.ring = self.ring[1:] + self.ring[:1]
        else:
            spare, *self.q = taken = self.wires.take(len(self.y) + 1)
            self.ring, self.wires.replaying = [*self.y, spare], mask_of(taken)
        self.wires.do(PlacedStep(self.exchange, (s, *self.ring[:-1], *self.q)))
        self.steps += 1

    def finish(self) -> None:
        """Clears q, which has become equal to p, and moves p back to y's wires."""
        self.wires.do(_copy(self.q, self.ring[:-1]))
        homes = [*self.y, *{*self.ring}.difference(self.y)]
        index = {wire: i for i, wire in enumerate(homes)}
        self.wires.do(PlacedStep(Shuffle(tuple(index[wire] for wire in self.ring)), tuple(homes)))


@lru_cache(maxsize=8)
def stages(modulus: int, layout: Layout) -> tuple[Stage, ...]:
    """On x, then y, then clean wires. Where x is 0 or the modulus, it is made 1 for the while, and y stays."""
    n = modulus.bit_length()
    wires, x, y = _Wires(2 * n), list(range(n)), list(range(n, 2 * n))
    flags, replay = wires.take(2), _Replay(wires, y, modulus)
    for flag, value in zip(flags, (0, modulus), strict=True):
        wires.do_for_now(updating(Load, [flag], applied(Op.EQ, bits(n), Const(value))))
    for flag, value in zip(flags, (0, modulus), strict=True):
        wires.do_for_now(updating(Xor, x, provided(Bits((flag,)), Const(value ^ 1))))
    wires.do_for_now(PlacedStep(Balance(modulus), tuple(y)))
    record = _record(wires, x, modulus, layout, replay)
    for held in record[replay.steps // _PACKED if layout.packed else replay.steps :]:
        own = held if len(held) == 2 else held + wires.take(1)
        if own != held:
            wires.do(PlacedStep(_packing(), tuple(own), True))
        for g, s in zip(own[::2], own[1::2], strict=True):
            replay.step(g, s)
        if own != held:
            wires.do(PlacedStep(_packing(), tuple(own)))
            wires.release(own[-1:])
    replay.finish()
    return (*wires.stages, *(Stage(part.inverted(), busy) for part, busy in reversed(wires.to_undo)))


def _early_steps(n: int, layout: Layout) -> int:
    """As many as leave more wires free beside the rails than the whole record will. They fill whole groups."""
    if not layout.early:
        return 0
    return (4 * n // 5 - _PACKED) // _PACKED * _PACKED if layout.packed else n - 2


def _record(wires: _Wires, x: list[int], modulus: int, layout: Layout, replay: _Replay) -> list[list[int]]:
    """Returns the wires of each step's g and s, or five wires for three steps once they are packed."""
    n, record, last_g = len(x), list[list[int]](), -1
    a, b = wires.take(n + 2), x + wires.take(2)
    wires.xor_for_now(a[:n], x)
    wires.do_for_now(PlacedStep(Add(0, n + 2, Const(modulus)), tuple(a)))
    stride = 1 if n <= _EXACT_WIDTHS else -(-n // _WIDTHS)
    for step in range(2 * n):
        while len(a) - stride >= 2 * n - step + 2:
            for rail in (a, b):
                wires.do_for_now(updating(Xor, rail[-stride:], provided(Bits((rail[-stride - 1],)), Const(-1))))
                wires.release(rail[-stride:])
                del rail[-stride:]
        top, s = wires.take(2)
        wires.do_for_now(PlacedStep(GcdStep(len(a)), (*a, *b, top, s)))
        g, a = a[0], [*a[1:], top]
        if step:
            wires.xor_for_now([g], [last_g])
        if layout.packed and len(record) >= _PACKED and all(len(each) == 2 for each in record[-_PACKED:]):
            together = [wire for each in record[-_PACKED:] for wire in each]
            wires.do_for_now(PlacedStep(_packing(), tuple(together)))
            wires.release(together[-1:])
            record[-_PACKED:] = [together[:-1]]
        record.append([last_g := g, s])
        if step < _early_steps(n, layout):
            replay.step(g, s)
    wires.xor_for_now(b[:1], [last_g])  # The rails have come to 0 and 1, or to 1 and 0.
    wires.do_for_now(updating(Xor, a[:1], applied(Op.NOT, Bits((last_g,)))))
    wires.release(a + b)
    return record
