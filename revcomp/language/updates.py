"""Writes assignments as updates in place, which need no table: x = x ^ e, x = c * x + e, and Feistel rounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, pairwise, product
from math import prod

from revcomp.function.evaluate import evaluate
from revcomp.function.expression import Bits, Const, Expr, Lookup, Op, localize, op, support, walk
from revcomp.function.steps import Add, Block, Part, Shuffle, When, Xor
from revcomp.support import limits
from revcomp.support.arrays import all_inputs

Wires = tuple[int, ...]

_FALLIBLE = ("//", "%", "**", "<<", ">>", "pow", "*")
_WIDEST_PRODUCT = 256
_MOST_FIELDS, _MOST_MATCHINGS = 16, 256


def check_defined(value: Expr, inputs: int) -> None:
    """Raises now any error that the expression has on some input. A wide one has no operator that could fail."""
    fallible = any(isinstance(n, Lookup) or (isinstance(n, Op) and n.name in _FALLIBLE) for n in walk(value))
    if fallible and inputs <= limits.TABLE_WIDTH.most:
        evaluate(value, all_inputs(inputs))


def update(sign: str, target: Sequence[int], value: Expr) -> Part:
    """`target ^= value`, or += or -=, for a value that does not read the target."""
    local, inputs = localize(value)
    check_defined(local, len(inputs))
    step = Xor(len(inputs), len(target), local) if sign == "^" else Add(len(inputs), len(target), local)
    return Part(step, (*inputs, *target), inverse=sign == "-")


def as_update(target: Wires, value: Expr) -> Part | None:
    """Recognises x = x + e and x = x ^ e."""
    match _unmasked(value, len(target)):
        case Op("+" | "^" as sign, args) if Bits(target) in args:
            rest = list(args)
            rest.remove(Bits(target))
            if {*target}.isdisjoint(support(*rest)):
                return update(sign, target, _combined(sign, rest))
    return None


def as_updates(target: Wires, value: Expr) -> Part | None:
    """Recognises x = c * x + e for an odd c, and assignments to several places that update and move them."""
    match value:
        case Op("join", args) if len(args) <= 2 * _MOST_FIELDS:
            ends = accumulate((width.value for width in args[1::2] if isinstance(width, Const)), initial=0)
            parts = _round([target[begin:end] for begin, end in pairwise(ends)], args[::2])
        case _:
            parts = _in_place(target, value)
    if parts is None:
        return None
    index = {wire: i for i, wire in enumerate(sorted({*target, *support(value)}))}
    placed = (replace(part, wires=tuple(index[wire] for wire in part.wires)) for part in parts)
    return Part(Block(len(index), tuple(placed)), tuple(index))


def _unmasked(value: Expr, width: int) -> Expr:
    """The value without a mask or modulus that keeping the low bits makes needless."""
    match value:
        case Op("%", (inner, Const(modulus))) if modulus > 0 and modulus % (1 << width) == 0:
            return _unmasked(inner, width)
        case Op("&", (inner, Const(mask))) if ~mask % (1 << width) == 0:
            return _unmasked(inner, width)
    return value


def _combined(sign: str, terms: Sequence[Expr]) -> Expr:
    return terms[0] if len(terms) == 1 else op(sign, *terms)


def _in_place(x: Wires, value: Expr) -> list[Part] | None:
    """Parts that turn x into the value and change nothing else."""
    if part := as_update(x, value):
        return [part]
    value = _unmasked(value, len(x))
    terms = value.args if isinstance(value, Op) and value.name == "+" else (value,)
    factors = [_factor(term, x) for term in terms]
    rest = [term for term, factor in zip(terms, factors, strict=True) if not factor]
    if sum(factors) % 2 == 0 or not {*x}.isdisjoint(support(*rest)) or (parts := _times(x, sum(factors))) is None:
        return None
    return [*parts, update("+", x, _combined("+", rest))] if rest else parts


def _factor(term: Expr, x: Wires) -> int:
    """The constant c if the term is c * x, and otherwise 0."""
    match term:
        case Op("neg", (inner,)):
            return -_factor(inner, x)
        case Op("<<", (inner, Const(shift))) if 0 <= shift < len(x):
            return _factor(inner, x) << shift
        case Op("*", args) if len(others := [arg for arg in args if not isinstance(arg, Const)]) == 1:
            return _factor(others[0], x) * prod(arg.value for arg in args if isinstance(arg, Const))
    return int(term == Bits(x))


def _times(x: Wires, odd: int) -> list[Part] | None:
    """From the top down, each bit adds its multiple of the constant to the bits above it."""
    size, parts = 1 << len(x), []
    if (-odd % size).bit_count() < (odd % size).bit_count():
        odd, parts = -odd, [update("^", x, Const(size - 1)), update("+", x, Const(1))]
    if odd % size == 1:
        return parts
    if len(x) > _WIDEST_PRODUCT:
        return None
    for i in reversed(range(len(x) - 1)):
        if addend := odd % (size >> i) >> 1:
            parts.append(Part(When(1, Bits((0,)), Add(0, len(x) - i - 1, Const(addend))), x[i:]))
    return parts


def _round(places: Sequence[Wires], values: Sequence[Expr]) -> list[Part] | None:
    """Builds each value on top of a different place, after every value that reads that place, and then moves them."""
    hosts = [
        [
            (i, parts)
            for i, host in enumerate(places)
            if len(host) == len(place) and (parts := _in_place(host, value)) is not None
        ]
        for place, value in zip(places, values, strict=True)
    ]
    if prod(map(len, hosts)) > _MOST_MATCHINGS:
        return None
    matchings = [matching for matching in product(*hosts) if len(dict(matching)) == len(places)]
    for matching in sorted(matchings, key=lambda found: sum(i != k for k, (i, _) in enumerate(found))):
        building = dict(matching)
        reads = {i: {wire for part in parts for wire in part.wires} for i, parts in matching}
        readers = {
            i: [j for j in building if building[i] and j != i and not reads[j].isdisjoint(places[i])] for i in building
        }
        try:
            parts = [part for i in TopologicalSorter(readers).static_order() for part in building[i]]
        except CycleError:
            continue
        position = {wire: at for at, wire in enumerate(wire for place in places for wire in place)}
        return [*parts, Part(Shuffle(tuple(position[wire] for i in building for wire in places[i])), tuple(position))]
    return None
