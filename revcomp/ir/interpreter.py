"""Runs a program on one state, with Python's own integers. This is the definition of the language.

It is slow and plain on purpose. `Step.run` does the same on many states at once, and every compile compares the two.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_, xor

import numpy as np

from revcomp.ir.expression import After, Apply, Bits, Const, Cover, Expr, Lookup, Rounded
from revcomp.ir.operations import DEFINITIONS, Op
from revcomp.ir.statements import Assign, Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume, Repeat, Scoped
from revcomp.ir.steps.permutations import Shuffle, SparsePermutation, Table
from revcomp.ir.steps.promises import promises_of
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.errors import VerificationError, show


class Unspecified(Exception):
    """The program leaves the result open: a register is out of range, or a table has free bits."""


class BrokenAssumption(Unspecified):
    def __init__(self, step: Assume) -> None:
        self.step = step


class NoResult(Unspecified):
    """A real value is undefined, or does not fit."""

    def __init__(self, value: Rounded, state: int) -> None:
        self.value, self.state = value, state


def run(step: Step, state: Sequence[int], backward: bool = False) -> list[int]:
    """The state after the step, or before it. A state lists each wire's bit."""
    bits = list(state)
    if isinstance(step, Assume) and not value_of(step.condition, bits):
        raise BrokenAssumption(step)
    if any(number(bits, wires) >= limit and value_of(when, bits) for wires, limit, when in promises_of(step)):
        raise Unspecified
    match step:
        case Block():
            for part in reversed(step.parts) if backward else step.parts:
                after = run(part.step, [bits[wire] for wire in part.wires], backward != part.inverse)
                for wire, bit in zip(part.wires, after, strict=True):
                    bits[wire] = bit
        case Repeat(body, times):
            limits.RUN.check(step.size, "this loop runs")
            for _ in range(times):
                bits = run(body, bits, backward)
        case Scoped():
            bits = run(step.body, bits + [0] * (step.body.width - step.width), backward)
            if any(bits[step.width :]):
                raise Unspecified
            del bits[step.width :]
        case Assume():
            pass
        case Branch():
            return run(step.yes if value_of(step.condition, bits) else step.no, bits, backward)
        case Store():
            results = [value_of(value, bits) for value in step.values]
            for target, result in zip(step.targets, results, strict=True):
                if step.exactly and not step.exactly[0] <= result <= step.exactly[1]:
                    raise VerificationError(f"a variable has too few wires for the value {show(result)}")
                _store(bits, target.wires, result % target.limit)
        case Assign() if backward:
            return _undone(step, bits)
        case Assign(written) if value_of(written.condition, bits):
            results = [value_of(result, bits) for result in written.results]
            for target, result in zip(written.targets, results, strict=True):
                _store(bits, target.wires, result % target.limit)
        case Assign():
            pass
        case Xor() if step.free is None or not value_of(step.free, bits) % (1 << step.outputs):
            _store(bits, step.writes, number(bits, step.writes) ^ value_of(step.value, bits))
        case Shuffle(sources):
            for wire, source in enumerate(sources):
                bits[source if backward else wire] = state[wire if backward else source]
        case Table(images):
            x = number(bits, range(step.width))
            _store(bits, range(step.width), int((images == x).argmax() if backward else images[x]))
        case SparsePermutation():
            moves = {y: x for x, y in step.moves.items()} if backward else step.moves
            x = number(bits, range(step.width))
            _store(bits, range(step.width), moves.get(x, x))
        case _:
            raise Unspecified
    return bits


def _undone(step: Assign, bits: list[int]) -> list[int]:
    """The state that the assignment takes to this one. Its updates suggest that state, and it must then fit."""
    before: list[int] = step.updates.run(np.array(bits, np.uint8)[:, None], backward=True)[:, 0].tolist()
    if max(before) > 1 or run(step, before) != bits:
        raise Unspecified
    return before


def number(bits: Sequence[int], wires: Sequence[int]) -> int:
    return sum(bits[wire] << i for i, wire in enumerate(wires))


def _store(bits: list[int], wires: Sequence[int], value: int) -> None:
    for i, wire in enumerate(wires):
        bits[wire] = value >> i & 1


def value_of(expr: Expr, bits: Sequence[int]) -> int:
    """Raises ArithmeticError, ValueError or IndexError where Python would."""
    known: dict[Expr, int] = {}

    def value(node: Expr) -> int:
        if node not in known:
            known[node] = int(work_out(node))
        return known[node]

    def work_out(node: Expr) -> int:
        match node:
            case Const(constant):
                return constant
            case Bits(wires):
                return number(bits, wires)
            case Lookup(table, index):
                return int(table[value(index)])
            case Cover(source, rows):
                hits = [outputs for care, wanted, outputs in rows if value(source) & care == wanted]
                return reduce(xor if node.exclusive else or_, hits, 0)
            case Rounded(source, rounding):
                if (result := rounding.result(value(source))) is None:
                    raise NoResult(node, value(source))
                return result
            case After(source, step, inner):
                given = value(source)
                return value_of(inner, run(step, [given >> i & 1 for i in range(step.width)]))
            case Apply(Op.IF, (test, yes, no)):
                return value(yes if value(test) else no)
            case Apply(Op.AND | Op.OR as op, (*tests, last)):
                for test in tests:
                    if bool(value(test)) == (op is Op.OR):
                        return value(test)
                return value(last)
            case Apply(op, args):
                return DEFINITIONS[op].meaning(*map(value, args))
        raise Unspecified

    return value(expr)
