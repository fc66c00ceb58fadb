"""Turns an expression into an XOR-AND graph, bit by bit, without a truth table.

A word is a list of signals in two's complement, lowest first. Its last signal is the sign and repeats for ever, so
words have Python's unbounded meaning.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import TypeAlias

from revcomp.function.evaluate import constant
from revcomp.function.expression import COMPARISONS, Bits, Const, Cover, Expr, Lookup, Op, support
from revcomp.function.logic import ONE, ZERO, Graph, NoLogicForm, Signal
from revcomp.support import limits
from revcomp.support.arrays import ones

Word: TypeAlias = list[Signal]
_LONGEST_LIST = 1 << 10
_WIDEST_PRODUCT, _LARGEST_PRODUCT = 1 << 15, 1 << 20


def blast(graph: Graph, expr: Expr, width: int) -> Word:
    """The low `width` bits of the expression. Raises NoLogicForm for a form that needs a table."""
    return _extend(_word(graph, expr), width)[:width]


def truth(graph: Graph, expr: Expr) -> Signal:
    """Whether the expression is not zero."""
    return graph.any(_word(graph, expr))


def _extend(word: Word, width: int) -> Word:
    return word + word[-1:] * (width - len(word))


def _pairs(a: Word, b: Word, extra: int = 0) -> list[tuple[Signal, Signal]]:
    width = max(len(a), len(b)) + extra
    return list(zip(_extend(a, width), _extend(b, width), strict=True))


def _trim(word: Word) -> Word:
    while len(word) > 1 and word[-1] == word[-2]:
        word.pop()
    return word


def _number(value: int) -> Word:
    width = value.bit_length() + 1
    return [ONE if digit == "1" else ZERO for digit in reversed(f"{value % (1 << width):0{width}b}")]


def _invert(word: Word) -> Word:
    return [bit ^ ONE for bit in word]


def _add(graph: Graph, a: Word, b: Word, carry: Signal = ZERO) -> Word:
    total = []
    for x, y in _pairs(a, b, 1):
        total.append(x ^ y ^ carry)
        carry = graph.majority(x, y, carry)
    return _trim(total)


def _sum(graph: Graph, words: list[Word]) -> Word:
    while len(words) > 1:
        words = [reduce(lambda a, b: _add(graph, a, b), words[i : i + 2]) for i in range(0, len(words), 2)]
    return words[0]


def _multiply(graph: Graph, a: Word, b: Word) -> Word:
    if sum(map(bool, b)) * (len(a) + len(b)) > _LARGEST_PRODUCT or len(a) + len(b) > _WIDEST_PRODUCT:
        raise NoLogicForm(f"a product of {len(a) - 1:,} and {len(b) - 1:,} bits is too large")
    rows = [[ZERO] * i + [graph.all([bit, x]) for x in a] if bit else [ZERO] for i, bit in enumerate(b)]
    return _add(graph, _sum(graph, [[ZERO], *rows[:-1]]), _invert(rows[-1]), ONE)


def _below(graph: Graph, a: Word, b: Word) -> Signal:
    *low, (sign_a, sign_b) = _pairs(a, b)
    borrow = reduce(lambda borrow, pair: graph.majority(pair[0] ^ ONE, pair[1], borrow), low, ZERO)
    return graph.majority(sign_a, sign_b ^ ONE, borrow)


def _choose(graph: Graph, condition: Signal, yes: Word, no: Word) -> Word:
    return [graph.choose(condition, y, n) for y, n in _pairs(yes, no)]


def _compare(graph: Graph, name: str, a: Word, b: Word) -> Signal:
    if name in ("==", "!="):
        return graph.any(x ^ y for x, y in _pairs(a, b)) ^ (ONE if name == "==" else ZERO)
    strict = _below(graph, a, b) if name in ("<", ">=") else _below(graph, b, a)
    return strict ^ (ONE if "=" in name else ZERO)


def _word(graph: Graph, expr: Expr) -> Word:
    match expr:
        case Const(value):
            return _number(value)
        case Bits(wires):
            return [*(frozenset([w]) for w in wires), ZERO]
        case Cover():
            return _cover(graph, expr)
        case Lookup():
            return _lookup(graph, expr)
        case Op("<<" | ">>" | "//" | "%" | "**", (left, right)):
            return _by_constant(graph, expr, _word(graph, left), right)
    return _trim(_operator(graph, expr, [_word(graph, arg) for arg in expr.args]))


def _operator(graph: Graph, expr: Op, words: list[Word]) -> Word:
    first = words[0]
    match expr.name:
        case "&" | "|" | "^":
            width = max(map(len, words))
            columns = zip(*(_extend(word, width) for word in words), strict=True)
            join = _parity if expr.name == "^" else graph.all if expr.name == "&" else graph.any
            return [join(column) for column in columns]
        case "~":
            return _invert(first)
        case "neg":
            return _add(graph, _invert(first), [ZERO], ONE)
        case "+":
            return _sum(graph, words)
        case "*":
            return reduce(lambda a, b: _multiply(graph, a, b), words)
        case "not":
            return [graph.any(first) ^ ONE, ZERO]
        case "and" | "or" if all(word[1:] in ([], [ZERO]) and not word[-1] for word in words):
            return [(graph.all if expr.name == "and" else graph.any)(word[0] for word in words), ZERO]
        case "and":
            return _choose(graph, graph.all(graph.any(word) for word in words[:-1]), words[-1], [ZERO])
        case "or":
            return reduce(lambda rest, word: _choose(graph, graph.any(word), word, rest), reversed(words))
        case "if":
            return _choose(graph, graph.any(first), words[1], words[2])
        case "min":
            return reduce(lambda a, b: _choose(graph, _below(graph, a, b), a, b), words)
        case "max":
            return reduce(lambda a, b: _choose(graph, _below(graph, a, b), b, a), words)
        case "abs":
            return _add(graph, [bit ^ first[-1] for bit in first], [ZERO], first[-1])
        case "popcount" if not first[-1]:
            return _sum(graph, [[bit, ZERO] for bit in first])
        case "join":
            widths = map(constant, expr.args[1::2])
            return [bit for word, n in zip(words[::2], widths, strict=True) for bit in _extend(word, n)[:n]] + [ZERO]
        case name if name in COMPARISONS:
            return [_compare(graph, name, first, words[1]), ZERO]
    raise NoLogicForm(f"it uses {expr.name}")


def _parity(signals: Iterable[Signal]) -> Signal:
    terms: set[int] = set()
    for signal in signals:
        terms ^= signal
    return frozenset(terms)


def _by_constant(graph: Graph, expr: Op, word: Word, right: Expr) -> Word:
    name = expr.name
    if support(right) or (by := constant(right)) < 0:
        raise NoLogicForm(f"the right side of {name} is not a constant of 0 or more")
    if name in ("<<", "**"):
        limits.INTEGER_SIZE.check(len(word) + by if name == "<<" else len(word) * by, "this value takes", expr.place)
        return (
            [ZERO] * by + word
            if name == "<<"
            else reduce(lambda a, b: _multiply(graph, a, b), [word] * by, [ONE, ZERO])
        )
    if name != ">>":
        if by.bit_count() != 1:
            raise NoLogicForm(f"the right side of {name} is not a power of two")
        by = by.bit_length() - 1
    return [*_extend(word, by)[:by], ZERO] if name == "%" else word[by:] or word[-1:]


def _cover(graph: Graph, cover: Cover) -> Word:
    source = _word(graph, cover.source)
    terms: list[list[Signal]] = [[] for _ in range(max((row[2].bit_length() for row in cover.rows), default=0))]
    for care, value, output in cover.rows:
        cube = graph.all(source[i] if value >> i & 1 else source[i] ^ ONE for i in ones(care))
        for j in ones(output):
            terms[j].append(cube)
    return [*(_parity(cubes) if cover.exclusive else graph.any(cubes) for cubes in terms), ZERO]


def _lookup(graph: Graph, lookup: Lookup) -> Word:
    *index, sign = _word(graph, lookup.index)
    if sign or not 1 << len(index) <= len(lookup.table) <= _LONGEST_LIST:
        raise NoLogicForm(f"it indexes a list that is longer than {_LONGEST_LIST} or shorter than the index's range")
    words = [_number(value) for value in lookup.table[: 1 << len(index)].tolist()]
    for bit in index:
        words = [_choose(graph, bit, yes, no) for no, yes in zip(words[::2], words[1::2], strict=True)]
    return words[0]
