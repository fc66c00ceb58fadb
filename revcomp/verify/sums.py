"""Proves that some additions, modulo 2^n or modulo N, add up to a step's value.

Each addition's result becomes new inputs of the graph, tied to its operands by one relation: Σ 2^i·s_i = y + value,
modulo the addition's modulus, or exactly where plain bounds show that nothing overflows. Rewriting then takes the
claim back through the relations. Nothing here looks inside an adder, so it is as quick at 256 bits as at 8.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product as settings
from typing import TypeGuard

import numpy as np

from revcomp.ir.evaluate import table_of
from revcomp.ir.expression import (
    Apply,
    Bits,
    Computed,
    Const,
    Expr,
    Lookup,
    Tabulated,
    applied,
    fields,
    operation_of,
    renumber,
    replaced,
    support,
    walk,
)
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.control import Repeat
from revcomp.ir.steps.modular import ModAdd, ModDivide, ModPower, ModScale, Modular, Reduce
from revcomp.ir.steps.promises import Promise, promises_of
from revcomp.ir.steps.updates import Add, Load, Update, When, Xor
from revcomp.verify.derivation import Derivation
from revcomp.verify.integers.words import unsigned
from revcomp.verify.meaning import Meaning
from revcomp.verify.miters import MOST_NODES
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported
from revcomp.verify.solvers.rewriting import (
    Polynomial,
    Relation,
    extremes,
    number,
    of_literal,
    of_word,
    product,
    total,
    vanishes,
)

_WORK, _WORK_PER_TERM = 1 << 12, 32
_PROVED_SHAPES: set[Hashable] = set()
_MOST_CASES, _WIDEST_TABLE = 2, 12


def add_up(node: Derivation, graph: Graph, effort: int) -> bool:
    step = node.step
    if not isinstance(step, Add | Load | Modular) or getattr(step, "total", False):
        return False
    if any(isinstance(part, Computed) for part in walk(step.value)):
        return False
    if isinstance(step, ModDivide) or (isinstance(step, ModPower) and step.inputs > _WIDEST_TABLE):
        return False
    tests = [step.value] if isinstance(step, ModScale) else [p.args[0] for p in walk(step.value) if _is_if(p)]
    split = support(*tests) if len(support(*tests)) <= _MOST_CASES else []
    return all(
        _Sums(graph, effort).holds(node, step, dict(zip(split, case, strict=True)))
        for case in settings((FALSE, TRUE), repeat=len(split))
    )


@dataclass(frozen=True, eq=False)
class AnyTable(Tabulated):
    """Stands for every table whose entries lie from 0 to `most`."""


def add_up_for_any_table(node: Derivation, effort: int) -> bool:
    """Proves a node that adds a tabulated value once for all the nodes that differ only in their table."""
    step = node.step
    tables = (
        [part for part in walk(step.value) if isinstance(part, Tabulated)] if isinstance(step, Add | ModAdd) else []
    )
    if len(tables) != 1 or not 0 <= table_of(table := tables[0]).min() <= table_of(table).max() <= table.most:
        return False
    unknown = AnyTable(table.source, table.step, Const(0), table.most)

    def blind(step: Step) -> Step:
        return replace(step, value=replaced(step.value, table, unknown)) if isinstance(step, Update) else step

    calls = tuple(replace(call, part=replace(call.part, step=blind(call.part.step))) for call in node.calls)
    node = replace(node, step=blind(step), calls=calls)
    key = node.step, node.clean, node.dirty, *((call.part, *node.clean_wires_of(call)) for call in calls)
    if key not in _PROVED_SHAPES and add_up(node, Graph(MOST_NODES), effort):
        _PROVED_SHAPES.add(key)
    return key in _PROVED_SHAPES


def _is_if(expr: Expr) -> TypeGuard[Apply]:
    return isinstance(expr, Apply) and expr.op == Op.IF


class _Sums(Meaning):
    keeps_powers_whole = True

    def __init__(self, graph: Graph, effort: int) -> None:
        super().__init__(graph)
        self.effort, self.modulus = effort, 0
        self.relations: dict[int, Relation] = {}
        self.limits: dict[tuple[int, ...], int] = {}
        """The most that some words can be."""

    def holds(self, node: Derivation, step: Update, fixed: dict[int, int]) -> bool:
        zeros = {*range(step.inputs if isinstance(step, Load) else step.width, step.width + node.clean)}
        self.modulus = step.modulus if isinstance(step, Modular) else 0
        count = step.width + node.clean + node.dirty
        known = fixed | dict.fromkeys(zeros, FALSE)
        start = [known[w] if w in known else self.graph.input() for w in range(count)]
        for promise in promises_of(step):
            if self.truth(promise.condition, start) == TRUE:
                self.limits[tuple(unsigned([start[w] for w in promise.wires]))] = promise.limit - 1
        wires = list(start)
        for call in node.calls:
            if any(wires[wire] for wire in node.clean_wires_of(call)):
                return False
            after = self.run(plainer(call.part.step), [wires[wire] for wire in call.part.wires], call.part.inverse)
            for wire, literal in zip(call.part.wires, after, strict=True):
                wires[wire] = literal
        result, wires[step.inputs : step.width] = wires[step.inputs : step.width], start[step.inputs : step.width]
        if isinstance(step, Modular):
            image = step.image()
        elif isinstance(step, Add):
            image = applied(Op.ADD, Bits(tuple(step.writes)), step.value)
        else:
            image = step.value
        plain = {*self.needs} <= {TRUE} and not any(self.faults) and not self.sign
        return plain and wires == start and self._equal(result, image, start)

    def kept(self, promise: Promise, bits: Sequence[int]) -> int:
        is_plain = self._most([bits[wire] for wire in promise.wires]) < promise.limit
        return TRUE if is_plain else super().kept(promise, bits)

    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        if type(step) is Xor and not step.free and not backward and not any(bits[step.inputs :]):
            step = Load(step.inputs, step.outputs, step.value)  # As in a rule, which sets its `var` by ^=.
        if isinstance(step, Reduce) and not backward:
            self._require(self._most(bits) < 2 * step.modulus)
            if self._most(bits) < step.modulus:
                return bits
            over = self.graph.input()
            rest = total((1, of_word(bits)), (-step.modulus, of_literal(over)))
            return [*self._result(rest, 0, step.modulus - 1, step.width - 1, 0), over]
        self._require(not isinstance(step, ModPower | ModDivide))
        if not isinstance(step, Add | Load | Modular) or getattr(step, "total", False):
            return super().act(step, bits, backward)
        inputs, y, size = bits[: step.inputs], bits[step.inputs :], 1 << step.outputs
        if isinstance(step, Load) and backward:
            self._require(self._equal(y, step.value, bits))
            return inputs + [FALSE] * step.outputs
        if isinstance(step, Load):
            self._require(not any(y))
            value, modulus = self._reduced(step.value, bits)
            if not modulus and not any(
                isinstance(p, Lookup | Tabulated) or operation_of(p) in (Op.MUL, Op.ADD, Op.POPCOUNT)
                for p in walk(value)
            ):
                return super().act(step, bits, backward)
            return inputs + self._result(*self._sum(value, bits), step.outputs, modulus)
        if isinstance(step, ModScale):
            if (acts := self.truth(step.value, bits)) == FALSE:
                self._require(step.guarded or self._most(y) < step.modulus)
                return bits
            self._require(acts == TRUE and self._most(y) < step.modulus)
            scaled = total((pow(step.factor, -1 if backward else 1, step.modulus), of_word(y)))
            return inputs + self._result(scaled, 0, size * size * any(y), step.outputs, step.modulus)
        for wires, limit, condition in promises_of(step):
            self._require(self._most([bits[wire] for wire in wires]) < limit or not self.truth(condition, bits))
        change, least, most = self._sum(applied(Op.NEG, step.value) if backward else step.value, bits)
        modulus = step.modulus if isinstance(step, ModAdd) else 0
        if not change:
            return bits
        summed = total((1, of_word(y)), (1, change))
        most += self._most(y)
        if self.modulus and not modulus and (least < 0 or most >= size):  # Modulo N, a sum that wraps is of no use.
            least, most = extremes(summed, self.relations)
        return inputs + self._result(summed, least, most, step.outputs, modulus)

    def _budget(self, goal: Polynomial) -> int:
        terms = len(goal) + sum(len(relation.value) for relation in self.relations.values())
        return self.effort * (_WORK + _WORK_PER_TERM * terms)

    def _require(self, holds: bool) -> None:
        if not holds:
            raise Unsupported

    def _most(self, bits: Sequence[int]) -> int:
        plainly = sum(1 << i for i, bit in enumerate(bits) if bit)
        return min(plainly, self.limits.get(tuple(unsigned(bits)), plainly))

    def _result(self, value: Polynomial, least: int, most: int, width: int, modulus: int) -> list[int]:
        """New inputs for the value, which lies from `least` to `most`, modulo `modulus` or else 2 ** width."""
        self._require(modulus <= 1 << width)
        modulus = modulus or 1 << width
        exact = least >= 0 and most < modulus
        most = most if exact else modulus - 1
        bits = self.graph.inputs(most.bit_length())[::-1]
        if bits:
            rest = of_word([FALSE, *bits[1:]])
            self.relations[bits[0] >> 1] = Relation(total((1, value), (-1, rest)), 0 if exact else modulus)
        for dropped in range(min(len(bits), 2)):  # What is left once the lowest bit is shifted out has a limit too.
            self.limits[tuple(unsigned(bits[dropped:]))] = most >> dropped
        return bits + [FALSE] * (width - len(bits))

    def _reduced(self, expr: Expr, bits: Sequence[int]) -> tuple[Expr, int]:
        """The expression without an outer `if` that is settled, and without an outer modulus, which comes second."""
        match expr:
            case Apply(Op.IF, (test, yes, no)) if (holds := self.truth(test, bits)) <= TRUE:
                return self._reduced(yes if holds else no, bits)
            case Apply(Op.MOD, (inner, Const(modulus))) if modulus > 0:
                return inner, modulus
        return expr, 0

    def _equal(self, word: list[int], expr: Expr, bits: Sequence[int]) -> bool:
        value, modulus = self._reduced(expr, bits)
        if not modulus and self.modulus and self._most(word) < self.modulus:
            _, least, most = self._sum(value, bits)
            modulus = self.modulus if least >= 0 and most < self.modulus else 0
        if modulus and not self._most(word) < modulus <= 1 << len(word):
            return False
        difference = total((1, of_word(word)), (-1, self._sum(value, bits, modulus or 1 << len(word))[0]))
        return vanishes(self.graph, difference, modulus or 1 << len(word), self._budget(difference), self.relations)

    def _sum(self, expr: Expr, bits: Sequence[int], modulus: int = 0) -> tuple[Polynomial, int, int]:
        """The expression as a polynomial, which need be right only modulo `modulus`, and its least and most values."""
        match expr:
            case Apply(Op.ADD, args):
                terms, leasts, mosts = zip(*(self._sum(arg, bits, modulus) for arg in args), strict=True)
                return total(*((1, term) for term in terms)), sum(leasts), sum(mosts)
            case Apply(Op.NEG, (inner,)):
                return self._sum(applied(Op.MUL, Const(-1), inner), bits, modulus)
            case Apply(Op.SHIFT_LEFT, (inner, Const(by))):
                return self._sum(applied(Op.MUL, Const(1 << by), inner), bits, modulus)
            case Apply(Op.POWER, (inner, Const(2))):
                return self._sum(applied(Op.MUL, inner, inner), bits, modulus)
            case Apply(Op.MUL, args):
                return reduce(_times, [self._sum(arg, bits, modulus) for arg in args])
            case Apply(Op.MOD, (inner, Const(other))) if modulus and other > 0 and other % modulus == 0:
                return self._sum(inner, bits, modulus)[0], 0, other - 1
            case Apply(Op.JOIN) if modulus and len(found := fields(expr)) == 1 and (1 << found[0][1]) % modulus == 0:
                return self._sum(found[0][0], bits, modulus)[0], 0, (1 << found[0][1]) - 1
            case Apply(Op.IF, (test, yes, no)):
                holds = self.truth(test, bits)
                sides = [
                    (of_literal(holds ^ i), *self._sum(e, bits, modulus)) for i, e in enumerate((yes, no)) if holds ^ i
                ]
                whole = total(*((1, product(taken, value)) for taken, value, _, _ in sides))
                return whole, min(side[2] for side in sides), max(side[3] for side in sides)
            case Apply(Op.POPCOUNT, (inner,)) if not (word := self.word(inner, bits))[-1]:
                return total(*((1, of_literal(bit)) for bit in word)), 0, sum(map(bool, word))
            case AnyTable():
                word = self.unknown((expr.value, *self.word(expr.source, bits)), expr.most.bit_length())
                return of_word(word), 0, expr.most
            case Tabulated() if expr.step.width <= _WIDEST_TABLE:
                return _table(table_of(expr).tolist(), self.value(expr.source, bits, expr.step.width))
            case Lookup() if not (index := self.word(expr.index, bits))[-1] and len(index) <= _WIDEST_TABLE:
                return _table(expr.table.tolist(), index[:-1])
        *low, sign = self.word(expr, bits)
        weight = 1 << len(low)
        if max(low, default=0) <= TRUE and sign <= TRUE:
            value = sum(bit << i for i, bit in enumerate(low)) - sign * weight
            return number(value), value, value
        return total((1, of_word(low)), (-weight, of_literal(sign))), -weight if sign else 0, self._most(low)


def _times(a: tuple[Polynomial, int, int], b: tuple[Polynomial, int, int]) -> tuple[Polynomial, int, int]:
    corners = [x * y for x in a[1:] for y in b[1:]]
    return total((1, product(a[0], b[0]))), min(corners), max(corners)


def _table(values: list[int], index: list[int]) -> tuple[Polynomial, int, int]:
    """The Möbius transform gives the weight of each product of the index's bits."""
    table = np.array((values + values[-1:] * (1 << len(index)))[: 1 << len(index)], object)
    table = table.reshape((2,) * len(index))[tuple(bit if bit <= TRUE else slice(None) for bit in index[::-1])]
    weights, products = np.array(table, object).ravel(), [number(1)]
    least, most = min(weights), max(weights)
    for i, bit in enumerate(bit for bit in index if bit > TRUE):
        halves = weights.reshape(-1, 2, 1 << i)
        halves[:, 1] -= halves[:, 0]
        products += [product(each, of_literal(bit)) for each in products]
    return total(*zip(weights.tolist(), products, strict=True)), least, most


def plainer(step: Step) -> Step:
    """The step with no free bits, and with the condition of an update inside its value."""
    if isinstance(step, Xor) and step.free:
        return replace(step, free=None)
    if isinstance(step, When) and isinstance(step.body, Repeat):
        return Repeat(replace(step, body=step.body.body), step.body.times)
    if isinstance(step, When) and isinstance(body := step.body, Xor | Add) and not isinstance(body, Load):
        value = applied(Op.IF, step.condition, renumber(body.value, range(step.inputs, step.width)), Const(0))
        return type(body)(step.inputs + body.inputs, body.outputs, value)
    return step
