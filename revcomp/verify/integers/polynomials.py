"""Reads sums and products as polynomials in whole words, so that two spellings of one value become the same literals.

A solver cannot see that a·(b + c) is a·b + a·c. Here neither is built from gates. Each is multiplied out, and a
polynomial is given new inputs of the graph, the same ones whenever the polynomial is. That forgets how the value
depends on its operands, so a proof holds of the real values too, but a counterexample may be none.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple, TypeAlias

from revcomp.ir.expression import Apply, Bits, Const, Expr
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.step import Step
from revcomp.ir.steps.modular import ModAdd, ModScale, Modular
from revcomp.ir.steps.promises import Promise, promises_of
from revcomp.ir.steps.updates import Add
from revcomp.verify.cases import InOneCase
from revcomp.verify.integers import words
from revcomp.verify.integers.words import EXACT, Word, sized, unsigned
from revcomp.verify.reading import Reading
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported


class Atom(NamedTuple):
    """A whole `word`, to a `power`. Without one, a number that is `on` where the literal holds, and else `off`."""

    word: tuple[int, ...] = ()
    literal: int = FALSE
    on: int = 1
    off: int = 0
    power: int = 1


Polynomial: TypeAlias = dict[tuple[Atom, ...], int]
_MOST_TERMS, _LONGEST_OPENED, _MOST_SPLITS = 1 << 12, 64, 2


class Ring(NamedTuple):
    """The integers modulo `modulus`, or all of them if that is 0."""

    modulus: int

    def divides(self, other: int) -> bool:
        """Whether a value that is right modulo the other number, or exactly, is right here."""
        return other == 0 or (self.modulus > 0 and other % self.modulus == 0)

    def reduced(self, number: int) -> int:
        return number % self.modulus if self.modulus else number

    def total(self, *terms: tuple[int, Polynomial]) -> Polynomial:
        sums: Polynomial = {}
        for factor, polynomial in terms:
            for monomial, weight in polynomial.items():
                sums[monomial] = sums.get(monomial, 0) + factor * weight
        return {monomial: rest for monomial, weight in sums.items() if (rest := self.reduced(weight))}

    def number(self, value: int) -> Polynomial:
        return self.total((value, {(): 1}))

    def product(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if len(a) * len(b) > _MOST_TERMS:
            raise Unsupported
        return self.total(*((v * w, {self._merged(p + q): 1}) for p, v in a.items() for q, w in b.items()))

    def _merged(self, atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
        """Numbers that hang on one literal multiply into one."""
        hanging: dict[int, tuple[int, int]] = {}
        for atom in (atom for atom in atoms if not atom.word):
            on, off = hanging.get(atom.literal, (1, 1))
            hanging[atom.literal] = self.reduced(on * atom.on), self.reduced(off * atom.off)
        numbers = (Atom((), literal, *pair) for literal, pair in hanging.items() if pair != (1, 1))
        powers = Counter[tuple[int, ...]]()
        for atom in (atom for atom in atoms if atom.word):
            powers[atom.word] += atom.power
        return tuple(sorted([*(Atom(word, power=power) for word, power in powers.items()), *numbers]))

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        result = self.number(1)
        for digit in bin(exponent)[2:]:
            result = self.product(result, result)
            result = self.product(result, base) if digit == "1" else result
        return result

    def bit(self, literal: int) -> Polynomial:
        if literal <= TRUE:
            return self.number(literal)
        plain: Polynomial = {(Atom((), literal & ~1),): 1}
        return self.total((1, {(): 1}), (-1, plain)) if literal & 1 else plain

    def factor(self, literal: int, on: int, off: int = 1) -> Polynomial:
        """One atom, and not 1 + (on - 1)·literal, so that a product of many is still one term."""
        if literal & 1:
            literal, on, off = literal ^ 1, off, on
        return {self._merged((Atom((), literal, on, off),)): 1} if literal else self.number(off)

    def where(self, polynomial: Polynomial, literal: int, holds: bool) -> Polynomial:
        terms = []
        for monomial, weight in polynomial.items():
            for atom in (atom for atom in monomial if atom.literal == literal):
                weight *= atom.on if holds else atom.off
            terms.append((weight, {tuple(atom for atom in monomial if atom.literal != literal): 1}))
        return self.total(*terms)


class ByPolynomials(InOneCase):
    """`limits` holds what some words are known to be below, and `values` the polynomials that some stand for."""

    def __init__(self, graph: Graph, unopened: frozenset[Step]) -> None:
        super().__init__(graph, unopened)
        self.limits: dict[tuple[int, ...], int] = {}
        self.values: dict[tuple[int, ...], tuple[Polynomial, int]] = {}

    def reading(self, bits: Sequence[int]) -> PolynomialReading:
        return PolynomialReading(self, bits)

    def arithmetic_facts(self) -> list[int]:
        return [
            *self.facts,
            *(words.below(self.graph, list(w), words.number(limit)) for w, limit in self.limits.items()),
        ]

    def kept(self, promise: Promise, bits: Sequence[int]) -> int:
        word = unsigned([bits[wire] for wire in promise.wires])
        if self._most(word) < promise.limit:
            return TRUE
        if self.taking_for_granted and self.truth(promise.condition, bits) == TRUE:
            self.limits[tuple(word)] = promise.limit
            return TRUE
        return super().kept(promise, bits)

    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        if not isinstance(step, Add | ModAdd | ModScale):
            return super().act(step, bits, backward)
        self.needs += [self.kept(promise, bits) for promise in promises_of(step)]
        ring = Ring(step.modulus if isinstance(step, Modular) else 1 << step.outputs)
        y = unsigned(bits[step.inputs :])
        inside = self._is_below(y, ring.modulus)
        acts = inside if isinstance(step, Modular) and step.total else TRUE
        if isinstance(step, ModScale):
            factor, wanted = pow(step.factor, -1 if backward else 1, ring.modulus), self.truth(step.value, bits)
            change = ring.factor(wanted if inside == TRUE else TRUE, factor)
            acts = acts if inside == TRUE else self.graph.both(acts, wanted)
            result = ring.product(self.polynomial_of(y, ring), change)
        else:
            assert isinstance(step, Add | ModAdd)
            addend = self.reading(bits).polynomial(step.value, ring)
            result = ring.total((1, self.polynomial_of(y, ring)), (-1 if backward else 1, addend))
        after = words.choose(self.graph, acts, self.word_for(result, ring), y)
        return bits[: step.inputs] + sized(after, step.outputs)

    def power(self, base: Word, exponent: int, modulus: int) -> Word:
        ring = Ring(modulus)
        return self.word_for(ring.power(self.polynomial_of(base, ring), exponent), ring)

    def _most(self, word: Sequence[int]) -> int:
        plainly = sum(1 << i for i, bit in enumerate(word[:-1]) if bit)
        return min(plainly, self.limits.get(tuple(word), plainly + 1) - 1)

    def _is_below(self, word: Word, limit: int) -> int:
        if self._most(word) >= limit:
            if (below := self.settled(words.below(self.graph, word, words.number(limit)))) != TRUE:
                return below
            self.limits[tuple(word)] = limit
        return TRUE

    def polynomial_of(self, word: Word, ring: Ring) -> Polynomial:
        polynomial, modulus = self.values.get(tuple(word), ({}, -1))
        if modulus >= 0 and ring.divides(modulus) and len(polynomial) <= _LONGEST_OPENED:
            return ring.total((1, polynomial))
        if ring.modulus.bit_count() == 1:
            low = sized(word, ring.modulus.bit_length() - 1)
            if len(low) > 1 and _is_a_complement(low):
                return ring.total((-1, {(): 1}), (-1, self.polynomial_of(unsigned([bit ^ 1 for bit in low]), ring)))
            word = unsigned(low)
        if (number := words.constant(word)) is not None:
            return ring.number(number)
        return ring.bit(word[0]) if word[1:] == [FALSE] else ring.total((1, {(Atom(tuple(word)),): 1}))

    def word_for(self, polynomial: Polynomial, ring: Ring) -> Word:
        """The polynomial's value, reduced."""
        atoms = {atom for monomial in polynomial for atom in monomial}
        if not atoms:
            return words.number(polynomial.get((), 0))
        first = min(atoms)
        fits = not ring.modulus or (first.word[-1:] == (FALSE,) and self._most(first.word) < ring.modulus)
        is_a_word = polynomial == {(first,): 1} and first.power == 1
        if is_a_word and first.word and fits:
            return list(first.word)
        if 0 < len({atom.literal for atom in atoms if not atom.word}) <= _MOST_SPLITS:
            yes, no = (self.word_for(ring.where(polynomial, first.literal, holds), ring) for holds in (True, False))
            word = words.choose(self.graph, first.literal, yes, no)
        else:
            least, most = (0, ring.modulus - 1) if ring.modulus else self._range(polynomial)
            size = max(max(end, ~end).bit_length() for end in (least, most))
            *low, sign = self.unknown((frozenset(polynomial.items()), ring), size + 1)
            word = words.trimmed([*low, sign if least < 0 else FALSE])
            if is_a_word and first.word[-1:] == (FALSE,) and ring.modulus.bit_count() > 1:
                is_reduced = words.below(self.graph, list(first.word), words.number(ring.modulus))
                word = words.choose(self.graph, is_reduced, list(first.word), word)
        self.values.setdefault(tuple(word), (polynomial, ring.modulus))
        if ring.modulus.bit_count() > 1:
            self.limits.setdefault(tuple(word), ring.modulus)
        return word

    def _range(self, polynomial: Polynomial) -> tuple[int, int]:
        least = most = 0
        for monomial, weight in polynomial.items():
            ends = [weight]
            for atom in monomial:
                lowest = -1 << len(atom.word) - 1 if atom.word and atom.word[-1] else 0
                own = (lowest, self._most(atom.word)) if atom.word else (atom.off, atom.on)
                for _ in range(atom.power):
                    ends = [end * each for end in (min(ends), max(ends)) for each in own]
            least, most = least + min(ends), most + max(ends)
        return least, most


class PolynomialReading(Reading):
    meaning: ByPolynomials

    def _word(self, expr: Expr, width: int) -> Word:
        if isinstance(expr, Apply) and expr.op in COMPARISONS:
            return self._compared(expr)
        low_bits = Ring(0 if width == EXACT else 1 << width)
        if isinstance(expr, Apply) and expr.op in (Op.ADD, Op.NEG, Op.MUL):
            return self.meaning.word_for(self.polynomial(expr, low_bits), low_bits)
        if isinstance(expr, Apply) and (modulus := _modulus_of(expr)):
            ring = low_bits if low_bits.divides(modulus) else Ring(modulus)
            return self.meaning.word_for(self.polynomial(expr.args[0], ring), ring)
        return super()._word(expr, width)

    def _compared(self, comparison: Apply) -> Word:
        """Each term goes to the side where it is positive."""
        ring, (a, b) = Ring(0), comparison.args
        difference = ring.total((1, self.polynomial(a, ring)), (-1, self.polynomial(b, ring)))
        left, right = ({m: sign * w for m, w in difference.items() if sign * w > 0} for sign in (1, -1))
        return words.compared(self.graph, comparison.op, *(self.meaning.word_for(side, ring) for side in (left, right)))

    def polynomial(self, expr: Expr, ring: Ring) -> Polynomial:
        key = expr, ring
        if key not in self._polynomials:
            self._polynomials[key] = self._polynomial(expr, ring)
        return self._polynomials[key]

    @cached_property
    def _polynomials(self) -> dict[tuple[Expr, Ring], Polynomial]:
        return {}

    def _polynomial(self, expr: Expr, ring: Ring) -> Polynomial:
        match expr:
            case Apply(Op.ADD, args):
                return ring.total(*((1, self.polynomial(arg, ring)) for arg in args))
            case Apply(Op.NEG | Op.INVERT as op, (inner,)):
                return ring.total((-1, self.polynomial(inner, ring)), (-int(op is Op.INVERT), {(): 1}))
            case Apply(Op.MUL, args):
                return reduce(ring.product, (self.polynomial(arg, ring) for arg in args))
            case Apply(Op.SHIFT_LEFT, (inner, by)) if (power := self._power_of(2, by, ring)) is not None:
                return ring.product(self.polynomial(inner, ring), power)
            case Apply(Op.POWER, (Const(base), by)) if (power := self._power_of(base, by, ring)) is not None:
                return power
            case Apply(Op.POW_MOD, (Const(base), by, Const(modulus))) if modulus > 0 and ring.divides(modulus):
                if (power := self._power_of(base, by, ring)) is not None:
                    return power
            case Apply(Op.IF, (test, yes, no)):
                return self._chosen(self._truth(test), yes, no, ring)
            case Apply() if (modulus := _modulus_of(expr)) and ring.divides(modulus):
                return self.polynomial(expr.args[0], ring)
        width = ring.modulus.bit_length() - 1 if ring.modulus.bit_count() == 1 < ring.modulus else EXACT
        return self.meaning.polynomial_of(self.word(expr, EXACT if isinstance(expr, Bits) else width), ring)

    def _chosen(self, holds: int, yes: Expr, no: Expr, ring: Ring) -> Polynomial:
        if holds <= TRUE:
            return self.polynomial(yes if holds else no, ring)
        if ring.modulus and isinstance(yes, Const) and isinstance(no, Const) and yes.value and no.value:
            return ring.factor(holds, yes.value, no.value)
        change = ring.total((1, self.polynomial(yes, ring)), (-1, self.polynomial(no, ring)))
        return ring.total((1, self.polynomial(no, ring)), (1, ring.product(ring.bit(holds), change)))

    def _power_of(self, base: int, exponent: Expr, ring: Ring) -> Polynomial | None:
        """A factor for each bit of the exponent."""
        *low, sign = self.word(exponent)
        if sign or (not ring.modulus and not isinstance(exponent, Const)):
            return None
        result = ring.number(1)
        for literal in low:
            result, base = ring.product(result, ring.factor(self.meaning.settled(literal), base)), ring.reduced(base**2)
        return result


def _is_a_complement(bits: Sequence[int]) -> bool:
    """A word and its complement share an atom. It is the one with a zero on top, or else a plain literal at the end."""
    if bits[-1] <= TRUE:
        return bits[-1] == TRUE
    return bits[0] > TRUE and bool(bits[0] & 1)


def _modulus_of(expr: Apply) -> int:
    """N, if the expression is its first operand modulo N. Otherwise 0."""
    match expr:
        case Apply(Op.MOD, (_, Const(modulus))) if modulus > 0:
            return modulus
        case Apply(Op.BIT_AND, (_, Const(mask))) if mask >= 0 and not mask & mask + 1:
            return mask + 1
        case Apply(Op.JOIN, (_, Const(width))):
            return 1 << width
    return 0
