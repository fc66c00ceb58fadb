"""The integer programs that compete for one with real numbers. Each takes the ways that suit some number of wires."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import lru_cache, partial

from revcomp.approximation import piecewise, plain, products
from revcomp.approximation.programs import Chooser, Replacer
from revcomp.approximation.ways import Way
from revcomp.circuit.budget import rung_below
from revcomp.fixed_point.composing import composed
from revcomp.ir import model
from revcomp.ir.expression import Rounded, walk
from revcomp.ir.model import Function
from revcomp.ir.translation import translate
from revcomp.passes.pipelines import AS_WRITTEN
from revcomp.reals.formulas import RealOp, factored
from revcomp.reals.roundings import Rounding
from revcomp.support import limits
from revcomp.support.errors import InputError

_PRACTICAL = 3
"""With no budget, a narrower way is taken if it costs at most this many times the cheapest."""

_SHORT_OF_WIRES = 4
"""A way that wants more wires than there are is taken to be dearer by their ratio to this power."""

_CLOSE = 1.1
"""A way is built too, if its guessed cost is at most this many times the best."""

_QUICK_TO_BUILD = 600
"""Toffolis. Below that, guesses are far off, so the way that any smaller budget takes is built too."""


def integer_forms(function: Function, clean: int | None, count: int) -> list[Function]:
    """Those that look cheapest on so many clean wires or fewer, up to `count` for each number of wires.

    Costs are only guessed here, so each is built.
    """
    found, failure, tried = dict[object, Function](), None, list[dict[Rounding, Way | None]]()
    for choose in _choosers(clean, count):
        try:
            if not any(all(choose(rounding) is way for rounding, way in earlier.items()) for earlier in tried):
                tried.append({})
                form = _with(function, partial(_noting, tried[-1], choose))
                found.setdefault(model.step_of(form), form)
        except InputError as error:  # An assignment that overwrites may be reversible under only some roundings.
            failure = failure or error
    if failure and not found:
        with contextlib.suppress(InputError):
            return [by_tables(function)]
        raise failure
    return [*found.values()]


def _choosers(clean: int | None, count: int) -> Iterator[Chooser]:
    yield from (partial(_ranked, clean, rank) for rank in range(count))
    if clean is None:
        return
    fewer = clean
    while fewer := rung_below(max(1, fewer)):
        yield from (partial(_as_on_fewer, clean, fewer, rank) for rank in range(count))
    yield partial(_as_on_fewer, clean, None, 0)


def _as_on_fewer(clean: int, fewer: int | None, rank: int, rounding: Rounding) -> Way | None:
    narrower = _ranked(fewer, rank, rounding)
    if narrower and narrower.toffolis <= _QUICK_TO_BUILD:
        return narrower
    return _ranked(clean, rank, rounding)


def _noting(choices: dict[Rounding, Way | None], choose: Chooser, rounding: Rounding) -> Way | None:
    choices[rounding] = choose(rounding)
    return choices[rounding]


def by_tables(function: Function) -> Function:
    """The form that rounds as `run` does."""

    def choose(rounding: Rounding) -> Way:
        limits.TABLE_WIDTH.check(rounding.inputs, "this needs a table of")
        return plain.table(rounding)

    return _with(function, choose)


def _with(function: Function, choose: Chooser) -> Function:
    translation, replacer = model.translation_of(function), Replacer(choose)
    assert translation
    integers = model.translated(function, translate(replacer.step(translation.program), AS_WRITTEN))
    return model.approximated(integers, [*replacer.made.values()])


def _ranked(clean: int | None, rank: int, rounding: Rounding) -> Way | None:
    ways = _ways(rounding)
    if _is_better_in_parts(rounding, ways, rank):
        return None
    if not ways:
        raise InputError(
            f"this formula is too rough for {rounding.inputs} bits in and {rounding.outputs} out: no few thousand "
            "polynomials come close to it; use fewer bits, or assign its parts to fixed-point vars"
        )
    if clean is None:
        cheapest = min(way.toffolis for way in ways)
        return min((way for way in ways if way.toffolis <= _PRACTICAL * cheapest), key=lambda way: way.wires)
    room = max(1, clean)
    best, *others = sorted(ways, key=lambda way: way.toffolis * max(1, way.wires / room) ** _SHORT_OF_WIRES)
    rivals = {best.name: best}
    for way in others:
        if way.toffolis <= _CLOSE * best.toffolis:
            rivals.setdefault(way.name, way)
    order = [*rivals.values()]
    return order[min(rank, len(order) - 1)]


def _is_better_in_parts(rounding: Rounding, ways: tuple[Way, ...], rank: int) -> bool:
    """A sum of exact products can drop the low end of each. A formula that no way takes whole has to be split."""
    if len(rounding.widths) == 1:
        return False
    if not any(way.rounds_down for way in ways):
        return not ways or rank > 0
    is_sum = [factor.op for factor in factored(rounding.formula)[1]] == [RealOp.ADD]
    return is_sum and rank == 1 and any(isinstance(node, Rounded) for node in walk(composed(rounding).value))


@lru_cache(maxsize=1 << 6)
def _ways(rounding: Rounding) -> tuple[Way, ...]:
    found = [*plain.ways(rounding), *products.ways(rounding)]
    if len(rounding.widths) == 1:
        found += piecewise.ways(rounding, min((way.toffolis for way in found), default=float("inf")))
    return tuple(found)
