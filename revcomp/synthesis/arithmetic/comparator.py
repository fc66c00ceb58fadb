"""y ^= a < b, for registers or constants, signed or not, and perhaps under controls.

a < b is the carry out of ~a + b. For two registers that takes 2n-1 Toffolis and no ancilla, or n with measurement.

A register is below a constant if it first differs from it where the constant has a 1. That is an XOR of some of the
ANDs of its leading bits, which take under 3n Toffolis on log2(n) clean wires (Khattar and Gidney, arXiv:2407.17966).
With one borrowed wire instead, the leading bits themselves are the workspace, and the rest runs twice. With n-2
borrowed wires, a ladder takes 4n-8 Toffolis (Häner, Roetteler and Svore, arXiv:1611.07995).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from revcomp.circuit.gate import FRAME, Gate, around, flip, inverse, wire_of, with_role
from revcomp.circuit.gates import Gates
from revcomp.gadgets import adders, lookahead
from revcomp.gadgets.incrementers import flags_needed, on_prefixes
from revcomp.ir.expression import Apply, Const, Expr, conjuncts, is_bit
from revcomp.ir.operations import OR_EQUAL, Op
from revcomp.ir.steps.updates import Xor
from revcomp.logic.wiring import ON, Digit, as_register, digits, is_wiring, negated, wires_of
from revcomp.support.arrays import mask_of
from revcomp.synthesis.arithmetic import sum_comparator
from revcomp.synthesis.arithmetic.comparison_terms import comparison_terms
from revcomp.synthesis.arithmetic.terms import Term, controls_of
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request, TooFewClean
from revcomp.synthesis.thresholds import QUICK_TABLE

_SHORT = 5
_WIDE_SUM = 40
"""Another route may save a few gates at the ends of a sum, which past so many inputs is not worth its time."""


def route(step: Xor, request: Request) -> Offers:
    condition, target = step.value, step.inputs
    match condition:
        case (
            Apply(Op.IF, (inner, Const(1), Const(0)))
            | Apply(Op.NE, (Apply() as inner, Const(0)))
            | Apply(Op.JOIN, (inner, Const(1)))
        ):
            condition = inner
    parts = conjuncts(condition) if step.outputs == 1 and is_bit(condition) else []
    controls = controls_of(Term(1, (), tuple(part for part in parts if is_wiring(part))))
    tests = [part for part in parts if not is_wiring(part)]
    if controls is None or len(tests) != 1:
        return
    if not (operands := _operands(tests[0])):
        yield from _of_a_sum(tests[0], controls, step, request)
        return
    a, b, opposite = operands
    if not {*wires_of(a + b)}.isdisjoint(map(wire_of, controls)):
        return
    options = [Gates.of(gates).controlled(controls) for gates in _by_carries(a, b, target, request)]
    options += map(Gates.of, _by_prefixes(a, b, controls, target, request))
    if opposite:
        options = [Gates.join([gates, Gates.of([flip(target, *controls)])]) for gates in options]
    if not options and (terms := comparison_terms(condition)):
        options = [Gates.of(gate for term in terms for gate in around(term.frame, [flip(target, *term.controls)]))]
    if not options:
        raise TooFewClean("revcomp needs another ancilla for this comparison", 1)
    yield from (
        candidate(gates, settled=step.inputs > (QUICK_TABLE if request.resources.statement else 0)) for gates in options
    )


def _of_a_sum(test: Expr, controls: list[int], step: Xor, request: Request) -> Offers:
    if test.reads & mask_of(map(wire_of, controls)) or not (total := sum_comparator.as_sum(test)):
        return
    if gates := sum_comparator.flip_unless_negative(total, step.inputs, request.clean, request.measure):
        settled = step.inputs > _WIDE_SUM and not request.for_depth and not request.resources.statement
        yield candidate(Gates.of(gates).controlled(controls), settled=settled)


def _operands(test: Expr) -> tuple[list[Digit], list[Digit], bool] | None:
    """Unsigned a and b of one length such that the test is a < b, and whether it is instead the opposite."""
    match test:
        case Apply(Op.NOT, (inner,)) if found := _operands(inner):
            return found[0], found[1], not found[2]
        case Apply(Op.LT | Op.GT | Op.LE | Op.GE as op, (left, right)) if (a := digits(left)) and (b := digits(right)):
            if op in (Op.GT, Op.LE):
                a, b = b, a
            size = max(len(a), len(b))
            a, b = ([*word, *word[-1:] * (size - len(word))] for word in (a, b))
            a[-1], b[-1] = negated(a[-1]), negated(b[-1])  # Inverting the signs adds the same to both.
            while len(a) > 1 and a[-1] == b[-1]:
                del a[-1], b[-1]
            return a, b, op in OR_EQUAL
    return None


def _by_carries(a: list[Digit], b: list[Digit], target: int, request: Request) -> Iterator[list[Gate]]:
    complement = [negated(digit) for digit in a]
    if both := as_register([*complement, *b]):
        wires, nots = [*map(wire_of, both)], with_role(FRAME, [flip(~literal) for literal in both if literal < 0])
        x, y = wires[: len(a)], wires[len(a) :]
        yield around(nots, adders.carry_without_ancilla(x, y, target))
        if request.for_depth and len(request.clean) >= 2 * len(a):
            yield around(nots, lookahead.carry_out(x, y, target, request.clean))
    if (not both or request.measure) and (
        gates := adders.carry_out(complement, b, target, request.clean, request.measure)
    ) is not None:
        yield gates


def _by_prefixes(
    a: list[Digit], b: list[Digit], controls: list[int], target: int, request: Request
) -> Iterator[list[Gate]]:
    if wires_of(b):  # The constant goes on the right: a < b just when ~b < ~a.
        a, b = ([negated(digit) for digit in word] for word in (b, a))
    if wires_of(b) or len({*wires_of(a)}) < len(wires_of(a)):
        return
    literals, wanted = list(controls), set[int]()
    for digit, bit in zip(reversed(a), reversed(b), strict=True):
        if digit is None or digit == ON:
            if digit != bit:
                wanted ^= {len(literals)} if bit == ON else set()
                break
        else:
            wanted ^= {len(literals), len(literals) + 1} if bit == ON else set()
            literals.append(digit if bit == ON else ~digit)
    literals = literals[: max(wanted, default=0)]
    wires, nots = [*map(wire_of, literals)], with_role(FRAME, [flip(~c) for c in literals if c < 0])
    if len(wires) <= _SHORT or request.flat or len(wanted) <= 2:
        yield [flip(target, *literals[:size]) for size in sorted(wanted)]
    if len(wires) > 2 and flags_needed(len(wires) + 1) <= len(request.clean):
        yield around(nots, _flip_by_prefixes(wires, wanted, target, request.clean))
    elif len(wires) > _SHORT:
        idle = sorted({*range(request.dirty.stop)} - {target, *wires})
        yield from (around(nots, _under_a_guard(wires, wanted, target, flag)) for flag in idle[-1:])
    if len(wires) > 3 and flags_needed(len(wires) + 1) > len(request.clean):
        idle = sorted({*range(request.dirty.stop)} - {target, *wires})
        if len(idle) >= len(wires) - 2:
            yield _by_a_ladder(literals, wanted, target, idle)


def _flip_by_prefixes(x: Sequence[int], sizes: set[int], target: int, clean: Sequence[int]) -> list[Gate]:
    """Flips the target by the AND of the first j wires, for each j in `sizes`."""
    acts = on_prefixes([*x, target], clean, lambda j, controls: [flip(target, *controls)] if j in sizes else [])
    return acts + ([flip(target)] if 0 in sizes else [])


def _under_a_guard(x: Sequence[int], sizes: set[int], target: int, flag: int) -> list[Gate]:
    size = next(r for r in count(2) if flags_needed(len(x) - r + 2) <= r)
    guard, beyond = x[:size], {j - size + 1 for j in sizes if j >= size}
    rest = around(with_role(FRAME, map(flip, guard)), _flip_by_prefixes([flag, *x[size:]], beyond, target, guard))
    short = [flip(target, *x[:j]) for j in sorted(sizes) if j < size]
    return short + rest + around(with_role(FRAME, [flip(flag, *guard)]), rest)


def _by_a_ladder(x: Sequence[int], sizes: set[int], target: int, borrowed: Sequence[int]) -> list[Gate]:
    """By Horner's rule the prefixes come to x0·(s1 ⊕ x1·(s2 ⊕ ...)), and each bracket toggles one borrowed wire."""
    rungs, last = [target, *borrowed[: len(x) - 2]], len(x) - 2
    toggles = with_role(FRAME, [flip(rungs[last], x[last], ~x[-1] if last + 1 in sizes else x[-1])])
    for i in reversed(range(last)):
        rung, below = flip(rungs[i], x[i], rungs[i + 1]), toggles
        toggles = [rung, *below, rung, *([flip(rungs[i], x[i])] if i + 1 in sizes else [])]
        if i:
            toggles = with_role(FRAME, toggles)
    return toggles + inverse(below) + ([flip(target)] if 0 in sizes else [])
