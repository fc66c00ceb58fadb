"""Integer arithmetic on a graph's literals, in the plainest forms.

A word lists literals in two's complement, lowest first, and its last one repeats for ever. Where a `width` is given,
only that many low bits are right.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import TypeAlias

from revcomp.ir.operations import OR_EQUAL, Op
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported

Word: TypeAlias = list[int]
EXACT = 1 << 40
_WIDEST_INVERSE = 16


def number(value: int) -> Word:
    return [int(digit) for digit in reversed(f"{value % (2 << value.bit_length()):0{value.bit_length() + 1}b}")]


def constant(word: Word) -> int | None:
    """The word's value, if it has only one."""
    if max(word) > TRUE:
        return None
    return sum(bit << i for i, bit in enumerate(word)) - (word[-1] << len(word))


def sized(word: Word, width: int) -> Word:
    return word[:width] + word[-1:] * (width - len(word))


def unsigned(bits: Sequence[int]) -> Word:
    return trimmed([*bits, FALSE])


def trimmed(word: Word) -> Word:
    end = len(word)
    while end > 1 and word[end - 1] == word[end - 2]:
        end -= 1
    return word[:end]


def pairs(a: Word, b: Word, width: int = EXACT, extra: int = 0) -> zip[tuple[int, int]]:
    width = min(width, max(len(a), len(b)) + extra)
    return zip(sized(a, width), sized(b, width), strict=True)


def flipped(graph: Graph, word: Word, by: int = TRUE) -> Word:
    return [graph.xor(bit, by) for bit in word]


def add(graph: Graph, a: Word, b: Word, width: int = EXACT, minus: int = FALSE) -> Word:
    """a + b, or a - b where `minus` holds."""
    total, carry = [], minus
    for x, y in pairs(a, flipped(graph, b, minus), width, 1):
        total.append(graph.xor(graph.xor(x, y), carry))
        carry = graph.majority(x, y, carry)
    return trimmed(total)


def below(graph: Graph, a: Word, b: Word) -> int:
    *low, (sign_a, sign_b) = pairs(a, b)
    borrow = FALSE
    for x, y in low:
        borrow = graph.majority(x ^ 1, y, borrow)
    return graph.majority(sign_a, sign_b ^ 1, borrow)


def compared(graph: Graph, op: Op, a: Word, b: Word) -> Word:
    if op in (Op.EQ, Op.NE):
        return [graph.some(graph.xor(*pair) for pair in pairs(a, b)) ^ (op is Op.EQ), FALSE]
    strict = below(graph, a, b) if op in (Op.LT, Op.GE) else below(graph, b, a)
    return [strict ^ (op in OR_EQUAL), FALSE]


def choose(graph: Graph, condition: int, yes: Word, no: Word) -> Word:
    return trimmed([graph.choose(condition, y, n) for y, n in pairs(yes, no)])


def multiply(graph: Graph, a: Word, b: Word, width: int = EXACT) -> Word:
    a, b = (b, a) if max(a) <= TRUE else (a, b)
    total = [FALSE]
    for i, bit in enumerate(b[:width]):
        if bit:
            row = [FALSE] * i + [graph.both(bit, x) for x in a[: width - i]]
            total = add(graph, total, row, width, minus=int(i == len(b) - 1))
    return total


def negated(graph: Graph, word: Word, where: int) -> Word:
    return add(graph, flipped(graph, word, where), [where, FALSE]) if where else word


def divide(graph: Graph, a: Word, b: Word) -> tuple[Word, Word]:
    """Python's quotient and remainder. They are of no interest where b is 0."""
    a, size = negated(graph, a, b[-1]), unsigned(sized(negated(graph, b, b[-1]), len(b))) if b[-1] else b
    quotient, remainder = long_division(graph, flipped(graph, a, a[-1])[:-1], size)
    if a[-1]:  # The quotient of ~a is the complement of that of a.
        quotient = flipped(graph, quotient, a[-1])
        remainder = choose(graph, a[-1], add(graph, size, flipped(graph, remainder)), remainder)
        remainder = unsigned(sized(remainder, len(size) - 1))
    return quotient, negated(graph, remainder, b[-1])


def long_division(graph: Graph, a: list[int], b: Word) -> tuple[Word, Word]:
    """Division that does not restore: after a subtraction that overshoots, the next step adds."""
    size = len(b)
    skipped = min(len(a), max(0, (constant(b) or 0).bit_length() - 1))  # Fewer bits than a constant has are below it.
    rest, fitted, quotient = sized([*a[len(a) - skipped :], FALSE], size), TRUE, list[int]()
    for bit in reversed(a[: len(a) - skipped]):
        rest = sized(add(graph, [bit, *rest[:-1]], b, size, minus=fitted), size)
        quotient.append(fitted := rest[-1] ^ 1)
    restored = add(graph, rest, [graph.both(fitted ^ 1, bit) for bit in b], size)
    return unsigned(quotient[::-1]), unsigned(sized(restored, size - 1))


def inverse(graph: Graph, a: Word, modulus: Word) -> Word:
    """The inverse of a modulo the modulus, from a table of them all. It is of no interest where there is none."""
    varying = list(dict.fromkeys(bit for bit in (*a, *modulus) if bit > TRUE))
    if len(varying) > _WIDEST_INVERSE:
        raise Unsupported
    table = []
    for setting in range(1 << len(varying)):
        given = {bit: setting >> i & 1 for i, bit in enumerate(varying)}
        number, divisor = (constant([given.get(bit, bit) for bit in word]) or 0 for word in (a, modulus))
        table.append(pow(number, -1, divisor) if divisor and gcd(number, divisor) == 1 else 0)
    return trimmed(select(graph, varying, table, len(modulus)))


def rotate(graph: Graph, bits: list[int], amount: Word, sign: int) -> list[int]:
    """Rotates left by `sign` times the amount."""
    for i, bit in enumerate(amount):
        by = sign * pow(2, i, len(bits)) * (-1 if i == len(amount) - 1 else 1)
        bits = [graph.choose(bit, bits[(j - by) % len(bits)], bits[j]) for j in range(len(bits))] if bit else bits
    return bits


def field_product(graph: Graph, a: Word, b: Word, polynomial: int) -> Word:
    degree, total = polynomial.bit_length() - 1, [FALSE] * (len(a) + len(b))
    squaring = a == b  # Its other products cancel in pairs.
    for i, x in enumerate(a[:-1]):
        for j in [i] if squaring else range(len(b) - 1):
            total[i + j] = graph.xor(total[i + j], graph.both(x, b[j]))
    taps = [j for j in range(degree) if polynomial >> j & 1]
    for i in reversed(range(degree, len(total))):
        for j in taps:
            total[i - degree + j] = graph.xor(total[i - degree + j], total[i])
    return unsigned(total[:degree])


def select(graph: Graph, index: Sequence[int], values: Sequence[int], width: int) -> list[int]:
    """The low bits of `values[index]`, for a list of 2 ** len(index) integers."""
    known: dict[tuple[int, int], int] = {}

    def pick(column: int, bits: int) -> int:
        if not column or not bits:
            return column
        if (column, bits) not in known:
            low, high = column & (1 << (1 << bits - 1)) - 1, column >> (1 << bits - 1)
            known[column, bits] = graph.choose(index[bits - 1], pick(high, bits - 1), pick(low, bits - 1))
        return known[column, bits]

    rows = [f"{value % (1 << width):0{width}b}" for value in reversed(values)]
    return [pick(int("".join(column), 2), len(index)) for column in zip(*rows, strict=True)][::-1]
