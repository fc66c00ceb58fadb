"""Collects and cancels the terms of a sum, and writes it again in as few operations as it can.

A sum is a polynomial in *atoms*: the parts that are no sum, product or choice. A choice `a if c else b` is
b + c·(a - b). Writing the polynomial out again brings back one choice for each condition, and takes out common factors.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import prod
from typing import TypeAlias

from revcomp.ir.definedness import can_fail
from revcomp.ir.expression import Apply, Const, Expr, applied, combined, is_bit, operands, operation_of, truth_of
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.ranges import bounds
from revcomp.passes.comparisons import opposites, spellings

Monomial: TypeAlias = tuple[int, ...]
"""The numbers of its atoms, in order."""

Polynomial: TypeAlias = dict[Monomial, int]

_MOST_TERMS, _MOST_CHOICES, _LONGEST_SHIFT = 64, 4, 1 << 12


class TooLong(Exception):
    """Multiplying out would give more terms than are worth looking at."""


class Sums:
    """Polynomials modulo `modulus`, or exact ones if that is 0. Atoms are numbered as they first appear.

    A minimum or maximum is an atom, unless it `opens_extremes` into choices.
    """

    def __init__(self, modulus: int = 0, opens_extremes: bool = False) -> None:
        self.modulus, self.opens_extremes = modulus, opens_extremes
        self.atoms: list[Expr] = []
        self._known: dict[Expr, Polynomial] = {}

    def expanded(self, expr: Expr) -> Polynomial:
        if expr not in self._known:
            self._known[expr] = self._expanded(expr)
        return self._known[expr]

    def _expanded(self, expr: Expr) -> Polynomial:
        match expr:
            case Const(value):
                return self.total((value, {(): 1}))
            case Apply(Op.ADD, args):
                return self.total(*((1, self.expanded(arg)) for arg in args))
            case Apply(Op.NEG, (inner,)):
                return self.total((-1, self.expanded(inner)))
            case Apply(Op.INVERT, (inner,)):
                return self.total((-1, self.expanded(inner)), (-1, {(): 1}))
            case Apply(Op.NOT, (inner,)) if is_bit(inner):
                return self.total((1, {(): 1}), (-1, self.expanded(inner)))
            case Apply(Op.SHIFT_LEFT, (inner, Const(by))) if 0 <= by <= _LONGEST_SHIFT:
                return self.total((1 << by, self.expanded(inner)))
            case Apply(Op.MUL, args):
                result: Polynomial = {(): 1}
                for arg in args:
                    result = self._product(result, self.expanded(arg))
                return result
            case Apply(Op.IF, (test, yes, no)) if not can_fail(expr):
                change = self.total((1, self.expanded(yes)), (-1, self.expanded(no)))
                return self.total((1, self.expanded(no)), (1, self._product(self.expanded(truth_of(test)), change)))
            case Apply(Op.MIN | Op.MAX, (a, b)) if self.opens_extremes:
                if applied(Op.GT, b, a) in self.atoms:
                    a, b = b, a
                sides = (a, b) if expr.op is Op.MAX else (b, a)
                return self.expanded(applied(Op.IF, applied(Op.GT, a, b), *sides))
            case Apply(Op.BIT_AND, (inner, Apply(Op.NEG, (bit,))) | (Apply(Op.NEG, (bit,)), inner)) if is_bit(bit):
                return self._product(self.expanded(bit), self.expanded(inner))
            case Apply(Op.MOD, (inner, Const(other))) if self._is_lost_in(other):
                return self.expanded(inner)
            case Apply(Op.BIT_AND, (inner, Const(mask))) if not mask & mask + 1 and self._is_lost_in(mask + 1):
                return self.expanded(inner)
            case Apply(Op.JOIN | Op.SIGNED, (inner, Const(width))) if self._is_lost_in(1 << width):
                return self.expanded(inner)
            case Apply(op) if op in COMPARISONS:
                if same := next((test for test in spellings(expr) if test in self._known), None):
                    return self._known[same]
                if opposite := next((test for test in opposites(expr) if test in self._known), None):
                    return self.total((1, {(): 1}), (-1, self._known[opposite]))
        self.atoms.append(expr)
        return self.total((1, {(len(self.atoms) - 1,): 1}))

    def _is_lost_in(self, other: int) -> bool:
        """Whether reducing modulo another number first makes no difference."""
        return bool(self.modulus) and other > 0 and other % self.modulus == 0

    def total(self, *terms: tuple[int, Polynomial]) -> Polynomial:
        """A weighted sum. Modulo N, each coefficient is the one nearest to zero."""
        sums: Polynomial = {}
        for factor, polynomial in terms:
            for monomial, weight in polynomial.items():
                sums[monomial] = sums.get(monomial, 0) + factor * weight
        if len(sums) > _MOST_TERMS:
            raise TooLong
        if self.modulus:
            below = (self.modulus - 1) // 2
            sums = {monomial: (weight + below) % self.modulus - below for monomial, weight in sums.items()}
        return {monomial: weight for monomial, weight in sums.items() if weight}

    def _product(self, a: Polynomial, b: Polynomial) -> Polynomial:
        return self.total(*((v * w, {self._merged(p, q): 1}) for p, v in a.items() for q, w in b.items()))

    def _merged(self, a: Monomial, b: Monomial) -> Monomial:
        """A bit is its own square."""
        return tuple(sorted([*a, *(atom for atom in b if atom not in a or not is_bit(self.atoms[atom]))]))

    def written(self, polynomial: Polynomial) -> Expr:
        choices = [
            atom for monomial in polynomial if len(monomial) > 1 for atom in monomial if is_bit(self.atoms[atom])
        ]
        if 0 < len({*choices}) <= _MOST_CHOICES:
            return self._as_a_choice(polynomial, choices[0])
        shared = Counter(atom for monomial in polynomial if len(monomial) > 1 for atom in {*monomial})
        for atom, count in shared.most_common(1):
            if count > 1:
                return self._with_a_factor(polynomial, atom)
        in_order = sorted(polynomial.items(), key=lambda term: (not term[0], term[1] < 0))
        return combined(Op.ADD, [self._term(*term) for term in in_order])

    def _term(self, monomial: Monomial, weight: int) -> Expr:
        if not monomial:
            return Const(weight)
        factors = [self.atoms[atom] for atom in monomial]
        size = _multiple(factors, abs(weight))
        return size if weight > 0 else applied(Op.NEG, size)

    def _split(self, polynomial: Polynomial, atom: int, takes: Callable[[Monomial], bool]) -> list[Polynomial]:
        """The terms that are left, and what the atom multiplies in those that are taken."""
        taken = {monomial: weight for monomial, weight in polynomial.items() if atom in monomial and takes(monomial)}
        quotient = {m[: m.index(atom)] + m[m.index(atom) + 1 :]: weight for m, weight in taken.items()}
        return [{monomial: weight for monomial, weight in polynomial.items() if monomial not in taken}, quotient]

    def _as_a_choice(self, polynomial: Polynomial, test: int) -> Expr:
        no, change = self._split(polynomial, test, lambda monomial: True)
        yes = self.total((1, no), (1, change))
        common = {monomial: weight for monomial, weight in no.items() if monomial not in change}
        yes, no = (self.total((1, side), (-1, common)) for side in (yes, no))
        return self._plus(common, self._choice(test, yes, no))

    def _choice(self, test: int, yes: Polynomial, no: Polynomial) -> Expr:
        """A factor of every product on both sides is taken out, so that it is multiplied once."""
        if yes and no and all(len(monomial) > 1 for monomial in (*yes, *no)):
            for atom in next(iter(yes)):
                if all(atom in monomial for monomial in (*yes, *no)):
                    yes, no = (self._split(side, atom, lambda monomial: True)[1] for side in (yes, no))
                    return applied(Op.MUL, self.atoms[atom], self._choice(test, yes, no))
        return without_its_test(applied(Op.IF, self.atoms[test], self.written(yes), self.written(no)))

    def _with_a_factor(self, polynomial: Polynomial, atom: int) -> Expr:
        rest, quotient = self._split(polynomial, atom, lambda monomial: len(monomial) > 1)
        return self._plus(rest, applied(Op.MUL, self.atoms[atom], self.written(quotient)))

    def _plus(self, polynomial: Polynomial, term: Expr) -> Expr:
        if not polynomial:
            return term
        first = self.written(polynomial)
        return applied(Op.ADD, *(first.args if isinstance(first, Apply) and first.op is Op.ADD else [first]), term)


def _multiple(factors: list[Expr], weight: int) -> Expr:
    """A weight that is one long run of ones, such as 255, is the difference of two shifts."""
    lowest = weight & -weight
    if weight.bit_count() > 2 and (weight + lowest).bit_count() == 1 and len(factors) == 1:
        high, low = (applied(Op.SHIFT_LEFT, *factors, Const(w.bit_length() - 1)) for w in (weight + lowest, lowest))
        return applied(Op.ADD, high, applied(Op.NEG, low if lowest > 1 else factors[0]))
    return combined(Op.MUL, factors if weight == 1 else [Const(weight), *factors])


def collected(expr: Expr, modulus: int, opens_extremes: bool = False) -> Expr:
    """An expression that is equal modulo `modulus`, or equal outright if that is 0."""
    sums = Sums(modulus, opens_extremes)
    try:
        return sums.written(sums.expanded(expr))
    except TooLong:
        return expr


def balanced(comparison: Apply) -> Expr:
    """The comparison with equal terms taken off both sides, and each other term on the side where it is positive."""
    sums, op = Sums(), comparison.op
    try:
        difference = sums.total(
            *((sign, sums.expanded(side)) for sign, side in zip((1, -1), comparison.args, strict=True))
        )
    except TooLong:
        return comparison
    offset = difference.pop((), 0)
    left = {monomial: weight for monomial, weight in difference.items() if weight > 0}
    right = {monomial: -weight for monomial, weight in difference.items() if weight < 0}
    if left and right and (op, offset) in _WITHOUT_THE_ONE:
        op, offset = _WITHOUT_THE_ONE[op, offset], 0
    if offset and (not left or (right and offset > 0)):
        left[()] = offset
    elif offset:
        right[()] = -offset
    return applied(op, sums.written(left), sums.written(right))


_WITHOUT_THE_ONE = {(Op.GE, -1): Op.GT, (Op.LT, -1): Op.LE, (Op.LE, 1): Op.LT, (Op.GT, 1): Op.GE}
"""On integers, a - 1 >= b is a > b, and so on."""


def without_its_test(choice: Expr) -> Expr:
    """A magnitude, a maximum or a minimum, if the choice is one: its test then compares just what it chooses from."""
    test, yes, no = operands(choice)
    if not isinstance(test, Apply) or test.op not in (Op.LT, Op.LE, Op.GT, Op.GE):
        return choice
    sums, (larger, smaller) = Sums(), test.args if test.op in (Op.GT, Op.GE) else test.args[::-1]
    try:
        gap = sums.total((1, sums.expanded(larger)), (-1, sums.expanded(smaller)))
        gain = sums.total((1, sums.expanded(yes)), (-1, sums.expanded(no)))
        if sums.expanded(yes) == gap and gain == sums.total((2, gap)):
            return applied(Op.ABS, yes)
    except TooLong:
        return choice
    if gain in (gap, sums.total((-1, gap))) and not can_fail(choice):
        return applied(Op.MAX if gain == gap else Op.MIN, yes, no)
    return choice


def rough_cost(node: Expr, needed: int) -> int:
    """About how many Toffolis one operation takes, on its low `needed` bits. It only ranks spellings of one value."""
    if not isinstance(node, Apply):
        return 0
    size, widths = min(needed, bounds(node).width), [min(needed, bounds(arg).width) for arg in node.args if arg.reads]
    match node.op:
        case Op.ADD:
            return 1 + 2 * size * (len(node.args) - 1)
        case Op.MUL:
            factor = prod(arg.value for arg in node.args if isinstance(arg, Const))
            negations = sum(operation_of(arg) is Op.NEG for arg in node.args)
            sums = max(0, factor.bit_count() - 1) + negations
            return 1 + 2 * size * sums + (2 * prod(widths) if len(widths) > 1 else 0)
        case Op.NEG | Op.NOT | Op.INVERT | Op.XOR | Op.JOIN | Op.SIGNED:
            return 1
        case Op.SHIFT_LEFT | Op.SHIFT_RIGHT | Op.ROTL if not node.args[1].reads:
            return 1
        case Op.IF:
            return 1 + size
    return 1 + 2 * sum(bounds(arg).width for arg in node.args if arg.reads)
