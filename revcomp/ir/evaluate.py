"""Evaluates an expression on many inputs at once, exactly.

Values stay in int64 while a bound shows that they fit, and become Python integers otherwise. A branch sees only
the inputs that take it, so a branch that is not taken raises no error.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import lru_cache
from itertools import repeat
from typing import Any, NoReturn

import numpy as np

from revcomp.algebra import fields
from revcomp.ir.expression import After, Apply, Bits, Const, Cover, Expr, Lookup, Network, Rounded, Tabulated
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.step import Step
from revcomp.support import limits
from revcomp.support.arrays import WORD, Array, all_inputs, from_bits, integers, to_bits
from revcomp.support.errors import InputError, Place, show
from revcomp.support.runs import as_index

_BINARY: dict[Op, Callable[[Any, Any], Any]] = {
    Op.ADD: operator.add,
    Op.MUL: operator.mul,
    Op.FLOOR_DIV: operator.floordiv,
    Op.MOD: operator.mod,
    Op.POWER: operator.pow,
    Op.SHIFT_LEFT: operator.lshift,
    Op.SHIFT_RIGHT: operator.rshift,
    Op.BIT_AND: operator.and_,
    Op.BIT_OR: operator.or_,
    Op.XOR: operator.xor,
    Op.EQ: operator.eq,
    Op.NE: operator.ne,
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.GT: operator.gt,
    Op.GE: operator.ge,
    Op.MIN: np.minimum,
    Op.MAX: np.maximum,
}
_UNARY: dict[Op, Callable[[Any], Any]] = {Op.NEG: operator.neg, Op.INVERT: operator.invert, Op.ABS: abs}
_KEPT_HEIGHT, _MOST_BITS = 3, 1 << 26


def evaluate(expr: Expr, bits: Array) -> Array:
    """The value on each column of `bits`, whose row i holds wire i."""
    return _Batch(bits, np.arange(bits.shape[1])).value(expr)


def constant(expr: Expr) -> int:
    """The value of an expression that reads no wire."""
    return int(evaluate(expr, np.zeros((0, 1), np.uint8))[0])


def table_of(value: Tabulated) -> Array:
    return _table(value.value, value.step.width)


@lru_cache(maxsize=1 << 12)
def _table(formula: Expr, inputs: int) -> Array:
    return evaluate(formula, all_inputs(inputs))


class _Batch:
    """Some columns of `bits`. It keeps the values of deep parts, which may be shared, but not of every wire."""

    def __init__(self, bits: Array, columns: Array, outer: _Batch | None = None) -> None:
        self.bits, self.columns, self.outer = bits, columns, outer
        self.known: dict[Expr, Array] = {}

    def where(self, taken: Array) -> _Batch:
        return self if taken.all() else _Batch(self.bits, self.columns[taken], self)

    def value(self, expr: Expr) -> Array:
        if not len(self.columns):
            return np.zeros(0, np.int64)
        if expr.height < _KEPT_HEIGHT:
            return self._computed(expr)
        batch: _Batch | None = self
        while batch and expr not in batch.known:
            batch = batch.outer
        if batch is not self:
            found = batch.known[expr][np.searchsorted(batch.columns, self.columns)] if batch else self._computed(expr)
            self.known[expr] = found
        return self.known[expr]

    def _rows(self, source: Bits) -> Array:
        rows = self.bits[as_index(source.wires)]
        return np.asarray(rows if len(self.columns) == self.bits.shape[1] else rows[:, self.columns])

    def _computed(self, expr: Expr) -> Array:
        match expr:
            case Const(value):
                return np.repeat(integers([value], value.bit_length()), len(self.columns))
            case Bits():
                return from_bits(self._rows(expr))
            case Lookup(table, index, place):
                at = self.value(index)
                if (outside := (at >= len(table)) | (at < -len(table))).any():
                    _fail(f"index {show(int(at[outside][0]))} is outside this list of {len(table)} values", place)
                return np.asarray(table[at.astype(np.int64)])
            case Cover():
                return _cover(expr, self.value(expr.source))
            case Network():
                return from_bits(expr.logic.run(self._rows(expr.source)))
            case Rounded(source, rounding):
                states, which = np.unique(self.value(source), return_inverse=True)
                results = [rounding.result(state) or 0 for state in states.tolist()]
                return np.asarray(integers(results, rounding.outputs + 1)[which])
            case Tabulated() if len(self.columns) >> expr.step.width:
                return np.asarray(table_of(expr)[(self.value(expr.source) % (1 << expr.step.width)).astype(np.int64)])
            case After():
                return _after(expr, self.value(expr.source))
            case Apply(Op.IF, (condition, yes, no)):
                taken = self.value(condition) != 0
                return _merge(taken, self.where(taken).value(yes), self.where(~taken).value(no))
            case Apply(Op.AND | Op.OR as op, args):
                result = self.value(args[0])
                for arg in args[1:]:
                    open_ = (result != 0) == (op == Op.AND)
                    result = _merge(open_, self.where(open_).value(arg), result[~open_])
                return result
            case Apply(op, args) if op in _BINARY:
                result = self.value(args[0])
                for arg in args[1:]:
                    result = _binary(op, result, self.value(arg), expr.place)
                return result
        return _function(expr, [self.value(arg) for arg in expr.args])


def _after(expr: After, sources: Array) -> Array:
    """Ordinary code can have very many wires, so it runs on a part of the states at a time."""
    width, results = expr.step.width, []
    if len(sources) == 1:
        return evaluate(expr.value, _run_once(expr.step, int(sources[0]) % (1 << width)))
    given = min(width, _size(sources)) if sources.min() >= 0 else width
    for part in np.array_split(sources, 1 + width * len(sources) // _MOST_BITS):
        bits = np.zeros((width, len(part)), np.uint8)
        bits[:given] = to_bits(part, given)
        results.append(evaluate(expr.value, expr.step.run(bits) & 1))
    return np.concatenate(results)


@lru_cache(maxsize=4)
def _run_once(step: Step, state: int) -> Array:
    """A call on constants is asked for each of its results in turn."""
    return np.asarray(step.run(to_bits(integers([state], step.width), step.width)) & 1)


def _function(expr: Apply, args: list[Array]) -> Array:
    if expr.op == Op.NOT:
        return np.asarray(args[0] == 0, np.int64)
    if expr.op in _UNARY:
        return np.asarray(_UNARY[expr.op](_holding(args[0], _size(args[0]) + 1)))
    if expr.op == Op.POPCOUNT:
        return np.array([v.bit_count() for v in args[0].tolist()], np.int64)
    if expr.op == Op.POW_MOD:
        limits.EVALUATION.check(len(args[0]) * _size(args[1]) * _size(args[2]), "this power takes", expr.place)
        try:
            return integers(map(pow, *(arg.tolist() for arg in args)), _size(args[2]))
        except ValueError:
            _fail("this modular power divides by zero or by a value with no inverse", expr.place)
    if expr.op == Op.GF_MUL:
        if min(args[0].min(), args[1].min()) < 0:
            _fail("gfmul has a negative operand for some input", expr.place)
        return _field_product(args[0], args[1], int(args[2][0]))
    if expr.op == Op.DIVMOD:
        n, m = int(args[2][0]), int(args[3][0])
        a, b = (_holding(x, max(_size(x), n + m)) & (1 << size) - 1 for x, size in ((args[0], n), (args[1], m)))
        quotient, rest = np.where(b == 0, ~(a >> m), a // (b + (b == 0))), np.where(b == 0, a, a % (b + (b == 0)))
        return np.asarray(rest & (1 << m) - 1 | (quotient & (1 << n) - 1) << m)
    if expr.op in (Op.SIGNED, Op.ROTL):
        width = int(args[-1][0])
        value = _holding(args[0], max(_size(args[0]), 2 * width)) & (1 << width) - 1
        if expr.op == Op.SIGNED:
            return np.asarray(value - (value >> width - 1 << width))
        amount = (args[1] % width).astype(value.dtype)
        return np.asarray((value << amount | value >> width - amount) & (1 << width) - 1)
    widths = [int(width[0]) for width in args[1::2]]
    joined, shift = _holding(np.zeros(len(args[0]), np.int64), sum(widths)), 0
    for value, width in zip(args[::2], widths, strict=True):
        joined |= _holding(_holding(value, max(width, _size(value))) & (1 << width) - 1, sum(widths)) << shift
        shift += width
    return joined


def _field_product(a: Array, b: Array, polynomial: int) -> Array:
    degree = polynomial.bit_length() - 1
    size = max(_size(a) + _size(b), degree + 1)
    if size > WORD:
        return integers(map(fields.times, a.tolist(), b.tolist(), repeat(polynomial)), degree)
    a, b = _holding(a, size), _holding(b, size)
    product = np.zeros_like(a)
    for i in range(_size(b)):
        product ^= (a << i) * (b >> i & 1)
    for i in reversed(range(degree, size)):
        product ^= (product >> i & 1) * (polynomial << i - degree)
    return product


def _binary(op: Op, left: Array, right: Array, place: Place | None) -> Array:
    if op in COMPARISONS:
        return np.asarray(_BINARY[op](left, right), np.int64)
    size = max(_size(left), _size(right)) + 1
    if op in (Op.FLOOR_DIV, Op.MOD) and (right == 0).any():
        _fail("division by zero: the divisor is 0 for some input", place)
    if op in (Op.POWER, Op.SHIFT_LEFT, Op.SHIFT_RIGHT) and right.min() < 0:
        _fail(f"the right side of {op} is {show(int(right.min()))} for some input, but must not be negative", place)
    if op == Op.MUL:
        size = _size(left) + _size(right)
    elif op == Op.SHIFT_LEFT:
        size = _size(left) + int(right.max())
    elif op == Op.POWER and _size(left) > 1:
        size = max(size, (int(abs(left).max()) - 1).bit_length() * int(right.max()) + 1)
    elif op == Op.SHIFT_RIGHT:
        right = np.minimum(right, size - 1)
    limits.INTEGER_SIZE.check(size, "this value can take", place)
    limits.EVALUATION.check(size * len(left) if size > WORD else 0, "this value takes", place)
    size = max(size, _size(right))
    return np.asarray(_BINARY[op](_holding(left, size), _holding(right, size)))


def _cover(cover: Cover, states: Array) -> Array:
    size = max((output.bit_length() for _, _, output in cover.rows), default=0)
    result = _holding(np.zeros(len(states), np.int64), size)
    combine = operator.xor if cover.exclusive else operator.or_
    whole, single = (1 << len(cover.source.wires)) - 1, dict[int, int]()
    for care, value, output in cover.rows:
        if care == whole:
            single[value] = combine(single.get(value, 0), output)
        else:
            hit = np.flatnonzero(states & care == value)
            result[hit] = combine(result[hit], output)
    return (
        np.asarray(combine(result, integers((single.get(x, 0) for x in states.tolist()), size))) if single else result
    )


def _merge(taken: Array, yes: Array, no: Array) -> Array:
    merged = np.empty(len(taken), np.result_type(yes, no))
    merged[taken], merged[~taken] = yes, no
    return merged


def _size(values: Array) -> int:
    if len(values) == 1:
        return int(values[0]).bit_length()
    return max(int(values.max()).bit_length(), int(values.min()).bit_length())


def _holding(values: Array, size: int) -> Array:
    return values.astype(np.int64 if size <= WORD else object, copy=False)


def _fail(problem: str, place: Place | None) -> NoReturn:
    raise InputError(f"{problem}; guard it, as in `a // b if b != 0 else 0`", place)
