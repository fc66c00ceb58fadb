"""y = k·y modulo N, in place.

Load k·y onto clean wires, swap the two, and clear the old y, which is 1/k times the new (Vedral, Barenco and Ekert,
1996; second hand). With room for a look-up that takes O(n²/log n) Toffolis. On n+1 clean wires it goes by Horner's
rule, from doublings and additions. Doubling and negation need one wire only, and
modulo 2^n none.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from revcomp.ir.expression import Bits, Const, Expr, applied, combined, conjuncts, provided
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep, gathered, undoing, updating
from revcomp.ir.steps.modular import ModScale, adding, scaling
from revcomp.ir.steps.permutations import Shuffle
from revcomp.ir.steps.promises import ALWAYS
from revcomp.ir.steps.updates import Add, Load, When, Xor
from revcomp.logic.wiring import is_wiring
from revcomp.passes.conditioning import conditioned
from revcomp.synthesis.arithmetic.modulo.additions import reverse_below
from revcomp.synthesis.arithmetic.modulo.multiples import best_windows
from revcomp.synthesis.arithmetic.terms import signed_digits
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.shapes import is_special
from revcomp.synthesis.thresholds import STRUCTURED_PRODUCT


def route(step: ModScale, request: Request) -> Offers:
    modulus, factor, n = step.modulus, step.factor, step.outputs
    ways: list[Callable[[PlanBuilder], object]]
    if step.wraps:
        ways = [partial(_bit_by_bit, step)]
        if len(request.clean) > 2 * n and is_wiring(step.value) and factor != modulus - 1:
            ways.append(partial(_by_look_ups, step))
    elif factor == modulus - 1:
        ways = [partial(_negate, step)]
    elif step.total or not is_wiring(step.value):
        ways = [partial(_on_a_flag, step)]
    elif factor == 2:
        ways = [partial(_double, step)]
    elif _is_any_factor(step, request):
        yield from each_plan(request, [partial(_by_look_ups, step)], for_any_data=True)
        return
    else:
        ways = [partial(_by_look_ups, step)] if len(request.clean) > 2 * n or modulus % 2 == 0 else []
        if len(request.clean) <= 2 * n + n // 2 and modulus % 2 == 1:
            ways.append(partial(_by_horner, step))
        for backward, power in enumerate((factor, pow(factor, -1, modulus))):
            if power.bit_count() == 1:
                ways.append(partial(_by_doublings, step, power.bit_length() - 1, bool(backward)))
    yield from each_plan(request, ways)


def _is_any_factor(step: ModScale, request: Request) -> bool:
    """Whether look-ups of one shape are sure to be the cheapest way, whatever the factor."""
    n, controlled = step.outputs, step.value != ALWAYS
    if n <= STRUCTURED_PRODUCT or is_special(step.factor, step.modulus) or step.value not in (ALWAYS, Bits((0,))):
        return False
    windows = best_windows(n, step.modulus, 0, controlled, len(request.clean) - n, request.measure, False)
    return bool(windows and request.gate_set.can_measure)


def _moved(sources: Sequence[int], wires: Sequence[int], condition: Expr) -> PlacedStep:
    part = PlacedStep(Shuffle(tuple(sources)), tuple(wires))
    return part if condition == ALWAYS else conditioned(condition, part)


def _bit_by_bit(step: ModScale, builder: PlanBuilder) -> None:
    """Modulo 2^n. From the top down, each bit adds its multiple of the factor to the bits above it."""
    y, size, factor, parts = tuple(step.writes), step.modulus, step.factor, []
    if (size - factor).bit_count() < factor.bit_count():
        factor, parts = size - factor, [updating(Xor, y, Const(size - 1)), updating(Add, y, Const(1))]
    for i in reversed(range(len(y) - 1)):
        if addend := factor % (size >> i) >> 1:
            parts.append(PlacedStep(When(1, Bits((0,)), Add(0, len(y) - i - 1, Const(addend))), y[i:]))
    for part in parts if step.value == ALWAYS else [conditioned(step.value, gathered(parts))]:
        builder.do(part, statement=True)


def _negate(step: ModScale, builder: PlanBuilder) -> None:
    """Reverses the values from 1 to N-1."""
    with builder.frame() as act:
        builder.add(step.writes, Const(1), minus=True)
        act()
        reverse_below(step.writes, Const(step.modulus - 1), conjuncts(step.value), builder)


def _on_a_flag(step: ModScale, builder: PlanBuilder) -> None:
    tests = conjuncts(step.value)
    if step.total:
        tests.append(applied(Op.LT, step.y, Const(step.modulus)))
    test = combined(Op.AND, tests)
    builder.load(flag := builder.take(1, "multiply modulo N"), test)
    builder.do(scaling(step.writes, step.factor, step.modulus, Bits(tuple(flag)), guarded=step.total or step.guarded))
    builder.load(flag, test, inverse=True)


def _double(step: ModScale, builder: PlanBuilder) -> None:
    """From h = (N+1)/2 up, 2y - N is 2(y - h) + 1. So the lowest bit of the result tells which half y was in."""
    y, half, tests = step.writes, (step.modulus + 1) // 2, conjuncts(step.value)
    upper = Bits(tuple(flag := builder.take(1, "double modulo N")))
    builder.load(flag, combined(Op.AND, [*tests, applied(Op.GE, step.y, Const(half))]))
    builder.add(y, provided(upper, Const(-half)))
    builder.do(_moved([len(y) - 1, *range(len(y) - 1)], y, step.value))
    builder.xor(y[:1], upper)
    builder.load(flag, combined(Op.AND, [*tests, Bits((y[0],))]), inverse=True)


def _by_doublings(step: ModScale, count: int, backward: bool, builder: PlanBuilder) -> None:
    once = scaling(step.writes, 2, step.modulus, step.value, guarded=step.guarded)
    for _ in range(count):
        builder.do(once.inverted() if backward else once)


def _there_and_back(
    step: ModScale, loading: Callable[[int, list[int]], list[PlacedStep]], builder: PlanBuilder
) -> None:
    n, other = step.outputs, builder.take(step.outputs, "multiply modulo N")
    exchange = _moved([*range(n, 2 * n), *range(n)], [*step.writes, *other], step.value)
    clearing = undoing(loading(pow(step.factor, -1, step.modulus), other))
    for part in (*loading(step.factor, other), exchange, *clearing):
        builder.do(part)


def _by_look_ups(step: ModScale, builder: PlanBuilder) -> None:
    def loading(factor: int, wires: list[int]) -> list[PlacedStep]:
        return [
            updating(
                Load,
                wires,
                provided(step.value, applied(Op.MOD, applied(Op.MUL, Const(factor), step.y), Const(step.modulus))),
            )
        ]

    _there_and_back(step, loading, builder)


def _by_horner(step: ModScale, builder: PlanBuilder) -> None:
    def loading(factor: int, wires: list[int]) -> list[PlacedStep]:
        addend, signs = provided(step.value, step.y), dict(signed_digits(factor, step.outputs + 2))
        add, parts = adding(wires, addend, step.modulus, reduced=[step.y]), [updating(Load, wires, addend)]
        for i in reversed(range(max(signs))):
            parts.append(scaling(wires, 2, step.modulus))
            if i in signs:
                parts.append(add if signs[i] == 1 else add.inverted())
        return parts

    _there_and_back(step, loading, builder)
