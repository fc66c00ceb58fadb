"""Division modulo a prime, and the three steps that its theorem needs. `theorems/division.py` has the method.

With measurement and 5n + 2 clean wires it takes about 16n² Toffolis: 3n² to record the GCD, 10n² to replay it, and
3n² to undo the record. With the record packed it fits on about 4.4n wires, for 11n more.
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
from revcomp.logic.wiring import Digit, spelt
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
        return 8 * max(0, step.digits + 1 - free)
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
    """4n Toffolis with measurement, on n clean wires. Let m be half the modulus, rounded down.

    1. Add. The sum's sign lands on the top wire.
    2. Move the sum toward zero, by m or m + 1. That is the same shift modulo the modulus, and leaves n bits, U.
    3. The sum was negative just if U is at least the addend, so one comparison clears the sign.
    4. Take the shift back, by whichever of the two amounts gives an even number. The result's sign says which.
    """
    n, most, builder = step.digits, step.modulus // 2, PlanBuilder(request)
    g, addend, total = 0, _signed(range(1, n + 1)), range(n + 1, 2 * n + 2)
    shifted, sign = total[:-1], total[-1]
    unless_g = provided(spelt([~g]), Const(-1))  # X - Y is ~(~X + Y).
    builder.xor([sign], Bits((shifted[-1],)))
    builder.xor(total, unless_g)
    builder.add(total, addend)
    with builder.frame() as act:
        builder.xor([g], Bits((sign,)))
        act()
        _move(shifted, most, carry=g, down=~sign, builder=builder)
    builder.load([sign], applied(Op.GE, _signed(shifted), addend), inverse=True)
    builder.xor(shifted, unless_g)
    is_negative, half = total[0], total[1:]
    builder.xor([sign], Bits((shifted[-1],)))
    builder.xor([is_negative], Const(1 - most % 2))
    _move(half, most // 2, carry=~is_negative, down=is_negative, builder=builder)
    builder.xor([is_negative], Bits((sign,)))
    yield builder.candidate()


def _signed(wires: Sequence[int]) -> Expr:
    return applied(Op.SIGNED, Bits(tuple(wires)), Const(len(wires)))


def _move(y: Sequence[int], distance: int, carry: Digit, down: Digit, builder: PlanBuilder) -> None:
    """Adds the distance and the carry to y, or subtracts both."""
    with builder.frame() as act:
        builder.xor(y, provided(spelt([down]), Const(-1)))
        act()
        builder.add(y, applied(Op.ADD, Const(distance), spelt([carry])))


def balance(step: Balance, request: Request) -> Offers:
    builder, y = PlanBuilder(request), range(step.width)
    builder.load(
        upper := builder.take(1, "divide modulo a prime"), applied(Op.GT, bits(len(y)), Const(step.modulus // 2))
    )
    builder.add(y, provided(Bits(tuple(upper)), Const(-step.modulus)))
    builder.xor(upper, Bits((y[-1],)))
    yield builder.candidate()
