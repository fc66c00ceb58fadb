"""Division modulo a prime, and the three steps that its theorem needs. `theorems/division.py` has the method.

With measurement and 6n + 3 clean wires it takes about 16n² Toffolis: 3n² to record the GCD, 10n² to replay it, and
3n² to undo the record. With the record packed it fits on about 4.4n wires, for 17.7n².
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from revcomp.algebra.primes import is_inverse
from revcomp.ir.expression import Apply, Bits, Const, Expr, applied, bits, negation, provided
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.modular import ModDivide, dividing
from revcomp.ir.steps.permutations import Shuffle
from revcomp.ir.steps.updates import When
from revcomp.logic.wiring import ON, Digit, spelt
from revcomp.support.arrays import ones
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request, TooFewClean
from revcomp.theorems.division import LAYOUTS, Balance, GcdStep, HalfSum, Stage, stages

_FEW, _GRAINS, _TO_PACK = 8, 8, 4


def route(step: ModDivide, request: Request) -> Offers:
    n = step.outputs
    if step.value != bits(n):
        yield from each_plan(request, [partial(_by_a_held_divisor, step)])
        return
    yield from each_plan(request, [partial(_by_stages, step)])


def _by_a_held_divisor(step: ModDivide, builder: PlanBuilder) -> None:
    fits = bounds(step.value).least >= 0 and bounds(step.value).width <= step.outputs
    with builder.frame() as act:
        held = builder.held(step.value if fits else applied(Op.MOD, step.value, Const(step.modulus)), step.outputs)
        act()
        builder.do(dividing(step.writes, held, step.modulus))


def _by_stages(step: ModDivide, builder: PlanBuilder) -> None:
    total = builder.request.clean.stop
    listed = _best_stages(step.modulus, total, builder.request.measure)
    fewest: dict[Step, int] = {}
    for part, busy in listed:
        fewest[part.step] = min(fewest.get(part.step, total), total - busy.bit_count())
    grain = max(1, step.outputs // _GRAINS)  # With few counts of clean wires, equal steps share a circuit.
    for part, busy in listed:
        free, wanted = ones((1 << total) - 1 & ~busy), _carries(part.step) + _FEW
        count = wanted if wanted <= len(free) else len(free) - (len(free) - fewest[part.step]) % grain
        builder.do(part, clean=free[:count])


def _carries(step: Step) -> int:
    """How many clean wires each save it a Toffoli, with measurement."""
    return step.rail if isinstance(step, GcdStep) else step.width


def _best_stages(modulus: int, total: int, measure: bool) -> Sequence[Stage]:
    """Of the layouts that fit on so many wires, the one whose adders lack the fewest."""
    costs, least = list[tuple[int, int]](), 0
    for index, layout in enumerate(LAYOUTS):
        listed = stages(modulus, layout)
        if (least := max(stage.busy.bit_length() for stage in listed)) <= total:
            cost = sum(_waste(stage, total, measure) for stage in listed)
            if not cost:
                return listed
            costs.append((cost, index))
    if not costs:
        raise TooFewClean("revcomp needs more clean ancillas to record a GCD", least - total)
    return stages(modulus, LAYOUTS[min(costs)[1]])


def _waste(stage: Stage, total: int, measure: bool) -> int:
    """About how many Toffolis it takes that it would not with more wires."""
    step, free = stage.part.step, total - stage.busy.bit_count()
    if isinstance(step, HalfSum):
        return max(0, 2 * step.digits - free) * measure + 4 * max(0, step.digits + _FEW // 2 - free)
    if isinstance(step, GcdStep):
        return max(0, step.rail - free) * measure
    return _TO_PACK if isinstance(step, Block) else 0


def ways_to_load(value: Expr, y: Sequence[int]) -> Iterator[Callable[[PlanBuilder], object]]:
    """For y = x^(p - 2) modulo p, which is 1/x, or 0 where there is none."""
    match value:
        case Apply(Op.POW_MOD, (x, Const(by), Const(p))) if is_inverse(by, p) and len(y) == p.bit_length():
            yield partial(_inverse, x, p, y)


def _inverse(x: Expr, p: int, y: Sequence[int], builder: PlanBuilder) -> None:
    is_multiple: Expr = applied(Op.EQ, applied(Op.MOD, x, Const(p)), Const(0))
    if bounds(x).least >= 0 and bounds(x).width <= len(y):
        is_multiple = applied(Op.XOR, applied(Op.EQ, x, Const(0)), applied(Op.EQ, x, Const(p)))
    builder.load(y[:1], negation(is_multiple))
    builder.do(dividing(y, x, p))


def gcd_step(step: GcdStep, request: Request) -> Offers:
    """2w Toffolis with measurement: the rails are exchanged if the first is odd, and one adder adds or subtracts."""
    w, builder = step.rail, PlanBuilder(request)
    a, b, top, s = range(w), range(w, 2 * w), 2 * w, 2 * w + 1
    exchange = Shuffle((*range(w - 1, 2 * w - 2), *range(w - 1)))
    builder.do(PlacedStep(When(1, Bits((0,)), exchange), (*a, *b[1:])))
    builder.xor(b[:1], Bits((0,)))
    builder.xor([top, s], Bits((a[-1], b[-1])))
    with builder.frame() as act:
        builder.xor([s], negation(Bits((top,))))  # Now it says that the signs are equal.
        builder.xor(b, provided(Bits((s,)), Const(-1)))
        act()
        builder.add(b, Bits((*a[1:], top)))
    builder.xor([s], Bits((b[-1],)))
    yield builder.candidate()


def half_sum(step: HalfSum, request: Request) -> Offers:
    """4n Toffolis with measurement. One correction both reduces the sum and makes it even.

    The bit that says whether it was made is then cleared: it was, just if undoing the rest gives a value out of range.
    """
    n, most, builder = step.digits, step.modulus // 2, PlanBuilder(request)
    subtracts, y, total = ~0, range(1, n + 1), range(n + 1, 2 * n + 2)
    odd, half, sign = total[0], total[1:], total[-1]
    builder.xor([sign], Bits((total[-2],)))
    with builder.frame() as act:
        builder.xor(total, provided(spelt([subtracts]), Const(-1)))
        act()
        builder.add(total, applied(Op.SIGNED, Bits(tuple(y)), Const(n)))
    up, down = builder.take(2, "halve modulo a prime")
    builder.load([up], applied(Op.AND, Bits((odd,)), Bits((sign,))))
    builder.xor([down], applied(Op.XOR, Bits((odd,)), Bits((up,))))
    builder.add(half, _either(most + 1, -most, (None, up, down, odd), n))
    builder.xor([down], applied(Op.XOR, Bits((odd,)), Bits((up,))))
    builder.load([up], applied(Op.AND, Bits((odd,)), negation(Bits((sign,)))), inverse=True)
    builder.give_back([up, down])
    with builder.frame() as act:  # T = 2R - (±Y) must be compared in R's direction, so all is inverted if R < 0.
        builder.xor(half[:-1], provided(Bits((sign,)), Const(-1)))
        builder.xor([0], Bits((sign,)))
        builder.xor(y, provided(Bits((0,)), Const(-1)))
        act()
        doubled = Bits((sign, *half[:-1]))
        undone = applied(Op.ADD, doubled, applied(Op.SIGNED, Bits(tuple(y)), Const(n)), Bits((0,)))
        bound = _either(most + 1, most, (None, ~sign, sign, ON), n)
        builder.load([odd], applied(Op.GE, undone, bound), inverse=True)
    yield builder.candidate()


def _either(first: int, second: int, digits: Sequence[Digit], width: int) -> Expr:
    """One of two constants, as wiring. `digits` has the one for a bit of neither, the first, the second, and both."""
    return spelt([digits[first >> i & 1 | (second >> i & 1) << 1] for i in range(width)])


def balance(step: Balance, request: Request) -> Offers:
    builder, y = PlanBuilder(request), range(step.width)
    builder.load(
        upper := builder.take(1, "divide modulo a prime"), applied(Op.GT, bits(len(y)), Const(step.modulus // 2))
    )
    builder.add(y, provided(Bits(tuple(upper)), Const(-step.modulus)))
    builder.xor(upper, Bits((y[-1],)))
    yield builder.candidate()
