"""Polynomials in a circuit's path variables, whose coefficients are literals of a graph, and sums of angles on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from revcomp.verify.solvers.graph import TRUE, Graph, Unsupported

Form: TypeAlias = tuple[tuple[int, int], ...]
"""An XOR of terms, in order. Each is a mask of variables, and the literal that their product is multiplied by."""

ZERO: Form = ()
ONE: Form = ((0, TRUE),)
_LONGEST = 512


def form(literal: int, variables: int = 0) -> Form:
    return ((variables, literal),) if literal else ZERO


def collect(graph: Graph, terms: Iterable[tuple[int, int]]) -> Form:
    sums: dict[int, int] = {}
    for variables, literal in terms:
        sums[variables] = graph.xor(sums[variables], literal) if variables in sums else literal
    if len(sums) > _LONGEST:
        raise Unsupported
    return tuple(sorted([term for term in sums.items() if term[1]]))


def plus(graph: Graph, a: Form, b: Form) -> Form:
    return collect(graph, a + b) if a and b else a or b


def times(graph: Graph, a: Form, b: Form) -> Form:
    return collect(graph, [(u | v, graph.both(p, q)) for u, p in a for v, q in b])


def inverted(a: Form) -> Form:
    if a and not a[0][0]:
        return a[1:] if a[0][1] == TRUE else ((0, a[0][1] ^ 1), *a[1:])
    return ONE + a


def variables_of(a: Form) -> int:
    mask = 0
    for variables, _ in a:
        mask |= variables
    return mask


def split(a: Form, variable: int) -> tuple[Form, Form]:
    """The form without the variable, and the form that the variable multiplies."""
    return tuple([t for t in a if not t[0] & variable]), tuple([(v ^ variable, p) for v, p in a if v & variable])


class Angles:
    """A sum of angles, each added where its form is 1, plus a constant. A full turn is `turn`, a power of two."""

    def __init__(self, graph: Graph, turn: int) -> None:
        self.graph, self.turn, self.constant = graph, turn, 0
        self.terms: dict[Form, int] = {}

    def add(self, where: Form, angle: int) -> None:
        if where and not where[0][0] and where[0][1] & 1:
            where, angle, self.constant = inverted(where), -angle, self.constant + angle
        if where and (angle := (self.terms.pop(where, 0) + angle) % self.turn):
            self.terms[where] = angle

    @property
    def unpaired(self) -> int:
        """How many terms are more than a sign."""
        return sum(angle != self.turn // 2 for angle in self.terms.values())

    def digits(self) -> tuple[int, dict[int, Form]]:
        """The sum as a constant and one binary digit for each power of two, found by adding column by column."""
        graph, constant, columns = self.graph, self.constant, defaultdict[int, list[Form]](list)
        for where, angle in self.terms.items():
            while angle := angle % self.turn:
                weight = angle & -angle
                if angle & 2 * weight:  # A run of ones is cheaper as a subtraction.
                    columns[weight].append(inverted(where))
                    angle, constant = angle + weight, constant - weight
                else:
                    columns[weight].append(where)
                    angle -= weight
        digits = {}
        while columns:
            weight = min(columns)
            digit, *rest = columns.pop(weight)
            if constant & weight:
                rest.append(ONE)
                constant -= weight
            for a, b in zip(rest[::2], [*rest[1::2], ZERO], strict=False):
                differ = plus(graph, a, b)
                if 2 * weight < self.turn and (carry := plus(graph, a, times(graph, differ, plus(graph, a, digit)))):
                    columns[2 * weight].append(carry)
                digit = plus(graph, digit, differ)
            digits[weight] = digit
        return constant % self.turn, digits


def angles_of(graph: Graph, turn: int, terms: Sequence[tuple[Form, int]]) -> Angles:
    """The terms as they are, or with each Toffoli's eighths of a turn gathered first, if that leaves fewer.

    Those lie on a, b and a ⊕ b, and come to a quarter turn on ab. In that form they cancel against their mirror image.
    """
    plain, gathered, eighths, parity = Angles(graph, turn), Angles(graph, turn), Angles(graph, turn), ZERO
    for where, angle in terms:
        plain.add(where, angle)
    if not plain.unpaired:
        return plain
    for where, angle in terms:
        if angle & -angle != turn // 8:
            gathered.add(where, angle)
            continue
        eighths.add(where, angle)
        if (parity := plus(graph, parity, where)) in (ZERO, ONE):
            constant, digits = eighths.digits()
            gathered.constant += constant
            for weight, digit in digits.items():
                gathered.add(digit, weight)
            eighths = Angles(graph, turn)
    gathered.constant += eighths.constant
    for where, angle in eighths.terms.items():
        gathered.add(where, angle)
    return min(plain, gathered, key=lambda angles: angles.unpaired)
