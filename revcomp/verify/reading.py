"""What expressions mean, as words of a graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Protocol

from revcomp.algebra.primes import is_inverse
from revcomp.ir.evaluate import constant, table_of
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Const,
    Cover,
    Expr,
    Lookup,
    Network,
    Rounded,
    Tabulated,
    fields,
    low,
)
from revcomp.ir.network import XOR
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.step import Step
from revcomp.ir.steps.modular import is_long_power
from revcomp.support.arrays import ones
from revcomp.support.fingerprint import fingerprint
from revcomp.verify.integers import carry_save, words
from revcomp.verify.integers.extremes import extremes
from revcomp.verify.integers.words import EXACT, Word, sized, unsigned
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported

_WIDEST_TABULATED = 12
_WIDEST_INVERTED = 6
"""The inverse modulo a wider prime is an unknown function."""
LARGEST_TABLE = 1 << 20
"""Entries times bits. A larger table is an unknown function of its index."""


class Surroundings(Protocol):
    """What a reading asks of the proof that it is part of. `meaning.Meaning` answers, and describes each."""

    graph: Graph
    by_columns: bool

    def reading(self, bits: Sequence[int]) -> Reading: ...
    def settled(self, literal: int) -> int: ...
    def run(self, step: Step, bits: Sequence[int]) -> list[int]: ...
    def unknown(self, key: object, width: int) -> list[int]: ...
    def power(self, base: Word, exponent: int, modulus: int) -> Word: ...

    def inverse(self, value: Word, prime: int) -> Word: ...

    def scaled(self, y: Word, factor: int, modulus: int) -> Word: ...


def as_lookup(value: Tabulated) -> Lookup:
    return Lookup(table_of(value), low(value.source, value.step.width))


def signed_terms(expr: Expr, minus: bool) -> Iterator[tuple[Expr, bool]]:
    """The terms of a sum, and whether each is subtracted."""
    if isinstance(expr, Apply) and expr.op in (Op.ADD, Op.NEG):
        for arg in expr.args:
            yield from signed_terms(arg, minus != (expr.op == Op.NEG))
    else:
        yield expr, minus


class Reading:
    """The words of expressions on one state."""

    def __init__(self, meaning: Surroundings, bits: Sequence[int]) -> None:
        self.meaning, self.graph, self.bits = meaning, meaning.graph, bits
        self.known: dict[tuple[Expr, int], Word] = {}

    def word(self, expr: Expr, width: int = EXACT) -> Word:
        if (expr, width) not in self.known:
            word = self._word(expr, width)[:width]
            if isinstance(expr, Apply) and expr.op in (Op.ADD, Op.MUL) and (ends := extremes(expr)):
                size = max(max(end, ~end).bit_length() for end in ends)
                word = [*word[:size], word[size] if ends[0] < 0 else FALSE] if size < len(word) else word
            self.known[expr, width] = words.trimmed(word)
        return self.known[expr, width]

    def _truth(self, expr: Expr) -> int:
        return self.meaning.settled(self.graph.some(self.word(expr)))

    def _word(self, expr: Expr, width: int) -> Word:
        graph = self.graph
        match expr:
            case Const(value):
                return words.number(value)
            case Bits(wires):
                return [*(self.bits[wire] for wire in wires), FALSE]
            case Lookup():
                return self._lookup(expr)
            case Cover():
                source = [self.bits[wire] for wire in expr.source.wires]
                cubes = [graph.every(source[i] ^ ~value >> i & 1 for i in ones(care)) for care, value, _ in expr.rows]
                size = max((outputs.bit_length() for *_, outputs in expr.rows), default=0)
                columns = ([c for c, row in zip(cubes, expr.rows, strict=True) if row[2] >> j & 1] for j in range(size))
                return unsigned([reduce(graph.xor, c, FALSE) if expr.exclusive else graph.some(c) for c in columns])
            case Network():
                nodes = [FALSE, *(self.bits[wire] for wire in expr.source.wires)]
                for kind, a, b in expr.logic.gates:
                    nodes.append(
                        (graph.xor if kind == XOR else graph.both)(nodes[a >> 1] ^ a & 1, nodes[b >> 1] ^ b & 1)
                    )
                return unsigned([nodes[out >> 1] ^ out & 1 for out in expr.logic.outputs])
            case Tabulated():
                if type(expr) is not Tabulated:  # It stands for any table.
                    raise Unsupported
                if expr.step.width > _WIDEST_TABULATED:  # Its table is not worked out for this.
                    index = sized(self.word(expr.source, expr.step.width), expr.step.width)
                    return self.meaning.unknown((expr.value, *index), expr.most.bit_length() + 1)
                return self._lookup(as_lookup(expr))
            case Rounded(source, rounding):  # Only the code that replaces it has a proof.
                index = sized(self.word(source, rounding.inputs), rounding.inputs)
                result = self.meaning.unknown((rounding, *index), rounding.outputs)
                return result if rounding.least < 0 else unsigned(result)
            case After():
                after = self.meaning.run(expr.step, sized(self.word(expr.source, expr.step.width), expr.step.width))
                return self.meaning.reading(after).word(expr.value, width)
        return self._modular(expr, width) or self._logical(expr, width) or self._exact(expr, width)

    def _lookup(self, lookup: Lookup) -> Word:
        index, table = self.word(lookup.index), lookup.table.tolist()
        size = min(len(index) - (not index[-1]), len(table).bit_length() + 1)
        width = max((value.bit_length() for value in table), default=0) + 1
        if width << size > LARGEST_TABLE or not table:
            return self.meaning.unknown((fingerprint(lookup.table), *index), width)
        at = (i - (1 << size if index[-1] and i >> size - 1 else 0) for i in range(1 << size))
        return words.select(self.graph, index[:size], [table[i % len(table)] for i in at], width)

    def _modular(self, expr: Apply, width: int) -> Word | None:
        """The operators whose low bits depend only on their operands' low bits."""
        graph, args, by_columns = self.graph, expr.args, self.meaning.by_columns
        times = partial(carry_save.product if by_columns else words.multiply, graph, width=width)
        match expr.op:
            case Op.ADD if by_columns:
                return carry_save.total(graph, [each for arg in args for each in self._addends(arg, width)], width)
            case Op.ADD | Op.NEG:
                total = [FALSE]
                for term, minus in signed_terms(expr, False):
                    total = words.add(graph, total, self.word(term, width), width, minus)
                return total
            case Op.MUL:
                return reduce(times, [self.word(a, width) for a in args])
            case Op.INVERT:
                return words.flipped(graph, self.word(args[0], width))
            case Op.BIT_AND | Op.BIT_OR | Op.XOR:
                join = {Op.BIT_AND: graph.both, Op.XOR: graph.xor}.get(expr.op, lambda x, y: graph.some([x, y]))
                return reduce(
                    lambda a, b: [join(*pair) for pair in words.pairs(a, b)], [self.word(a, width) for a in args]
                )
            case Op.IF:
                if (holds := self._truth(args[0])) <= TRUE:
                    return self.word(args[1] if holds else args[2], width)
                return words.choose(graph, holds, self.word(args[1], width), self.word(args[2], width))
            case Op.JOIN:
                return [bit for value, size in fields(expr) for bit in sized(self.word(value, size), size)] + [FALSE]
            case Op.SIGNED:
                return sized(self.word(args[0], size := constant(args[1])), size)
            case Op.SHIFT_LEFT:
                word, amount = self.word(args[0], width), self.word(args[1])
                if len(amount) > 20 and width == EXACT:
                    raise Unsupported
                for i, bit in enumerate(amount[:-1]):
                    word = (
                        words.choose(graph, bit, ([FALSE] * min(1 << i, width) + word)[:width], word) if bit else word
                    )
                return word
            case Op.POWER:
                return self._power(self.word(args[0], width), self.word(args[1]), times)
        return None

    def _addends(self, term: Expr, width: int) -> list[Word]:
        """-x is ~x + 1, which takes no carry chain of its own."""
        if isinstance(term, Apply) and term.op is Op.NEG:
            return [words.flipped(self.graph, self.word(term.args[0], width)), words.number(1)]
        return [self.word(term, width)]

    def _logical(self, expr: Apply, width: int) -> Word | None:
        graph, args = self.graph, expr.args
        match expr.op:
            case Op.NOT:
                return [self._truth(args[0]) ^ 1, FALSE]
            case Op.AND:
                return words.choose(
                    graph, graph.every(map(self._truth, args[:-1])), self.word(args[-1], width), [FALSE]
                )
            case Op.OR:
                return reduce(lambda a, b: words.choose(graph, graph.some(a), a, b), [self.word(arg) for arg in args])
            case op if op in COMPARISONS:
                return words.compared(graph, op, self.word(args[0]), self.word(args[1]))
        return None

    def _exact(self, expr: Apply, width: int) -> Word:
        graph = self.graph
        match expr:
            case Apply(Op.MOD, (value, Const(modulus))) if modulus > 0 and modulus.bit_count() == 1:
                return unsigned(sized(self.word(value, modulus.bit_length()), modulus.bit_length() - 1))
            case Apply(Op.DIVMOD, (dividend, divisor, Const(n), Const(m))):
                long, short = sized(self.word(dividend, n), n), sized(self.word(divisor, m), m)
                quotient, rest = words.long_division(graph, long, [*short, FALSE])
                return unsigned(sized(rest, m) + quotient)
            case Apply(Op.ROTL, (value, amount, Const(size))):
                sign, amount = (
                    (-1, amount.args[0]) if isinstance(amount, Apply) and amount.op == Op.NEG else (1, amount)
                )
                return unsigned(words.rotate(graph, sized(self.word(value, size), size), self.word(amount), sign))
        a, *others = [self.word(arg) for arg in expr.args]
        match expr.op:
            case Op.MIN:
                return reduce(lambda p, q: words.choose(graph, words.below(graph, p, q), p, q), others, a)
            case Op.MAX:
                return reduce(lambda p, q: words.choose(graph, words.below(graph, p, q), q, p), others, a)
            case Op.ABS | Op.POPCOUNT:
                size_ = unsigned(sized(words.negated(graph, a, a[-1]), len(a))) if a[-1] else a
                if expr.op == Op.ABS:
                    return size_
                if self.meaning.by_columns:
                    return carry_save.total(graph, [[bit, FALSE] for bit in size_], width)
                return reduce(
                    lambda p, bit: unsigned(sized(words.add(graph, p, [bit, FALSE]), len(a).bit_length())),
                    size_,
                    [FALSE],
                )
            case Op.SHIFT_RIGHT:
                for i, bit in enumerate(others[0][:-1]):
                    a = words.choose(graph, bit, a[1 << i :] or a[-1:], a) if bit else a
                return a
            case Op.FLOOR_DIV | Op.MOD:
                return words.divide(graph, a, others[0])[expr.op == Op.MOD]
            case Op.GF_MUL:
                return words.field_product(graph, a, others[0], constant(expr.args[2]))
        return self._modular_power(a, *others)

    def _modular_power(self, base: Word, exponent: Word, modulus: Word) -> Word:
        graph = self.graph

        def reduced(word: Word) -> Word:
            return words.divide(graph, word, modulus)[1]

        by, prime = words.constant(exponent), words.constant(modulus) or 0
        if by and prime >> _WIDEST_INVERTED > 0 and is_inverse(by, prime):
            return self.meaning.inverse(base, prime)
        if by and prime >> _WIDEST_INVERTED > 0 > by and is_inverse(-1, prime):
            return self._modular_power(self.meaning.inverse(base, prime), words.number(-by), modulus)
        if by and is_long_power(len(words.trimmed(base)) - 1, by, prime) and words.constant(base) is None:
            return self.meaning.power(base, by, prime)
        if exponent[-1]:  # Where it is negative, the power is of the base's inverse.
            base = words.choose(graph, exponent[-1], words.inverse(graph, reduced(base), modulus), base)
            exponent = unsigned(sized(words.negated(graph, exponent, exponent[-1]), len(exponent)))
        number, divisor = words.constant(base), words.constant(modulus)
        if number is not None and divisor is not None and divisor > 1:
            result = [TRUE, FALSE]
            for i, bit in enumerate(exponent[:-1]):
                if bit and (factor := pow(number, 1 << i, divisor)) != 1:
                    result = words.choose(graph, bit, self.meaning.scaled(result, factor, divisor), result)
            return result
        base = reduced(base) if len(base) > len(modulus) else base
        power = self._power(base, exponent, lambda p, q: reduced(words.multiply(graph, p, q)))
        return power if any(exponent[1:-1]) else reduced(power)  # A second bit brings a squaring, which reduces.

    def _power(self, base: Word, exponent: Word, times: Callable[[Word, Word], Word]) -> Word:
        """Square and multiply, from the top bit down."""
        result = one = [TRUE, FALSE]
        for bit in reversed(exponent[:-1]):
            result = result if result is one else times(result, result)
            if bit:
                result = words.choose(self.graph, bit, base if result is one else times(result, base), result)
        return result
