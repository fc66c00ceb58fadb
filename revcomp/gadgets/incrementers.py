"""Incrementers that need no clean wires, or few. Synthesis and lowering both build on them.

Registers list their wires lowest first. Sources: Gidney, "Constructing Large Increment Gates" (2015);
Khattar and Gidney, arXiv:2407.17966.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from revcomp.circuit.gate import COMPUTE, FRAME, Gate, around, flip, inverse, with_role
from revcomp.gadgets.adders import add


def increment_directly(x: Sequence[int]) -> list[Gate]:
    """x += 1 as one NOT per bit, controlled by all the bits below it. The widest comes first."""
    return [flip(x[i], *x[:i]) for i in reversed(range(len(x)))]


def increment_borrowing_many(x: Sequence[int], dirty: Sequence[int]) -> list[Gate]:
    """x += 1 with n dirty wires and 4n-4 Toffolis: subtracting g and then ~g subtracts -1."""
    g = dirty[: len(x)]
    subtract = inverse(add(g, x))
    return subtract + around(with_role(FRAME, map(flip, g)), subtract)


def increment_borrowing_one(x: Sequence[int], dirty: int) -> list[Gate]:
    """x += 1 with one dirty wire: the halves of x borrow each other. At most 14n-40 Toffolis for n ≥ 6."""
    if len(x) <= 3:
        return increment_directly(x)
    if len(x) % 2 == 0:
        return [flip(x[-1], *x[:-1]), *increment_borrowing_one(x[:-1], dirty)]
    low, high = x[: len(x) // 2 + 1], x[len(x) // 2 + 1 :]
    add_dirty_bit = [*increment_borrowing_many([dirty, *high], low), flip(dirty)]
    outer = with_role(FRAME, [*(flip(wire, dirty) for wire in high), flip(dirty, *low)])
    return add_dirty_bit + around(outer, add_dirty_bit) + increment_borrowing_many(low, [*high, dirty])


def increment_with_carries(x: Sequence[int], clean: Sequence[int]) -> list[Gate]:
    """x += 1 for n ≥ 3 with n-3 clean wires that hold the carries: 2n-5 Toffolis."""
    carries = [x[0], *clean[: len(x) - 3]]
    steps = with_role(COMPUTE, [flip(carries[i], carries[i - 1], x[i]) for i in range(1, len(carries))])
    gates = [*steps, flip(x[-1], carries[-1], x[-2])]
    for i in range(len(carries) - 1, 0, -1):
        gates += [flip(x[i + 1], carries[i]), *inverse([steps[i - 1]])]
    return [*gates, flip(x[1], x[0]), flip(x[0])]


def flags_needed(width: int) -> int:
    """The clean wires that `increment_with_flags` takes for a register of this width."""
    return len(_batches(range(1, width))) - 1


def increment_with_flags(x: Sequence[int], clean: Sequence[int]) -> list[Gate]:
    """x += 1 with about log2(n) clean wires and 3n Toffolis."""
    return [*on_prefixes(x, clean, lambda j, controls: [flip(x[j], *controls)]), flip(x[0])]


def on_prefixes(x: Sequence[int], clean: Sequence[int], act: Callable[[int, list[int]], list[Gate]]) -> list[Gate]:
    """Runs `act(j, controls)` for j from n-1 down to 1, where one or two controls hold the AND of the first j literals.

    The literals go in batches that double in size. A batch matters only when its flag says that all the literals
    before it hold, so those serve as its clean workspace. That takes 2n Toffolis, and `flags_needed` clean wires.
    """
    forward: list[Gate] = []
    backward: list[Gate] = []
    flag, pool, first = x[0], list[int](), 1
    batches = _batches(x[1:])
    for number, batch in enumerate(batches):
        final = number == len(batches) - 1
        prefix = [batch[0], *pool]
        folds = [fold(prefix[j - 1], batch[j], prefix[j]) for j in range(1, len(batch) - final)]
        raise_flag = [] if final else [flip(clean[number], flag, prefix[len(batch) - 1])]
        forward += with_role(FRAME, [*(gate for step in folds for gate in step), *raise_flag])
        back = with_role(FRAME, raise_flag)
        for j in range(len(batch) - 1, 0, -1):
            back += with_role(FRAME, inverse(folds[j - 1]) if j <= len(folds) else [])
            back += act(first + j, [flag, prefix[j - 1]])
        backward = [*back, *act(first, [flag]), *backward]
        pool += [flag, *batch]
        flag, first = flag if final else clean[number], first + len(batch)
    return forward + backward


def increment_with_guard(x: Sequence[int], dirty: int) -> list[Gate]:
    """x += 1 for n ≥ 3 with one dirty wire b and about 6n Toffolis.

    The high bits change only if a guard of log2(n) low bits is all ones, so the guard is their clean workspace. They
    lose b, b is toggled by the guard, and they gain b. Without the toggle the two cancel, whatever the workspace held.
    With it they come to ±1, and complementing the high bits by b fixes the sign.
    """
    size = next(r for r in range(1, len(x)) if flags_needed(len(x) - r + 1) <= r)
    guard, high = x[:size], x[size:]
    add_dirty_bit = around(
        with_role(FRAME, map(flip, guard)), [*increment_with_flags([dirty, *high], guard), flip(dirty)]
    )
    toggled = around(with_role(FRAME, [flip(dirty, *guard)]), add_dirty_bit)
    complement = with_role(FRAME, [flip(wire, dirty) for wire in high])
    return around(complement, inverse(add_dirty_bit) + toggled) + increment_directly(guard)


def fold(a: int, b: int, workspace: int) -> list[Gate]:
    """Leaves a AND b on a wire that holds 1."""
    return [flip(workspace), flip(workspace, a, b)]


def _batches(bits: Sequence[int]) -> list[Sequence[int]]:
    batches, pool = [], 0
    while len(bits) > pool + 2:
        batches.append(bits[: pool + 1])
        bits, pool = bits[pool + 1 :], 2 * pool + 2
    return [*batches, bits]
