"""Turns an expression into an XOR-AND graph, bit by bit, without a truth table.

A word is a list of signals in two's complement, lowest first. Its last signal is the sign and repeats for ever, so
words have Python's unbounded meaning.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TypeAlias

from revcomp.ir.evaluate import constant
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Computed,
    Const,
    Cover,
    Expr,
    Lookup,
    Network,
    Rounded,
    fields,
    operands,
    operation_of,
)
from revcomp.ir.operations import COMPARISONS, OR_EQUAL, Op
from revcomp.ir.ranges import WHOLE, bounds, demands
from revcomp.logic import prefixes, statements
from revcomp.logic.xor_and import ONE, ZERO, NoLogicForm, Signal, XorAndGraph
from revcomp.support import limits
from revcomp.support.arrays import ones

Word: TypeAlias = list[Signal]
_FEWEST_FOR_CODE = 1 << 11
"""Ordinary code has a route of its own, so it is opened only to see whether it takes no AND."""
_LONGEST_LIST = 1 << 10
_LARGEST_PRODUCT = 1 << 20


def blast(graph: XorAndGraph, expr: Expr, width: int) -> Word:
    """The low `width` bits of the expression. Raises NoLogicForm for a form that needs a table."""
    return extend(word_of(graph, expr, width), width)[:width]


def truth(graph: XorAndGraph, expr: Expr) -> Signal:
    """Whether the expression is not zero."""
    return graph.any(word_of(graph, expr, WHOLE))


def word_of(graph: XorAndGraph, expr: Expr, width: int, signals: Sequence[Signal] | None = None) -> Word:
    """A word whose low `width` bits are the expression's. The wires hold the `signals`, or are the graph's inputs."""
    words: dict[Expr, Word] = {}
    wanted = demands(expr, width)
    alone = {expr, *(operand for node in wanted if operation_of(node) is not Op.ADD for operand in operands(node))}
    for node, needed in wanted.items():
        match node:
            case Const(value):
                word = _number(value)
            case Bits(wires):
                word = [*(frozenset([w]) if signals is None else signals[w] for w in wires), ZERO]
            case _ if not needed:
                word = [ZERO]
            case Cover():
                word = _cover(graph, node, words[node.source])
            case Lookup():
                word = _lookup(graph, node, words[node.index])
            case Network():
                raise NoLogicForm("it is a network, which has a route of its own")
            case Computed() if graph.most_nodes < _FEWEST_FOR_CODE:
                start = extend(words[node.source], node.step.width)[: node.step.width]
                word = word_of(graph, node.value, needed, statements.run(graph, node.step, start, word_of))
            case Rounded():
                raise NoLogicForm("it is a real number")
            case After():
                raise NoLogicForm("it runs gate statements")
            case Apply(Op.ADD, args):
                word = _trim(_sum(graph, [term for arg in args for term in _addends(arg, words)], needed))
            case Apply(Op.NEG) if node not in alone:  # Only sums read it, and they subtract.
                word = [ZERO]
            case Apply():
                word = _trim(_operator(graph, node, [words[arg] for arg in node.args], needed))
        words[node] = word
    return words[expr]


def _addends(term: Expr, words: dict[Expr, Word]) -> list[Word]:
    if operation_of(term) is Op.NEG:
        return [_invert(words[operands(term)[0]]), [ONE, ZERO]]
    return [words[term]]


def _divided(graph: XorAndGraph, a: Word, b: Word) -> Word:
    """The remainder, then the quotient, by division that does not restore."""
    rest, fitted, quotient, size = [ZERO] * (len(b) + 1), ONE, list[Signal](), len(b) + 1
    for bit in reversed(a):
        addend = [digit ^ fitted for digit in (*b, ZERO)]
        rest = extend(_sum(graph, [[bit, *rest[:-1], ZERO], [*addend, ZERO], [fitted, ZERO]], size), size)[:size]
        quotient.append(fitted := rest[-1] ^ ONE)
    mended = _sum(graph, [[*rest, ZERO], [*(graph.all([fitted ^ ONE, digit]) for digit in b), ZERO]], len(b))
    return [*extend(mended, len(b))[: len(b)], *reversed(quotient), ZERO]


def extend(word: Word, width: int) -> Word:
    return word + word[-1:] * (width - len(word))


def _pairs(a: Word, b: Word) -> list[tuple[Signal, Signal]]:
    width = max(len(a), len(b))
    return list(zip(extend(a, width), extend(b, width), strict=True))


def _trim(word: Word) -> Word:
    end = len(word)
    while end > 1 and word[end - 1] == word[end - 2]:
        end -= 1
    return word[:end]


def _number(value: int) -> Word:
    width = value.bit_length() + 1
    return [ONE if digit == "1" else ZERO for digit in reversed(f"{value % (1 << width):0{width}b}")]


def _invert(word: Word) -> Word:
    return [bit ^ ONE for bit in word]


def _sum(graph: XorAndGraph, words: Sequence[Word], width: int) -> Word:
    """Adds column by column. Three bits of one weight become one, and a carry for the next, at one AND.

    This is within a few ANDs of the fewest for a Hamming weight (Boyar and Peralta, 2005).
    """
    least = sum(-1 << len(word) - 1 for word in words if word[-1])
    most = sum(1 << i for word in words for i, bit in enumerate(word[:-1]) if bit)
    size = min(width, max(most.bit_length(), (-least).bit_length()) + (least < 0))
    columns: list[deque[Signal]] = [deque() for _ in range(size + 1)]
    offset = 0
    for word in words:
        if word[-1]:  # The sign weighs -2^i. Its complement weighs 2^i, less a constant.
            word, offset = [*word[:-1], word[-1] ^ ONE], offset - (1 << len(word) - 1)
        for i, bit in enumerate(word[:size]):
            if bit == ONE:
                offset += 1 << i
            elif bit:
                columns[i].append(bit)
    sign = [ZERO] if least >= 0 else []
    if graph.shallow:
        whole = [[*column, ONE] if offset >> i & 1 else list(column) for i, column in enumerate(columns[:size])]
        return prefixes.column_sum(graph, whole) + sign
    for i, column in enumerate(columns[:size]):
        if offset >> i & 1:
            column.append(ONE)
        while len(column) > 1:
            a, b, c = column.popleft(), column.popleft(), column.popleft() if column else ZERO
            column.appendleft(a ^ b ^ c)
            if i + 1 < size and (carry := graph.majority(b, c, a)):
                columns[i + 1].append(carry)
    return [column[0] if column else ZERO for column in columns[:size]] + sign


def _multiply(graph: XorAndGraph, a: Word, b: Word, width: int) -> Word:
    low_a, low_b = (next((i for i, bit in enumerate(word) if bit), 0) for word in (a, b))
    if 0 < low_a + low_b < width:  # Low zeros would only pad every row.
        return _trim([ZERO] * (low_a + low_b) + _multiply(graph, a[low_a:], b[low_b:], width - low_a - low_b))
    a, b = sorted((a, b), key=lambda word: -sum(map(bool, word)))
    if sum(map(bool, b)) * (len(a) + len(b)) > _LARGEST_PRODUCT:
        raise NoLogicForm(f"a product of {len(a) - 1:,} and {len(b) - 1:,} bits is too large")
    rows = []
    for i, bit in enumerate(b[:width]):
        if bit:
            row = [ZERO] * i + [graph.all([bit, x]) for x in a[: width - i]]
            rows += [row] if i < len(b) - 1 else [_invert(row), [ONE, ZERO]]
    return _trim(_sum(graph, rows, width))


def _below(graph: XorAndGraph, a: Word, b: Word) -> Signal:
    *low, (sign_a, sign_b) = _pairs(a, b)
    if graph.shallow:
        return prefixes.carries(graph, [*(x ^ ONE for x, _ in low), sign_a], [*(y for _, y in low), sign_b ^ ONE])[-1]
    borrow = reduce(lambda borrow, pair: graph.majority(pair[0] ^ ONE, pair[1], borrow), low, ZERO)
    return graph.majority(sign_a, sign_b ^ ONE, borrow)


def _choose(graph: XorAndGraph, condition: Signal, yes: Word, no: Word) -> Word:
    return [graph.choose(condition, y, n) for y, n in _pairs(yes, no)]


def _compare(graph: XorAndGraph, op: Op, a: Word, b: Word) -> Signal:
    if op in (Op.EQ, Op.NE):
        return graph.any(x ^ y for x, y in _pairs(a, b)) ^ (ONE if op == Op.EQ else ZERO)
    strict = _below(graph, a, b) if op in (Op.LT, Op.GE) else _below(graph, b, a)
    return strict ^ (ONE if op in OR_EQUAL else ZERO)


def _operator(graph: XorAndGraph, expr: Apply, words: list[Word], width: int) -> Word:
    first = words[0]
    match expr.op:
        case Op.BIT_AND | Op.BIT_OR | Op.XOR:
            size = min(width, max(map(len, words)))
            columns = zip(*(extend(word, size)[:size] for word in words), strict=True)
            if expr.op is Op.XOR:
                return [_parity(column) for column in columns]
            join = graph.all if expr.op is Op.BIT_AND else graph.any
            return [join(column) for column in columns]
        case Op.INVERT:
            return _invert(first)
        case Op.NEG:
            return _sum(graph, [_invert(first), [ONE, ZERO]], width)
        case Op.DIVMOD if graph.binary:
            n, m = map(constant, expr.args[2:])
            return _divided(graph, extend(first, n)[:n], extend(words[1], m)[:m])
        case Op.MUL:
            return reduce(lambda a, b: _multiply(graph, a, b, width), words)
        case Op.NOT:
            return [graph.any(first) ^ ONE, ZERO]
        case Op.AND | Op.OR if all(word[1:] in ([], [ZERO]) and not word[-1] for word in words):
            return [(graph.all if expr.op == Op.AND else graph.any)(word[0] for word in words), ZERO]
        case Op.AND:
            return _choose(graph, graph.all(graph.any(word) for word in words[:-1]), words[-1], [ZERO])
        case Op.OR:
            return reduce(lambda rest, word: _choose(graph, graph.any(word), word, rest), reversed(words))
        case Op.IF:
            return _choose(graph, graph.any(first), words[1][:width], words[2][:width])
        case Op.MIN:
            return reduce(lambda a, b: _choose(graph, _below(graph, a, b), a, b), words)
        case Op.MAX:
            return reduce(lambda a, b: _choose(graph, _below(graph, a, b), b, a), words)
        case Op.ABS | Op.POPCOUNT:
            size_ = _sum(graph, [[bit ^ first[-1] for bit in first], [first[-1], ZERO]], WHOLE) if first[-1] else first
            return size_ if expr.op == Op.ABS else _sum(graph, [[bit, ZERO] for bit in size_], width)
        case Op.JOIN:
            sizes = (size for _, size in fields(expr))
            return [bit for word, n in zip(words[::2], sizes, strict=True) for bit in extend(word, n)[:n]] + [ZERO]
        case Op.SIGNED:
            return extend(first, size := constant(expr.args[1]))[:size]
        case Op.ROTL:
            return _rotated(graph, extend(first, size := constant(expr.args[2]))[:size], words[1])
        case Op.GF_MUL:
            return _field_product(graph, first, words[1], constant(expr.args[2]))
        case Op.SHIFT_LEFT | Op.SHIFT_RIGHT if expr.args[1].reads:
            return _shifted(graph, expr, first, words[1], width)
        case Op.SHIFT_LEFT | Op.SHIFT_RIGHT | Op.FLOOR_DIV | Op.MOD | Op.POWER:
            return _by_constant(graph, expr, first, width)
        case op if op in COMPARISONS:
            return [_compare(graph, op, first, words[1]), ZERO]
    raise NoLogicForm(f"it uses {expr.op}")


def _parity(signals: Iterable[Signal]) -> Signal:
    terms: set[int] = set()
    for signal in signals:
        terms ^= signal
    return frozenset(terms)


def _rotated(graph: XorAndGraph, word: Word, amount: Word) -> Word:
    for i, bit in enumerate(amount):
        cut = pow(2, i, len(word)) * (1 if i == len(amount) - 1 else -1) % len(word)
        word = _choose(graph, bit, word[cut:] + word[:cut], word) if bit else word
    return [*word, ZERO]


def _shifted(graph: XorAndGraph, expr: Apply, word: Word, amount: Word, width: int) -> Word:
    size = min(width, bounds(expr).width + 1)
    for i, bit in enumerate(amount[:-1]):
        moved = ([ZERO] * min(1 << i, size) + word)[:size] if expr.op == Op.SHIFT_LEFT else word[1 << i :] or word[-1:]
        word = _choose(graph, bit, moved, word)
    return word


def _field_product(graph: XorAndGraph, a: Word, b: Word, polynomial: int) -> Word:
    if len(a) * len(b) > _LARGEST_PRODUCT:
        raise NoLogicForm(f"a product of {len(a) - 1:,} and {len(b) - 1:,} bits is too large")
    terms: list[list[Signal]] = [[] for _ in range(len(a) + len(b))]
    squaring = a == b  # Its cross terms cancel in pairs, so it is linear.
    for i, x in enumerate(a[:-1]):
        for j in [i] if squaring else range(len(b) - 1):
            terms[i + j].append(graph.all([x, b[j]]))
    word, degree = [*map(_parity, terms)], polynomial.bit_length() - 1
    for i in reversed(range(degree, len(word))):
        for j in ones(polynomial)[:-1]:
            word[i - degree + j] ^= word[i]
    return [*word[:degree], ZERO]


def _by_constant(graph: XorAndGraph, expr: Apply, word: Word, width: int) -> Word:
    op, right = expr.op, expr.args[1]
    if right.reads or (by := constant(right)) < 0:
        raise NoLogicForm(f"the right side of {op} is not a constant of 0 or more")
    if op in (Op.SHIFT_LEFT, Op.POWER):
        limits.INTEGER_SIZE.check(
            len(word) + by if op == Op.SHIFT_LEFT else len(word) * by, "this value takes", expr.place
        )
        if op == Op.SHIFT_LEFT:
            return [ZERO] * by + word
        return reduce(lambda a, b: _multiply(graph, a, b, width), [word] * by, [ONE, ZERO])
    if op != Op.SHIFT_RIGHT:
        if by.bit_count() != 1:
            raise NoLogicForm(f"the right side of {op} is not a power of two")
        by = by.bit_length() - 1
    return [*extend(word, by)[:by], ZERO] if op == Op.MOD else word[by:] or word[-1:]


def _cover(graph: XorAndGraph, cover: Cover, source: Word) -> Word:
    terms: list[list[Signal]] = [[] for _ in range(max((row[2].bit_length() for row in cover.rows), default=0))]
    for care, value, output in cover.rows:
        cube = graph.all(source[i] if value >> i & 1 else source[i] ^ ONE for i in ones(care))
        for j in ones(output):
            terms[j].append(cube)
    return [*(_parity(cubes) if cover.exclusive else graph.any(cubes) for cubes in terms), ZERO]


def _lookup(graph: XorAndGraph, lookup: Lookup, index: Word) -> Word:
    table = lookup.table
    if max(len(table), 1 << len(index) - 1) > _LONGEST_LIST or not len(table):
        raise NoLogicForm(f"it indexes a list that is longer than {_LONGEST_LIST}, or by too wide an index")
    half = 1 << len(index) - 1
    words = [_number(int(table[i % len(table)])) for i in (*range(half), *range(-half, 0 if index[-1] else -half))]
    for bit in index if index[-1] else index[:-1]:
        words = [_choose(graph, bit, yes, no) for no, yes in zip(words[::2], words[1::2], strict=True)]
    return words[0]
