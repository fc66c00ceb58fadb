"""y = x^e modulo N, for a register x and a constant e, by squaring and multiplying.

Each link of the chain is added onto a register at zero, and later subtracted again. With a register for each of k
links that takes 2k - 1 products. With fewer, links are cleared early and made again (Bennett, 1989; second hand).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

from revcomp.algebra.primes import is_inverse
from revcomp.ir.expression import Apply, Bits, Const, Expr, applied
from revcomp.ir.operations import Op
from revcomp.ir.steps.modular import adding
from revcomp.logic.wiring import is_wiring
from revcomp.support import limits
from revcomp.synthesis.plans import PlanBuilder

_ROOM_FOR_A_PRODUCT = (6, 4, 1)
"""In registers. The first is all that a product can use, and each later one makes it about twice as dear."""


def ways_to_load(value: Expr, y: Sequence[int]) -> Iterator[Callable[[PlanBuilder], object]]:
    match value:
        case Apply(Op.POW_MOD, (x, Const(by), Const(modulus))) if x.reads and is_wiring(x) and by > 1:
            if len(y) == (modulus - 1).bit_length() and not is_inverse(by, modulus):
                yield partial(_by_a_chain, x, by, modulus, y)


def _by_a_chain(x: Expr, exponent: int, modulus: int, y: Sequence[int], builder: PlanBuilder) -> None:
    is_square = [link for digit in bin(exponent)[3:] for link in ([True, False] if digit == "1" else [True])]
    links, n = len(is_square), len(y)
    limits.allow_recursion(links)
    count = _registers(links, len(builder.spare) // n)
    wires = builder.take(count * n, "hold the powers of a register")

    def make(first: int, last: int, source: Expr, target: Bits, free: Sequence[Bits], undo: bool) -> None:
        """The links from `first` up to `last`, which take the source to the target and leave the others at zero."""
        if last - first == 1:
            product = applied(Op.MUL, source, source if is_square[first] else x)
            part = adding(
                target.wires, product, modulus, reduced=[source] if first and isinstance(source, Bits) else []
            )
            builder.do(part.inverted() if undo else part)
            return
        middle = first + _best_split(last - first, min(len(free), last - first - 1))[1]
        make(first, middle, source, free[0], free[1:], False)
        make(middle, last, free[0], target, free[1:], undo)
        make(first, middle, source, free[0], free[1:], True)

    registers = [Bits(tuple(wires[i * n : i * n + n])) for i in range(count)]
    make(0, links, x, Bits(tuple(y)), registers, False)


def _registers(links: int, available: int) -> int:
    """How many should hold links. The others serve the products."""
    least = (links - 1).bit_length()
    options = [
        (_best_split(links, count)[0] << dearer, count)
        for dearer, room in enumerate(_ROOM_FOR_A_PRODUCT)
        if (count := min(links - 1, available - room)) >= least
    ]
    return min(options)[1] if options else least


@cache
def _best_split(links: int, registers: int) -> tuple[int, int]:
    """The fewest products that we find for a chain, and how many links come before the one that is kept."""
    if registers >= links - 1:
        return 2 * links - 1, 1
    most = 1 << registers - 1
    sizes = {1, links // 8, links // 4, links // 3, links // 2, links - most, links - registers, registers}
    return min(
        (2 * _best_split(size, registers - 1)[0] + _best_split(links - size, registers - 1)[0], size)
        for size in sizes
        if 0 < size <= most and 0 < links - size <= most
    )
