"""What expressions and steps mean, as literals of a graph. This is the specification's side of every proof."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial, reduce

from revcomp.algebra import linear
from revcomp.ir.evaluate import constant
from revcomp.ir.expression import After, Apply, Bits, Const, Cover, Expr, Lookup, Network, fields
from revcomp.ir.given_circuits import DataOf, GivenCircuit
from revcomp.ir.modular import ModScale, Modular
from revcomp.ir.network import XOR
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.statements import Assign, Branch
from revcomp.ir.steps import (
    Add,
    Affine,
    Block,
    Partial,
    Promise,
    Shuffle,
    Sign,
    SparsePermutation,
    Step,
    Table,
    When,
    Xor,
)
from revcomp.support.arrays import inverse_of, ones
from revcomp.support.fingerprint import fingerprint
from revcomp.verify import carry_save, words
from revcomp.verify.extremes import extremes
from revcomp.verify.preconditions import has_promises
from revcomp.verify.quantum import paths
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported
from revcomp.verify.words import EXACT, Word, sized, unsigned

_LARGEST_TABLE = 1 << 20
"""Entries times bits. A larger table is an unknown function of its index."""


class Meaning:
    """Runs steps on literals.

    `needs` gathers the literals that the steps' promises require, `faults` those that must not hold for the result
    to be right, and `facts` those that hold by arithmetic. `sign` is the power of -1 so far. A multiplication by one
    of the `hidden` factors, modulo its modulus, is an unknown function whose values are in range. Sums and products are
    added row by row, or else `by_columns`.
    """

    def __init__(self, graph: Graph, hidden: Collection[tuple[int, int]] = (), by_columns: bool = False) -> None:
        self.graph, self.hidden, self.by_columns, self.sign = graph, hidden, by_columns, FALSE
        self.needs: list[int] = []
        self.faults: list[int] = []
        self.facts: list[int] = []
        self._undone: dict[tuple[Step, bool, tuple[int, ...]], list[int]] = {}
        self._branches: dict[tuple[int, int], tuple[int, int]] = {}
        self._unknown: dict[object, list[int]] = {}

    def reading(self, bits: Sequence[int]) -> Reading:
        return Reading(self, bits)

    def settled(self, literal: int) -> int:
        """A condition's literal. A proof by cases may know it to be a constant."""
        return literal

    def run(self, step: Step, bits: Sequence[int], backward: bool = False) -> list[int]:
        """The wires after the step."""
        bits = list(bits)
        if isinstance(step, Block):
            for part in reversed(step.parts) if backward else step.parts:
                moved = self.run(part.step, [bits[w] for w in part.wires], backward != part.inverse)
                for wire, literal in zip(part.wires, moved, strict=True):
                    bits[wire] = literal
            return bits
        if isinstance(step, When):
            return bits[: step.inputs] + self._when(
                self.truth(step.condition, bits), step.body, bits[step.inputs :], backward
            )
        if isinstance(step, Branch):
            self.needs += [self.kept(promise, bits) for promise in step.promises]
            holds = self.truth(step.condition, bits)
            return self._when(holds ^ 1, step.no, self._when(holds, step.yes, bits, backward), backward)
        if isinstance(step, Shuffle):
            return self._plain(step, bits, backward)
        if isinstance(step, Sign):
            self.sign = self.graph.xor(self.sign, self.value(step.oracle.value, bits, 1)[0])
            return bits
        if before := self._undone.get((step, backward, tuple(bits))):
            return before
        after = self.act(step, bits, backward)
        self._undone[step, not backward, tuple(after)] = bits
        return after

    def _when(self, holds: int, body: Step, bits: list[int], backward: bool) -> list[int]:
        """Statements under one condition come to the same literals, whether they share it or each repeats it."""
        if holds <= TRUE:
            return self.run(body, bits, backward) if holds else bits
        # A promise must hold of the wires as they are, and not just of what they would be if the condition held.
        branches = {} if has_promises(body) else self._branches
        yes, no = zip(*(branches.get((holds, bit), (bit, bit)) for bit in bits), strict=True)
        after = []
        for pair in zip(self.run(body, yes, backward), no, strict=True):
            after.append(self.graph.choose(holds, *pair))
            self._branches[holds, after[-1]] = pair
        return after

    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        if backward and isinstance(step, Xor):  # A load that is undone must leave zeros.
            after = self._plain(step, bits, backward)
            self.needs += [self.kept(promise, after) for promise in step.promises]
            return after
        self.needs += [self.kept(promise, bits) for promise in step.promises]
        return self._plain(step, bits, backward)

    def kept(self, promise: Promise, bits: Sequence[int]) -> int:
        inside = words.below(self.graph, unsigned([bits[w] for w in promise.wires]), words.number(promise.limit))
        return self.graph.some([inside, self.truth(promise.condition, bits) ^ 1])

    def value(self, expr: Expr, bits: Sequence[int], width: int) -> list[int]:
        return sized(self.reading(bits).word(expr, width), width)

    def word(self, expr: Expr, bits: Sequence[int]) -> Word:
        return self.reading(bits).word(expr, EXACT)

    def truth(self, expr: Expr, bits: Sequence[int]) -> int:
        return self.settled(self.graph.some(self.word(expr, bits)))

    def unknown(self, key: object, width: int) -> list[int]:
        """New inputs that stand for a function's value, the same ones whenever the key is."""
        if key not in self._unknown:
            self._unknown[key] = self.graph.inputs(width)
        return self._unknown[key]

    def unknown_step(self, step: Step, bits: Sequence[int], backward: bool) -> list[int]:
        """The wires after a step that is not looked into. Whether its promises are kept is unknown too."""
        after, writes = list(bits), step.writes
        *results, promised = self.unknown((step, backward, *bits), len(writes) + 1)
        if has_promises(step):
            self.needs.append(promised)
        for wire, literal in zip(writes, results, strict=True):
            after[wire] = literal
        return after

    def scaled(self, y: Word, factor: int, modulus: int) -> Word:
        graph, size = self.graph, (modulus - 1).bit_length()
        if modulus.bit_count() == 1:
            return unsigned(sized(words.multiply(graph, y, words.number(factor), size), size))
        if (factor, modulus) not in self.hidden:
            return words.divide(graph, words.multiply(graph, y, words.number(factor)), words.number(modulus))[1]
        product = unsigned(self.unknown((factor, modulus, *y), size))
        self.facts.append(words.below(graph, product, words.number(modulus)))
        return product

    def rows(self, step: Partial, bits: list[int]) -> tuple[list[int], list[int]]:
        """The image, and which of its bits are specified."""
        image, cares = [FALSE] * step.width, [FALSE] * step.width
        for state, value, care in zip(step.states.tolist(), step.images.tolist(), step.cares.tolist(), strict=True):
            hit = self._is(bits, state)
            for target, mask in ((image, value), (cares, care)):
                for wire in ones(mask):
                    target[wire] = self.graph.xor(target[wire], hit)
        return image, cares

    def _is(self, bits: Sequence[int], state: int) -> int:
        return self.graph.every(bit ^ ~state >> i & 1 for i, bit in enumerate(bits))

    def _plain(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        graph = self.graph
        match step:
            case Shuffle(sources):
                return (
                    [bit for _, bit in sorted(zip(sources, bits, strict=True))]
                    if backward
                    else [bits[s] for s in sources]
                )
            case Affine(rows, flips):
                flipped = [bit ^ flips >> i & 1 for i, bit in enumerate(bits)] if backward else bits
                sums = [
                    reduce(graph.xor, (flipped[w] for w in ones(row)))
                    for row in (linear.invert(rows) if backward else rows)
                ]
                return sums if backward else [bit ^ flips >> i & 1 for i, bit in enumerate(sums)]
            case Table(images) if images.size * step.width <= _LARGEST_TABLE:
                return words.select(graph, bits, (inverse_of(images) if backward else images).tolist(), step.width)
            case SparsePermutation():
                after = list(bits)
                for state, image in step.moves.items():
                    hit = self._is(bits, image if backward else state)
                    for wire in ones(state ^ image):
                        after[wire] = graph.xor(after[wire], hit)
                return after
            case Partial() if not backward:
                image_, cares = self.rows(step, bits)
                self.faults.append(graph.every(cares) ^ 1)
                return image_
            case Assign(written) if not backward:
                changed = dict(zip(written.changed, self.value(written.image, bits, len(written.changed)), strict=True))
                return [changed.get(wire, bit) for wire, bit in enumerate(bits)]
            case Xor() if not step.free:
                change = self.value(step.value, bits, step.outputs)
                return bits[: step.inputs] + [
                    graph.xor(*pair) for pair in zip(bits[step.inputs :], change, strict=True)
                ]
            case Add():
                reading, total = self.reading(bits), bits[step.inputs :]
                for term, minus in list(_terms(step.value, backward))[:: -1 if backward else 1]:
                    total = words.add(graph, total, reading.word(term, step.outputs), step.outputs, minus)
                return bits[: step.inputs] + sized(total, step.outputs)
            case ModScale():
                y, factor = unsigned(bits[step.inputs :]), pow(step.factor, -1 if backward else 1, step.modulus)
                inside = words.below(graph, y, words.number(step.modulus)) if step.total else TRUE
                acts = graph.both(self.truth(step.value, bits), inside)
                return bits[: step.inputs] + sized(
                    words.choose(graph, acts, self.scaled(y, factor, step.modulus), y), step.outputs
                )
            case Modular():
                return bits[: step.inputs] + self.value(step.image(backward), bits, step.outputs)
            case GivenCircuit() if not (backward and step.gates.measures):
                reached = paths.run(graph, step.gates.inverse() if backward else step.gates, bits)
                self.faults += [*reached.faults, reached.sign ^ graph.glance(reached.sign) & 1]
                return reached.wires
            case DataOf() if not backward:
                return self._plain(step.circuit, bits + [FALSE] * (step.circuit.width - step.width), False)[
                    : step.width
                ]
        raise Unsupported


def _terms(expr: Expr, minus: bool) -> Iterator[tuple[Expr, bool]]:
    if isinstance(expr, Apply) and expr.op in (Op.ADD, Op.NEG):
        for arg in expr.args:
            yield from _terms(arg, minus != (expr.op == Op.NEG))
    else:
        yield expr, minus


class Reading:
    """The words of expressions on one state."""

    def __init__(self, meaning: Meaning, bits: Sequence[int]) -> None:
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
            case After():
                after = self.meaning.run(expr.step, sized(self.word(expr.source, expr.step.width), expr.step.width))
                return self.meaning.reading(after).word(expr.value, width)
        return self._modular(expr, width) or self._logical(expr, width) or self._exact(expr, width)

    def _lookup(self, lookup: Lookup) -> Word:
        index, table = self.word(lookup.index), lookup.table.tolist()
        size = min(len(index) - (not index[-1]), len(table).bit_length() + 1)
        width = max((value.bit_length() for value in table), default=0) + 1
        if width << size > _LARGEST_TABLE or not table:
            return self.meaning.unknown((fingerprint(lookup.table), *index), width)
        at = (i - (1 << size if index[-1] and i >> size - 1 else 0) for i in range(1 << size))
        return words.select(self.graph, index[:size], [table[i % len(table)] for i in at], width)

    def _modular(self, expr: Apply, width: int) -> Word | None:
        """The operators whose low bits depend only on their operands' low bits."""
        graph, args, by_columns = self.graph, expr.args, self.meaning.by_columns
        times = partial(carry_save.product if by_columns else words.multiply, graph, width=width)
        match expr.op:
            case Op.ADD if by_columns:
                return carry_save.total(graph, [self.word(arg, width) for arg in args], width)
            case Op.ADD | Op.NEG:
                total = [FALSE]
                for term, minus in _terms(expr, False):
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
