"""y ^= gfmul(a, b, p) with no ancilla, in few Toffolis: 3, 9, 24, 60 and 300 for 2, 4, 8, 16 and 64 bits.

Over a subfield, a and b are polynomials, and their product is fixed by its values at enough points. A point may lie in
a small extension. Each value is a product in a smaller field, which is treated alike. Karatsuba's method is the case of
three points. In the end every product is one Toffoli between a parity of a and the same parity of b, and linear algebra
says which outputs it must flip.
"""

from __future__ import annotations

import operator
import random
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import islice

from revcomp.algebra import fields, linear
from revcomp.circuit.cnots import GREEDY_WIDTH, cnots
from revcomp.circuit.elimination import Cnots, by_prefixes
from revcomp.circuit.gate import FRAME, Gate, X, around, flip, inverse, wire_of, with_role
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Apply, Const
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Load, Xor
from revcomp.logic.wiring import as_register, unsigned_digits
from revcomp.support.arrays import mask_of, ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request

_LARGEST_SUBFIELD, _WIDEST = 8, 1024
_SPARE_EQUATIONS, _FEWEST_FOR_BATCHES = 64, 24

Product = tuple[int, int, int]
"""The masks of a parity of a, a parity of b, and the outputs that their AND flips."""


def route(step: Xor, request: Request) -> Offers:
    match step.value:
        case Apply(Op.GF_MUL, (left, right, Const(polynomial))) if 2 < polynomial.bit_length() <= _WIDEST + 1:
            a, b = (as_register(unsigned_digits(side) or []) for side in (left, right))
        case _:
            return
    if not a or not b or not as_register([*a, *b]):
        return
    is_whole = len(a) == len(b) == step.outputs == polynomial.bit_length() - 1 and polynomial & 1
    if isinstance(step, Load) and request.resources.backward and is_whole:
        yield candidate(_by_rows(tuple(a), tuple(b), step.writes, polynomial), settled=True)
        return
    gates = _by_products(tuple(a), tuple(b), step.writes, polynomial)
    yield candidate(gates, settled=step.inputs > 16 and request.cnot_price == 0)


@lru_cache(maxsize=16)
def _by_rows(a: tuple[int, ...], b: tuple[int, ...], y: range, polynomial: int) -> Gates:
    """Adds b·x^i for each bit i of a. Nothing reads y, so if it is measured every Toffoli becomes a CZ."""
    nots = with_role(FRAME, [flip(~literal) for literal in b if literal < 0])
    shifted, gates, undo = [*map(wire_of, b)], list[Gate](), list[Gate]()
    for literal in a:
        gates += [flip(target, literal, wire) for target, wire in zip(y, shifted, strict=True)]
        shifted = shifted[-1:] + shifted[:-1]
        reduction = with_role(FRAME, [flip(shifted[tap], shifted[0]) for tap in ones(polynomial)[1:-1]])
        gates, undo = gates + reduction, reduction + undo
    return Gates.of(around(nots, gates + undo))


@lru_cache(maxsize=16)
def _by_products(a: tuple[int, ...], b: tuple[int, ...], y: range, polynomial: int) -> Gates:
    columns = [fields.remainder(1 << i, polynomial) for i in range(max(len(a), len(b)))]
    restricted = []
    for form, outputs in products(polynomial):
        parity = mask_of(i for i, column in enumerate(columns) if (form & column).bit_count() % 2)
        restricted.append((parity % (1 << len(a)), parity % (1 << len(b)), outputs % (1 << len(y))))
    nots = with_role(FRAME, [flip(~literal) for literal in (*a, *b) if literal < 0])
    gates = bilinear([each for each in restricted if all(each)], [*map(wire_of, a)], [*map(wire_of, b)], y)
    return Gates.of(around(nots, gates))


@cache
def products(polynomial: int) -> list[tuple[int, int]]:
    """Parities, and the outputs that each one's product flips."""
    forms, chance, degree = _forms(polynomial), random.Random(0), polynomial.bit_length() - 1
    solved: dict[int, tuple[int, int]] = {}
    for _ in range(2 * len(forms) + _SPARE_EQUATIONS * 4):
        a, b = chance.getrandbits(degree), chance.getrandbits(degree)
        row = mask_of(i for i, form in enumerate(forms) if (form & a).bit_count() & (form & b).bit_count() & 1)
        value = fields.times(a, b, polynomial)
        while row.bit_length() in solved:
            row, value = row ^ solved[row.bit_length()][0], value ^ solved[row.bit_length()][1]
        solved.update({row.bit_length(): (row, value)} if row else {})
    outputs = [0] * len(forms)
    for top, (row, value) in sorted(solved.items()):
        for i in ones(row)[:-1]:
            value ^= outputs[i]
        outputs[top - 1] = value
    return [pair for pair in zip(forms, outputs, strict=True) if pair[1]]


@cache
def _tower(degree: int, is_field: bool = True) -> tuple[int, int, tuple[int, ...]]:
    """The fewest products, the subfield's degree that gives them, and the degrees of the points over it."""
    options: list[tuple[int, int, tuple[int, ...]]] = [(1, 1, (1,))] if degree == 1 else []
    for d in (d for d in range(1, min(degree, _LARGEST_SUBFIELD + 1)) if degree % d == 0 and (is_field or d == 1)):
        length = 2 * (degree // d) - 1
        best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
        for j in range(1, min(degree // d, length.bit_length() + 3)):
            for _ in range(min(_point_count(d, j) + (j == 1), -(-length // j))):
                for reached, (cost, points) in list(best.items()):
                    more = min(length, reached + j), (cost + _tower(d * j)[0], (*points, j))
                    best[more[0]] = min(best.get(more[0], more[1]), more[1])
        if length in best:
            options.append((best[length][0], d, best[length][1]))
    return min(options)


@cache
def _point_count(d: int, j: int) -> int:
    return ((1 << d * j) - sum(i * _point_count(d, i) for i in range(1, j) if j % i == 0)) // j


def _points(d: int, j: int) -> Iterator[int]:
    """One of each set of conjugates of degree j over GF(2^d), in the standard field of degree d·j."""
    for point in range(1 << d * j):
        conjugates = [fields.power(point, 1 << d * i, fields.standard(d * j)) for i in range(1, j)]
        if all(point < other for other in conjugates):
            yield point


@cache
def _forms(polynomial: int) -> list[int]:
    degree = polynomial.bit_length() - 1
    if degree == 1:
        return [1]
    _, d, sizes = _tower(degree, fields.is_irreducible(polynomial))
    root, length = fields.subfield_root(d, polynomial) if d > 1 else 1, degree // d
    places = [(i, k) for k in range(length) for i in range(d)]
    basis = [fields.times(fields.power(root, i, polynomial), 1 << k, polynomial) for i, k in places]
    coordinates = linear.invert(linear.transpose(basis, degree))
    images = [(fields.standard(d), [(k == length - 1) << i for i, k in places])]  # The point at infinity.
    for j in sorted({*sizes}):
        small = fields.standard(d * j)
        own = fields.subfield_root(d, small) if d > 1 else 1
        for point in islice(_points(d, j), sizes.count(j) - (j == 1)):
            values = [
                fields.times(fields.power(own, i, small), fields.power(point, k, small), small) for i, k in places
            ]
            images.append((small, values))
    forms = []
    for small, values in images:
        for form in _forms(small):
            used = (row for row, value in zip(coordinates, values, strict=True) if (form & value).bit_count() % 2)
            forms.append(reduce(operator.xor, used, 0))
    return forms


def bilinear(terms: Sequence[Product], a: Sequence[int], b: Sequence[int], y: Sequence[int]) -> list[Gate]:
    """One Toffoli for each product. The CNOTs that bring its parities onto wires stay, and are undone at the end."""
    frames, gates = [_Basis(a, False), _Basis(b, False), _Basis(y, True)], list[Gate]()
    sides = [frame.exposing([term[side] for term in terms]) for side, frame in enumerate(frames)]
    for (left, first), (right, second), (target, third) in zip(*sides, strict=True):
        gates += [*first, *second, *third, flip(target, left, right)]
    return gates + [gate for frame in frames for gate in frame.restored()]


class _Basis:
    """Tracks which parity each wire holds. For outputs it is the dual: which outputs flipping each wire will flip."""

    def __init__(self, wires: Sequence[int], dual: bool) -> None:
        self.wires, self.dual = wires, dual
        self.columns = [1 << i for i in range(len(wires))]
        """A mask has wire i among its coordinates if it shares an odd number of bits with `columns[i]`."""
        self.rows, self.done = list(self.columns), list[Gate]()

    def exposing(self, masks: Sequence[int]) -> Iterator[tuple[int, list[Gate]]]:
        """For each mask in turn, a wire and the CNOTs after which it holds that parity."""
        prepared = 0 if len(self.wires) >= _FEWEST_FOR_BATCHES else len(masks)
        for index, mask in enumerate(masks):
            before = len(self.done)
            if index == prepared:
                prepared += self._prepare(masks[index:])
            *others, pivot = ones(self._coordinates(mask))
            for other in others:
                self._add(other, pivot)
            yield self.wires[pivot], self.done[before:]

    def _prepare(self, masks: Sequence[int]) -> int:
        """Brings on as many independent masks as there are wires, and returns how many masks that serves.

        One linear map does that in n²/log n CNOTs, against n²/2 one by one. The parities of one point are sums of a few
        of each other, so the rest then come cheaply.
        """
        combinations = linear.factor(masks)[1]
        firsts = [combinations.index(1 << i) for i in range(max(combinations).bit_length())]
        units = [1 << i for i in range(len(self.wires))]
        rows = linear.factor([*(self._coordinates(masks[i]) for i in firsts), *units])[0]
        for source, pivot in _dense_map(rows):
            self._add(source, pivot)
        return firsts[-1] + 1 if len(firsts) == len(units) else len(masks)

    def _coordinates(self, mask: int) -> int:
        return mask_of([i for i, column in enumerate(self.columns) if (column & mask).bit_count() % 2])

    def _add(self, source: int, pivot: int) -> None:
        control, target = (pivot, source) if self.dual else (source, pivot)
        self.columns[source] ^= self.columns[pivot]
        self.rows[target] ^= self.rows[control]
        self.done.append(Gate(X, (self.wires[target],), (self.wires[control],), FRAME))

    def restored(self) -> list[Gate]:
        direct = [flip(self.wires[target], self.wires[control]) for control, target in _dense_map(self.rows)]
        return inverse(min(self.done, with_role(FRAME, direct), key=len))


def _dense_map(rows: Sequence[int]) -> Cnots:
    """The eliminations for sparse matrices would be slow on a wide one, and lose."""
    if len(rows) > GREEDY_WIDTH:
        return by_prefixes(rows)
    return [(gate.controls[0], gate.targets[0]) for gate in cnots(rows, 1)]
