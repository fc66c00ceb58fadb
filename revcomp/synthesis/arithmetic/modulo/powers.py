"""y times a factor for each of some wires that is 1, modulo N: the heart of Shor's algorithm.

The wires are taken a window at a time (Gidney and Ekerå, arXiv:1905.09749). Each window picks one product of factors,
so that no multiplication needs a control. A wider window takes fewer multiplications, and larger look-ups in each.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from revcomp.ir.expression import Const, applied
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.modular import ModPower, powering
from revcomp.ir.steps.permutations import Shuffle
from revcomp.synthesis.arithmetic.modulo.multiples import WIDEST_ADDRESS, best_windows
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import STRUCTURED_PRODUCT


def route(step: ModPower, request: Request) -> Offers:
    size = _best_size(step, request)
    ways: list[Callable[[PlanBuilder], object]] = []
    if size == step.inputs:
        ways.append(partial(_in_one_window, step))
    elif size:
        ways.append(partial(_by_windows, step, size))
    if not size or step.outputs <= STRUCTURED_PRODUCT:
        ways.append(partial(_one_by_one, step))
    yield from each_plan(request, ways, for_any_data=size == step.inputs and len(ways) == 1)


def _best_size(step: ModPower, request: Request) -> int:
    """The window that costs least for all the wires, or 0 if there is no room for look-ups."""
    n, costs = step.outputs, {}
    if not request.gate_set.can_measure:
        return 0
    for size in range(1, min(step.inputs, WIDEST_ADDRESS - 1) + 1):
        if found := best_windows(n, step.modulus, size, False, len(request.clean) - n, request.measure, False):
            costs[size] = found.toffolis * -(-step.inputs // size)
    return min(costs, key=costs.__getitem__, default=0)


def _by_windows(step: ModPower, size: int, builder: PlanBuilder) -> None:
    for first in range(0, step.inputs, size):
        window = range(first, min(first + size, step.inputs))
        builder.do(powering(step.writes, window, step.factors[window.start : window.stop], step.modulus))


def _in_one_window(step: ModPower, builder: PlanBuilder) -> None:
    """Loads the product, swaps it in, and clears the old y, which is the new one times the inverse."""
    n, other = step.outputs, builder.take(step.outputs, "multiply modulo N")
    forth, back = (
        applied(Op.MOD, applied(Op.MUL, step.factor(backward), step.y), Const(step.modulus))
        for backward in (False, True)
    )
    builder.load(other, forth)
    builder.do(PlacedStep(Shuffle((*range(n, 2 * n), *range(n))), (*step.writes, *other)))
    builder.load(other, back, inverse=True)


def _one_by_one(step: ModPower, builder: PlanBuilder) -> None:
    for part in step.one_by_one().parts:
        builder.do(part, statement=True)
